"""Input that streg and stintreg refuse, and fits that they warn of."""

import pytest
from pytest import approx

INTERVALS = "interval(ltime rtime) d(w)"


@pytest.mark.parametrize(
    ("change", "command", "message"),
    [
        ("replace rtime = 0 in 2", f", {INTERVALS}", "rtime is zero in row 2"),
        ("", ", interval(ltime ltime) d(w)", "ltime is zero in rows 1, 2, 3, 22 and 23"),
        ("replace ltime = -1 in 2", f", {INTERVALS}", "ltime is negative in row 2"),
        ("replace ltime = 99 in 2", f", {INTERVALS}", "ltime is above the upper end rtime in row 2"),
        ("replace rtime = .", f", {INTERVALS}", "no events: rtime is always empty"),
        ("generate t = 3", ", interval(t t) d(ln)", "all events could have come at time 3"),
        ("generate w = 1 - 2 * (_n == 3)", f"[iw=w], {INTERVALS}", "weight w is negative in row 3"),
        ("generate w = 1 + (_n == 3) / 2", f"[fw=w], {INTERVALS}", "whole numbers, and w is not in row 3"),
        ("generate w = 0", f"[pw=w], {INTERVALS}", "weight w is always zero"),
        ("generate w = 2", f"[pw=w], {INTERVALS} vce(oim)", "pweights need robust"),
        ("generate e = 99 * (_n == 5)", f", {INTERVALS} entry(e)", "entry e comes after .* in row 5"),
        ("generate e = -(_n == 5)", f", {INTERVALS} entry(e)", "e is negative in row 5"),
        ('generate note = "a"', ", interval(ltime note) d(w)", "note must hold numbers"),
        ('generate note = "a"', f"[fw=note], {INTERVALS}", "note holds text"),
        ('generate note = "a"', f", {INTERVALS} offset(note)", "note must hold numbers"),
    ],
)
def test_bad_intervals_and_weights(cosmesis, refused, change, command, message):
    cosmesis.run(change)
    refused(f"stintreg treat {command}", message)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("nodes if !recur, d(w)", "no events: every record is censored"),
        ("nodes in 1/3, d(ggam)", "generalised gamma model cannot be estimated: .* kappa"),
        ("nodes, d(gom) time", "on the hazard only. Leave out time"),
        ("nodes, d(gom) tr", "on the hazard only. Leave out tratio"),
        ("nodes, d(ln) hr", "has no hazard ratios"),
        ("nodes, d(e) anc(age)", "has no ancillary parameter"),
        ("nodes, d(w) anc2(age)", "has only one ancillary parameter"),
        ("nodes, d(w) strata(years)", "years is used as categorical"),
        ("nodes, d(w) frailty(gamma)", "streg has no frailty"),
        ("nodes, d(w) constraints(1)", "constraints is not available"),
        (", d(e) noconstant", "nothing to estimate"),
    ],
)
def test_models_that_cannot_be_fitted(gbsg, refused, command, message):
    refused(f"streg {command}", message)


def test_a_generalised_gamma_without_a_maximum(load, refused):
    """Times that crowd up to a limit are fitted ever better as kappa grows."""
    load(t=[(k / 40) ** 0.5 for k in range(1, 41)]).run("stset t")
    refused("streg, d(ggamma)", "generalised gamma model .* kappa.* Choose a distribution with fewer")


@pytest.mark.parametrize(
    ("model", "statistic", "message"),
    [("ln", "hr", "no hazard ratio"), ("gom", "mean", "no formula for a mean"), ("w", "rmst", "up to when")],
)
def test_predictions_that_a_model_lacks(gbsg, refused, model, statistic, message):
    gbsg.run(f"streg nodes, d({model})")
    refused(f"predict new, {statistic}", message)


def test_zero_weights_and_times_of_zero_leave_their_rows_out(gbsg, shown):
    gbsg.run("streg nodes if _n > 2, d(w)\ngenerate hi = years if recur\ngenerate w = _n > 2")
    b = gbsg.estimates.b
    gbsg.run("stintreg nodes [fw=w], interval(years hi) d(w)")
    assert (gbsg.estimates.b, gbsg.evaluate("e(N)")) == (approx(b), 684)
    assert "years is zero or negative 2 rows 1 and 2" in shown(
        "replace years = 0 in 1/2\nstset years, f(recur)"
    )
    assert "stset left out 2 rows" in shown("streg nodes, d(w)")
    assert gbsg.estimates.b == approx(b)


@pytest.mark.parametrize("distribution", ["w", "gom", "ln", "ggam"])
@pytest.mark.parametrize("terms", ["i.spared nodes,", "nodes, strata(spared)"])
def test_a_group_without_events_is_named_and_adds_nothing(gbsg, warned, distribution, terms):
    gbsg.run(f"generate spared = !recur & mod(id, 7) == 0\nstreg nodes if !spared, d({distribution})")
    expected = [gbsg.evaluate(name) for name in ("e(ll)", "_b[nodes]", "_se[nodes]")]
    (note,) = warned(f"streg {terms} d({distribution})")
    assert "no finite estimate for _t:1.spared" in note.text
    assert [gbsg.evaluate(name) for name in ("e(ll)", "_b[nodes]", "_se[nodes]")] == approx(
        expected, rel=1e-5
    )


def test_intervals_that_count_as_exact_are_named(cosmesis, shown):
    cosmesis.run("replace ltime = rtime in 5\nreplace ltime = rtime - 0.01 in 7")
    assert "count as exact times: row 7." in shown(f"stintreg treat, {INTERVALS} epsilon(0.1)")
    assert "count as exact" not in shown(f"stintreg treat, {INTERVALS}")


def test_a_constant_covariate_is_omitted(gbsg, shown):
    gbsg.run("generate one = 1\nstreg nodes, d(w)")
    b, text = gbsg.estimates.b, shown("streg one nodes, d(w) ancillary(one)")
    assert "_t:one and ln_p:one omitted" in text
    assert "The shape depends" not in text
    assert gbsg.estimates.b == approx([0, *b[:2], 0, b[2]])


def test_a_fit_that_did_not_converge_says_so_wherever_it_is_shown(gbsg, warned):
    for command in (
        "streg i.hormon nodes, d(ggamma) iterate(1)",
        "streg",
        "predict median",
        "margins hormon",
        "contrast hormon",
        "lincom nodes",
        "stcurve, survival",
        "estat gofplot",
        "estat ic",
        "hrtable",
        "estimates store short\nestimates table short",
        "estimates save short\nestimates use short",
    ):
        assert any("did not converge" in note.text for note in warned(command)), command
    assert gbsg.state.graph.caution
    assert gbsg.evaluate("e(converged)") == 0


@pytest.mark.parametrize("start", ["streg hormon,", "stintreg hormon, interval(years hi)"])
def test_few_clusters_get_a_warning_whose_button_adjusts_for_them(gbsg, warned, follow, start):
    gbsg.run("generate hi = years + 0.3 if recur\ngenerate centre = mod(id, 50)")
    assert not warned(f"{start} d(w) vce(cluster centre)")
    (note,) = warned(f"{start} d(w) vce(cluster grade)")
    assert "only 3 clusters in grade" in note.text
    follow(note)
    assert (gbsg.evaluate("e(vce)"), gbsg.evaluate("e(df_m)"), gbsg.estimates.cautions) == ("oim", 3, ())


def test_a_hazard_ratio_says_when_it_is_only_a_part_of_the_effect(gbsg, shown):
    assert "The shape depends on hormon too" in shown("streg i.hormon, d(w) ancillary(i.hormon)")
    for command in ("predict ratio, hr", "margins hormon, predict(hr)"):
        assert "leaving out the effect of hormon on the shape" in shown(command)


def test_residuals_of_intervals_are_not_plotted_as_if_unweighted(cosmesis, refused):
    cosmesis.run(f"generate w = 1 + mod(_n, 3)\nstintreg treat [pw=w], {INTERVALS}")
    refused("estat gofplot", "cannot be plotted with these weights")
