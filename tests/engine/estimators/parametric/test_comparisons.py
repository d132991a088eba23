"""Contrasts, tables and comparisons of models after streg and stintreg, and stcompare."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.output.result import Methods
from tests.engine.estimators.parametric.plain_streg import (
    INTERVALS,
    RECORDS,
    PlainStreg,
    declaration,
    fit,
    free_estimates,
)

DISTRIBUTIONS = ["exponential", "weibull", "gompertz", "lognormal", "loglogistic", "ggamma"]


def test_contrasts_are_those_of_the_main_equation(gbsg):
    gbsg.run("streg i.grade nodes, d(ln) ancillary(age)")
    b, variance = free_estimates(gbsg)
    differences = np.array([[1, 0], [0, 1], [-1, 1]])
    errors = np.sqrt(np.diag(differences @ variance[:2, :2] @ differences.T))
    gbsg.run("pwcompare grade")
    assert gbsg.state.returned["table_vs"].values[:2] == approx(np.array([differences @ b[:2], errors]))
    gbsg.run("contrast grade")
    assert gbsg.evaluate("r(chi2)[1,1]") == approx(b[:2] @ np.linalg.solve(variance[:2, :2], b[:2]))


@pytest.mark.parametrize(
    ("smaller", "larger", "df", "doubt"),
    [
        ("d(e)", "d(w)", 1, ""),
        ("d(e)", "d(gom)", 1, ""),
        ("d(e)", "d(ggam)", 2, ""),
        ("d(w)", "d(ggam)", 1, ""),
        ("d(ln)", "d(ggam)", 1, ""),
        ("d(w) time anc(age)", "d(ggam) anc(age)", 1, ""),
        ("d(e)", "d(ln)", 1, "not nested"),
        ("d(ll)", "d(ggam)", 1, "not nested"),
        ("d(w) anc(age)", "d(ggam) anc(age)", 1, "may not be nested"),
        ("d(e) time offset(meno)", "d(w) offset(meno)", 1, "may not be nested"),
    ],
)
def test_a_likelihood_ratio_test_knows_which_distributions_are_nested(
    gbsg, warned, smaller, larger, df, doubt
):
    gbsg.run(f"streg nodes, {smaller}\nestimates store smaller\nscalar low = e(ll)\nstreg nodes, {larger}")
    chi2, notes = 2 * gbsg.evaluate("e(ll) - low"), warned("lrtest smaller")
    assert [gbsg.evaluate(f"r({x})") for x in ("chi2", "df", "p")] == approx(
        [chi2, df, stats.chi2.sf(chi2, df)]
    )
    assert [doubt in note.text for note in notes] == ([True] if doubt else [])


@pytest.mark.parametrize(("distribution", "scale"), [("w", "hazard"), ("ll", "odds"), ("ln", "normal")])
def test_streg_stintreg_and_stpm_share_one_likelihood(gbsg, shown, distribution, scale):
    gbsg.run("generate hi = years if recur")
    for name, command in {
        "exact": f"streg nodes, d({distribution})",
        "ends": f"stintreg nodes, interval(years hi) d({distribution})",
        "spline": f"stpm nodes, scale({scale}) df(1)",
    }.items():
        gbsg.run(f"{command}\nestimates store {name}")
    assert "A lower criterion is better" in shown("estimates stats exact ends spline")
    ll = gbsg.evaluate("e(ll)")
    expected = [ll, 3, 6 - 2 * ll, 3 * np.log(686) - 2 * ll]
    assert gbsg.state.returned["S"].values[:, 2:] == approx(np.tile(expected, (3, 1)), rel=1e-10)
    assert "cannot be compared" in shown("stcox nodes\nestimates store cox\nestimates stats exact cox")


def test_the_weibulls_envelope_is_that_of_a_straight_spline(cosmesis):
    bands = []
    for command in ("stintreg treat, d(w)", "stpm treat, scale(hazard) df(1)"):
        cosmesis.run(f"{command} interval(ltime rtime)\nestat gofplot, envelope reps(39) seed(1)")
        band = cosmesis.state.graph.panels[0].series[0]
        bands.append(np.array([band.low, band.high]))
    assert bands[0] == approx(bands[1], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize("columns", [RECORDS, INTERVALS], ids=["streg", "stintreg"])
@pytest.mark.parametrize("options", ["d(w) offset(o)", "d(ll) ancillary(age) vce(cluster centre)"])
def test_an_unadjusted_ratio_is_the_same_model_with_one_covariate(load, columns, options):
    session = fit(load, columns, "x i.arm", options, "fweight")
    session.run("hrtable")
    table = session.state.returned["table"].values
    for row, (term, name) in {0: ("x", "x"), -1: ("i.arm", "1.arm")}.items():
        fit(load, columns, term, options, "fweight")
        b, error = session.evaluate(f"_b[{name}]"), session.evaluate(f"_se[{name}]")
        assert table[row, 2:5] == approx(np.exp(b + np.array([0, -1.959964, 1.959964]) * error))
    copies = columns["copies"] * columns["arm"]
    assert table[-1, :2] == approx(
        [copies[np.unique(columns["id"], return_index=True)[1]].sum(), copies @ columns["died"]]
    )


@pytest.mark.parametrize("command", ["streg", "stintreg"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_stcompare_lists_each_model_as_it_is_when_fitted_alone(gbsg, command, criterion):
    gbsg.run("generate hi = years + 0.3 if recur")
    start = f"hormon nodes if age > 45, {'interval(years hi)' if command == 'stintreg' else ''}"
    gbsg.run(f"stcompare {start} df(2) criterion({criterion})")
    table, best, chosen = gbsg.state.returned["S"].values, gbsg.evaluate("r(best)"), gbsg.evaluate("e(ll)")
    lines, expected = [f"{command} {start} d({name})" for name in DISTRIBUTIONS], []
    for line, df in zip([*lines, f"stpm {start} scale(hazard) df(2)"], [3, 4, 4, 4, 4, 5, 5], strict=True):
        gbsg.run(line)
        ll, rows = gbsg.evaluate("e(ll)"), (gbsg.data.numbers("age") > 45).sum()
        expected.append([ll, df, 2 * df - 2 * ll, df * np.log(rows) - 2 * ll])
    assert table == approx(np.array(expected), rel=1e-10)
    lowest = table[:, 2 if criterion == "aic" else 3].argmin()
    assert (best, chosen) == ([*DISTRIBUTIONS, "spline2"][lowest], table[lowest, 0])


def test_stcompare_draws_the_mean_of_the_subjects_curves_over_kaplan_meier(load):
    session = load(**RECORDS)
    session.run(f"{declaration('fweight')}\nstcompare x arm, by(arm)")
    panels = session.state.graph.panels
    start, stop, subject, weights = (RECORDS[name] for name in ("start", "stop", "id", "copies"))
    is_first = ~((subject[:, None] == subject) & (stop[:, None] > stop)).any(axis=1)
    for place, name in enumerate(DISTRIBUTIONS):
        session.run(f"streg x arm, d({name})")
        plain = PlainStreg(RECORDS, f"d({name})", ["x arm one"])
        for arm, panel in enumerate(panels):
            curve, own = panel.series[place], weights * is_first * (RECORDS["arm"] == arm)
            assert curve.y == approx(plain.survival(session.estimates.b, curve.x[:, None]) @ own / own.sum())
    for arm, panel in enumerate(panels):
        observed, own = panel.series[-1], weights * (RECORDS["arm"] == arm)
        times = observed.x[1:-1, None]
        risks = (stop == times) @ (own * RECORDS["died"]) / (((start < times) & (times <= stop)) @ own)
        assert (observed.label, observed.y[1:-1]) == ("Kaplan–Meier", approx(np.cumprod(1 - risks)))


def test_stcompare_draws_intervals_over_turnbulls_estimate(cosmesis):
    cosmesis.run("stcompare i.treat, interval(ltime rtime)")
    observed = cosmesis.state.graph.panels[0].series[-1]
    cosmesis.run("stintcurve, interval(ltime rtime)")
    expected = next(series for series in cosmesis.state.graph.panels[0].series if series.kind == "step")
    assert observed.label == "Turnbull"
    assert observed.y == approx(expected.y[np.searchsorted(expected.x, observed.x, "right") - 1])


def test_stcompare_lists_the_models_that_fail_and_goes_on(load, shown):
    session = load(t=[(k / 40) ** 0.5 for k in range(1, 41)])
    session.run("stset t")
    text = shown("stcompare")
    assert "Generalised gamma See (1)" in text
    assert "(1) The generalised gamma model" in text
    assert len(session.state.returned["S"].values) == 6
    assert "Generalised gamma" not in session.state.graph.labels
    methods = [block.text for block in session.run("stcompare").blocks if isinstance(block, Methods)]
    assert methods[-1].endswith("Exponential; Weibull; Gompertz; Lognormal; Log-logistic; Spline, 3 df.")


def test_stcompare_refuses_data_that_no_model_can_fit(gbsg, refused):
    gbsg.run("generate spared = !recur & mod(id, 7) == 0\ngenerate t = years * (_n != 4)")
    refused("stcompare nodes if !recur", "There are no events")
    refused("stcompare spared", "No model could be chosen. There is no finite estimate for _t:spared")
    refused("stcompare nodes, interval(t t)", "t is zero in row 4")
