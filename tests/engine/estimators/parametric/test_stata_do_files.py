"""streg and stintreg as a Stata do-file would spell them."""

import numpy as np
import pytest
from pytest import approx


@pytest.mark.parametrize(
    ("spellings", "distribution", "metric", "ancillary"),
    [
        ("e exp", "exponential", "hazard", ""),
        ("w weib", "weibull", "hazard", "ln_p"),
        ("gom", "gompertz", "hazard", "gamma"),
        ("logn ln lnormal", "lognormal", "time", "lnsigma"),
        ("logl ll llogistic", "loglogistic", "time", "lngamma"),
        ("ggam", "ggamma", "time", "lnsigma kappa"),
    ],
)
def test_the_names_of_distributions_and_their_parameters(gbsg, spellings, distribution, metric, ancillary):
    for spelling in spellings.split():
        gbsg.run(f"streg hormon, dist({spelling})")
        assert [gbsg.evaluate(f"e({x})") for x in ("cmd2", "distribution", "frm2")] == [
            "streg",
            distribution,
            metric,
        ]
    names, b = ancillary.split(), gbsg.estimates.b
    assert [gbsg.evaluate(f"e({x})") for x in ("k", "k_eq", "k_aux")] == [len(b), 1 + len(names), len(names)]
    assert gbsg.evaluate("[_t]hormon") == gbsg.evaluate("_b[hormon]") == b[0]
    assert gbsg.evaluate("_b[_cons]") == b[1]
    for name, value in zip(names, b[2:], strict=True):
        assert gbsg.evaluate(f"_b[/{name}]") == gbsg.evaluate(f"[{name}]_cons") == value
        stored = "aux_p" if name == "ln_p" else name.removeprefix("ln")
        assert gbsg.evaluate(f"e({stored})") == approx(np.exp(value) if name.startswith("ln") else value)


@pytest.mark.parametrize(
    ("fit", "replay", "is_ratio"),
    [
        ("d(w)", "", True),
        ("d(w)", "nohr", False),
        ("d(w) nohr", "hr", True),
        ("d(w) time", "", False),
        ("d(w) tr", "tr", True),
        ("d(ll)", "nohr", False),
        ("d(ll)", "eform nosh nohead", True),
    ],
)
def test_a_replay_shows_ratios_or_coefficients(gbsg, fit, replay, is_ratio):
    gbsg.run(f"streg hormon, {fit}")
    estimates = gbsg.estimates
    gbsg.run(f"streg, {replay} l(90)")
    assert gbsg.estimates is estimates
    expected = estimates.b[:, None] + np.outer(np.sqrt(np.diag(estimates.V)), [0, -1.6448536, 1.6448536])
    expected[:2] = np.exp(expected[:2]) if is_ratio else expected[:2]
    assert gbsg.state.returned["table"].values[[0, 4, 5]] == approx(expected.T)


def test_the_shape_is_shown_on_its_own_scale_too(gbsg):
    blocks = gbsg.run("streg hormon, d(w)").blocks
    (table,) = (block for block in blocks if getattr(block, "title", "") == "Shape of the distribution")
    ln_p, error = gbsg.evaluate("_b[/ln_p]"), gbsg.evaluate("_se[/ln_p]")
    for row, sign in zip(table.rows[1:], (1, -1), strict=True):
        value, low, high = np.exp(sign * ln_p + np.array([0, -1.959964, 1.959964]) * error)
        assert row.cells[1:] == approx((value, value * error, None, None, low, high))


def test_without_a_distribution_the_last_is_used(gbsg, refused, shown):
    refused("streg hormon", "Choose a distribution")
    gbsg.run("streg hormon, d(ll)\nstcox hormon")
    assert "the one last used: log-logistic" in shown("streg nodes")
    assert "the one last used: log-logistic" in shown("stintreg nodes, int(years years)")


def test_the_spellings_of_predict(gbsg):
    gbsg.run("streg hormon nodes, d(w) time")
    for place, (full, *others) in enumerate(
        [
            ("median time", "", "time", "med"),
            ("median lntime", "lntime", "med lnt"),
            ("mean time", "mean"),
            ("mean lntime", "mean lnt"),
            ("survival", "surv", "s", "csurv"),
            ("hazard", "ha"),
            ("csnell", "csn", "csnell part"),
            ("mgale", "mg"),
            ("deviance", "dev"),
        ]
    ):
        gbsg.run(f"predict double full{place}, {full}")
        for other in others:
            gbsg.run(f"capture drop short\npredict short, {other}")
            assert gbsg.data.numbers("short") == approx(gbsg.data.numbers(f"full{place}")), other


def test_by_xi_and_statsby(gbsg):
    gbsg.run("streg i.grade if meno == 1, d(w)")
    b, ll = gbsg.estimates.b[1:], gbsg.evaluate("e(ll)")
    for command in ("xi: streg i.grade if meno == 1, d(w)", "bysort meno: streg _Igrade*, d(w)"):
        gbsg.run(command)
        assert gbsg.estimates.b == approx(b)
    gbsg.run("statsby ll=e(ll) shape=_b[/ln_p], by(meno) clear: streg i.grade, d(w)")
    assert [gbsg.evaluate("ll[2]"), gbsg.evaluate("shape[2]")] == approx([ll, b[-1]])


@pytest.mark.parametrize(
    "command",
    [
        "streg i.hormon, d(ggam) anc(nodes) off(meno)",
        "stintreg i.hormon [fw=grade], int(years hi) d(gom) st(meno)",
    ],
)
def test_a_saved_fit_replays_and_predicts_as_before(gbsg, shown, command):
    gbsg.run(f"generate hi = years + 0.3 if recur\n{command}\nestimates store kept\npredict before")
    replay = shown("estimates replay kept")
    gbsg.run("estimates save model\nstreg nodes, d(e)\nestimates use model\npredict after")
    assert np.array_equal(gbsg.data.numbers("after"), gbsg.data.numbers("before"), equal_nan=True)
    assert shown(command.split()[0]) in replay
