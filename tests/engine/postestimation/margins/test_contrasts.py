"""Reference values are from R: survival 3.5-3 (coxph with Breslow's ties) and emmeans 1.8.4."""

import numpy as np
import pytest
from pytest import approx

from engine.language.design import CategoricalVariable
from engine.postestimation.contrasts.operators import named_contrasts


def errors(r, suffix=""):
    return np.sqrt(np.diag(np.atleast_2d(r(f"V{suffix}"))))


def test_main_effects_and_interaction_match_emmeans(interaction, r):
    interaction.run("contrast hormon##grade")
    assert r("chi2") == approx([2.471380738, 15.27046277, 0.7988360959], rel=1e-6)
    assert r("df").tolist() == [1, 2, 2]


@pytest.mark.parametrize(
    ("term", "estimates", "standard_errors"),
    [
        ("r.grade", [0.7682090211, 1.076032608], [0.261895432, 0.280032167]),
        ("ar.grade", [0.7682090211, 0.3078235872], [0.261895432, 0.1453011044]),
        ("a.grade", [-0.7682090211, -0.3078235872], [0.261895432, 0.1453011044]),
        ("rb3.grade", [-1.076032608, -0.3078235872], [0.280032167, 0.1453011044]),
        ("g.grade", [-0.6147472098, 0.1534618113, 0.4612853985], [0.1741334267, 0.1059272507, 0.1204028579]),
        ("h.grade", [-0.6147472098 * 1.5, -0.3078235872], [0.1741334267 * 1.5, 0.1453011044]),
        ("j.grade", [0.7682090211, 0.4612853985 * 1.5], [0.261895432, 0.1204028579 * 1.5]),
        # emmeans has the weights (-1, 0, 1) and (1, -2, 1).
        (
            "p.grade",
            [1.076032608 / 6**0.5, -0.4603854339 / 18**0.5],
            [0.280032167 / 6**0.5, 0.3177817521 / 18**0.5],
        ),
    ],
)
def test_operators_match_emmeans_and_share_one_joint_test(interaction, r, term, estimates, standard_errors):
    interaction.run(f"contrast {term}")
    assert r("b") == approx(estimates, rel=1e-6)
    assert errors(r) == approx(standard_errors, rel=1e-6)
    assert r("chi2")[:-1] == approx((np.array(estimates) / standard_errors) ** 2, rel=1e-5)
    assert (r("chi2")[-1], r("df")[-1]) == (approx(15.27046277, rel=1e-6), 2)


def test_simple_effects_own_weights_and_chosen_levels(interaction, r):
    interaction.run("contrast r.hormon@grade")
    assert r("b") == approx([-0.3630999201, -0.4030154252, -0.1442584109], rel=1e-6)
    assert errors(r) == approx([0.5003362016, 0.1512413774, 0.2479357068], rel=1e-6)
    interaction.run("contrast {grade 1 -2 1} r3.grade r.hormon@2.grade, overall")
    assert r("b") == approx([-0.4603854339, 1.076032608, -0.4030154252], rel=1e-6)
    assert r("df").tolist() == [1, 1, 1, 3]


@pytest.mark.parametrize(
    ("method", "p", "lower"),
    [
        (
            "bonferroni",
            [0.01006248483, 0.0003653143511, 0.1023926496],
            [0.1412366471, 0.4056412573, -0.04002432157],
        ),
        (
            "sidak",
            [0.01002877137, 0.000365269868, 0.09893765765],
            [0.1428713756, 0.4073891936, -0.03911736475],
        ),
        (
            "scheffe",
            [0.01354110606, 0.0006220272148, 0.1060263378],
            [0.1271553074, 0.3905847591, -0.04783673053],
        ),
    ],
)
def test_pairwise_adjustments_match_emmeans(interaction, r, method, p, lower):
    interaction.run(f"pwcompare grade, effects eform mcompare({method})")
    assert r("b_vs") == approx([0.7682090211, 1.076032608, 0.3078235872], rel=1e-6)
    assert r("table_vs")[3] == approx(p, rel=1e-5)
    assert r("table_vs")[4] == approx(np.exp(lower), rel=1e-6)
    assert r("b")[1:] - r("b")[0] == approx(r("b_vs")[:2])


def test_adjustall_counts_every_term(interaction, r):
    interaction.run("pwcompare grade hormon, mcompare(bonferroni adjustall)")
    assert r("table_vs")[3, 0] == approx(0.01006248483 * 4 / 3, rel=1e-5)


@pytest.mark.parametrize(
    "terms", ["ib1.hormon##ib3.grade", "hormon#grade", "grade hormon#grade", "ibn.grade#ibn.hormon"]
)
def test_the_coding_of_the_model_does_not_matter(gbsg, r, terms):
    gbsg.run(f"stcox {terms.replace('grade h', 'i.grade h')} nodes\ncontrast hormon##grade")
    assert r("chi2") == approx([2.471380738, 15.27046277, 0.7988360959], rel=1e-6)


def test_p_uses_the_values_of_the_levels_and_q_their_order(gbsg, r):
    gbsg.run("generate dose = cond(grade == 3, 10, grade)\nstcox i.dose\ncontrast p1.dose q1.dose")
    b = gbsg.estimates.b
    slopes = [np.polyfit(x, b, 1)[0] * np.std(x) for x in ([1, 2, 10], [1, 2, 3])]
    assert r("b") == approx(slopes)


def test_polynomial_contrasts_have_the_scale_of_published_stata_output():
    # A logit of fepres on yrint72##educ3 in the General Social Survey, printed to two decimals.
    # Each row is a year, its coefficient, and those of its interactions with two of three levels.
    years, main, second, third = np.transpose(
        [
            (0, 0, 0, 0),
            (2, 0.17, 0.44, -0.05),
            (3, 0.13, 0.46, 0.22),
            (5, 0.09, 0.36, 0.53),
            (6, 0.13, 0.59, 0.19),
            (10, 0.54, 0.61, 0.06),
            (11, 0.72, 0.20, -0.16),
            (13, 0.23, 0.48, 0.31),
            (14, 0.60, 0.34, 0.54),
            (16, 0.68, 0.45, 0.39),
            (17, 0.31, 0.83, 0.41),
            (18, 0.51, 0.88, 0.78),
            (19, 0.89, 0.54, 0.51),
            (21, 0.98, 0.39, 0.31),
            (22, 1.17, 0.40, 0.04),
            (24, 1.10, 0.61, 0.58),
            (26, 1.16, 0.70, 0.53),
        ]
    )
    factor = CategoricalVariable(tuple(years), tuple(map(str, years)), 0.0)
    found = [one.weights @ (main + (second + third) / 3) for one in named_contrasts("p", factor, 0.0)[:5]]
    assert found == approx([0.42, 0.03, 0.03, -0.04, -0.01], abs=0.01)


def test_slopes_and_continuous_partners(gbsg, r, shown):
    gbsg.run("stcox grade##c.nodes\ntestparm grade#c.nodes")
    expected = gbsg.evaluate("r(chi2)")
    gbsg.run("contrast grade#c.nodes")
    assert r("chi2") == approx([expected])
    assert "compared at nodes = 0" in shown("contrast grade")


def test_an_empty_cell_gives_no_number(empty_cell, r, shown):
    text = shown("contrast r.hormon@grade hormon#grade")
    assert np.isnan(r("b")).tolist() == [False, False, True, False, True]
    assert r("error").tolist() == [0, 0, 8, 0, 8]
    assert np.isnan(r("chi2")).tolist() == [False, False, True, True, True]
    assert "(not estimable)" in text and "(not testable)" in text
    empty_cell.run("pwcompare grade")
    assert np.isnan(r("b_vs")).tolist() == [False, True, True]


def test_an_empty_reference_cell_is_noticed_too(gbsg, r):
    gbsg.run("stcox hormon##grade if !(hormon == 0 & grade == 1)\ncontrast r.hormon@grade")
    found = r("b")
    gbsg.run("stcox hormon##ib2.grade if e(sample)")
    assert np.isnan(found[0]) and found[1] == approx(gbsg.evaluate("_b[1.hormon]"), rel=1e-6)


def test_a_factor_that_the_strata_absorb_is_not_compared(gbsg, r):
    gbsg.run("stcox i.hormon i.grade, strata(grade)\ncontrast r.grade r.hormon")
    assert np.isnan(r("b")).tolist() == [True, True, False]


def test_nothing_is_inferred_from_an_infinite_coefficient(session, r, shown):
    session.run(
        "example gbsg\nreplace recur = 0 if grade == 3\nstset years, failure(recur)\nstcox i.grade i.hormon"
    )
    assert "(not finite)" in shown("pwcompare grade hormon")
    assert np.isnan(r("b_vs")).tolist() == [False, True, True, False]


def test_equations_of_several_events(events, r, refused):
    events.run("stmgintcox i.treat age, id(id) event(event) interval(ltime rtime)\ntest [1=2]: 1.treat")
    expected, b = events.evaluate("r(chi2)"), events.estimates.b[events.estimates.find("1.treat")]
    events.run("contrast treat#_eqns")
    assert r("chi2") == approx([expected])
    events.run("contrast r.treat, atequations")
    assert r("b") == approx(b)
    events.run("pwcompare treat, equation(#2)")
    assert r("b_vs") == approx(b[1:])
    events.run("pwcompare treat#_eqns")
    assert np.isfinite(r("b_vs")).sum() == 2
    refused("contrast _eqns", "own baseline hazard")


def test_a_term_that_varies_with_time_is_not_called_a_hazard_ratio(gbsg, shown):
    gbsg.run("stpm i.hormon i.grade, scale(hazard) df(2) stratify(i.hormon)")
    text = shown("pwcompare hormon, eform")
    assert "changes with time" in text and "Hazard ratio" not in text
    assert "Hazard ratio" in shown("pwcompare grade, eform")
    assert "Hazard ratio" not in shown("lincom [xb]1.hormon, hr")


def test_text_factors_and_saved_models(gbsg, shown):
    gbsg.run('generate arm = cond(hormon, "Tamoxifen", "None")\nstcox arm\nclear')
    assert "Tamoxifen vs None" in shown("pwcompare arm")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("contrast nodes", "continuous in the model"),
        ("contrast age", "not a covariate"),
        ("contrast z.grade", "not understood"),
        ("contrast r1.grade", "level 1 of grade cannot be used"),
        ("contrast {grade 1 1 1}", "add up to zero"),
        ("contrast grade#grade", "twice"),
        ("contrast grade#hormon", "no term grade#hormon"),
        ("contrast grade@r.hormon", "no operator"),
        ("contrast grade, noeffects nowald", "exclude each other"),
        ("contrast grade, equation(tvc)", "no equation tvc"),
        ("contrast grade, mcompare(scheffe adjustall)", "adjustall goes with"),
        ("pwcompare r.grade", "Use contrast"),
        ("pwcompare 1.grade", "only one level"),
    ],
)
def test_bad_input(gbsg, refused, command, message):
    gbsg.run("stcox i.hormon i.grade nodes")
    refused(command, message)
