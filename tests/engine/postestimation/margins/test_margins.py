import numpy as np
import pytest
from pytest import approx

STPM = "stpm i.hormon i.grade nodes, scale(odds) theta(est) df(2) stratify(i.hormon)"


def slow_margin(session, changes, expression, where="e(sample)"):
    """Change the data, predict, and average; the gradient is predictnl's."""
    before = session.state
    for change in changes:
        session.run(f"replace {change}")
    session.run(f"predictnl value = {expression}, g(slope)\nkeep if {where}")
    data = session.data
    gradient = np.array([data.numbers(f"slope{j + 1}").mean() for j in range(len(session.estimates.b))])
    found = data.numbers("value").mean(), gradient
    session.state = session.committed = before
    return found


def test_hazard_ratios_match_r(interaction, r):
    # Worked in R from coxph's coefficients and variance.
    interaction.run("margins grade")
    assert r("b") == approx([1.253933061, 2.727716461, 3.521823097], rel=1e-6)
    assert np.sqrt(np.diag(r("V"))) == approx([0.1878837427, 0.8163388798, 1.100603537], rel=1e-6)
    assert interaction.state.returned["b"].column_names == ("1.grade", "2.grade", "3.grade")


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("stcox hormon##grade c.nodes##c.nodes, offset(meno)", "hr"),
        ("stcox hormon##grade nodes, offset(meno)", "xb nooffset"),
        ("stcox i.hormon i.grade nodes, tvc(nodes i.hormon) texp(ln(_t))", "hr"),
        (STPM, "xb"),
        (STPM, "survival time(3)"),
        (STPM, "failure"),
        (STPM, "hazard time(2)"),
        (STPM, "rmst time(5)"),
        (STPM, "centile(25)"),
    ],
)
def test_against_changing_the_data_and_predicting(gbsg, r, model, options):
    gbsg.run(model)
    value, gradient = slow_margin(
        gbsg, ["hormon = 1", "nodes = 7"], f"predict({options})", "meno == 1 & age > 50"
    )
    gbsg.run(f"margins hormon if age > 50, predict({options}) at(nodes=(2 7)) over(meno)")
    assert gbsg.state.returned["b"].column_names[-1] == "2._at#1.meno#1.hormon"
    assert r("b")[-1] == approx(value, rel=1e-10)
    assert r("V")[-1, -1] == approx(gradient @ gbsg.estimates.V @ gradient, rel=1e-6)


def test_effects_by_hand(gbsg, r):
    gbsg.run("stcox i.hormon c.nodes##c.nodes\nmargins, dydx(*)")
    _, treated, linear, square = gbsg.estimates.b
    hormon, nodes = (gbsg.data.numbers(name) for name in ("hormon", "nodes"))
    untreated = np.exp(linear * nodes + square * nodes**2)
    hr, slope = untreated * np.exp(treated * hormon), linear + 2 * square * nodes
    assert r("b") == approx([0, untreated.mean() * np.expm1(treated), np.mean(hr * slope)], rel=1e-9)
    gradient = [0 * hr, hr * slope * hormon, hr * (1 + slope * nodes), hr * (2 * nodes + slope * nodes**2)]
    assert r("Jacobian")[2] == approx(np.mean(gradient, axis=1), rel=1e-8)


def test_atmeans_takes_products_of_means_and_each_groups_own(gbsg, r, shown):
    gbsg.run("stcox hormon##c.nodes")
    b, data = gbsg.estimates.b[gbsg.estimates.free()], gbsg.data
    assert "Covariate values" in shown("margins, atmeans over(meno)")
    for group in (0, 1):
        hormon, nodes = (
            data.numbers(name)[data.numbers("meno") == group].mean() for name in ("hormon", "nodes")
        )
        assert r("b")[group] == approx(np.exp(b @ [hormon, nodes, hormon * nodes]))
        assert r("at")[group] == approx([1 - hormon, hormon, nodes])


def test_asbalanced_agrees_with_contrast(interaction, r):
    interaction.run("margins, dydx(grade) predict(xb) asbalanced")
    assert r("b") == approx([0, 0.7682090211, 1.076032608], rel=1e-6)


def test_frequency_weights_are_copies(session, r):
    session.run(
        "example gbsg\ngenerate copies = 1 + mod(id, 3)\nstset years [fweight=copies], failure(recur)"
    )
    lines = "stcox i.grade nodes\nmargins grade, at((median) nodes) at((asobserved) nodes)"
    session.run(lines)
    weighted = r("b"), r("V"), session.evaluate("r(N)")
    session.run("margins grade, noweights")
    assert r("b") != approx(weighted[0][3:], rel=1e-4)
    session.run(f"expand copies\nstset years, failure(recur)\n{lines}")
    for ours, theirs in zip(weighted, (r("b"), r("V"), session.evaluate("r(N)")), strict=True):
        assert ours == approx(theirs, rel=1e-6)


def test_each_event_is_averaged_over_its_own_rows(events, r):
    events.run("drop if event == 2 & mod(id, 3) == 0")
    events.run("stmgintcox i.treat age, id(id) event(event) interval(ltime rtime)")
    expected = [slow_margin(events, ["treat = 1"], "predict(hr)", f"event == {e}")[0] for e in (1, 2)]
    events.run("margins 1.treat")
    assert r("b") == approx(expected)
    assert r("_N").tolist() == [400, 267]
    events.run("margins 1.treat, predict(hr event(2)) predict(hr equation(#1))")
    assert r("b") == approx(expected[::-1])


def test_the_effect_at_a_time_after_tvc(ascites, r, refused):
    ascites.run("stintcox i.treat bili, interval(ltime rtime) tvc(bili) texp(ln(_t))")
    assert refused("margins treat", "Say when").field == "time"
    refused("margins treat, time(0)", "not finite at the time 0")
    ascites.run("margins, dydx(bili) predict(xb) time(1 5)")
    found = r("b")[1], r("V")[1, 1] ** 0.5
    ascites.run("lincom [main]bili + ln(5) * [tvc]bili")
    assert found == approx((ascites.evaluate("r(estimate)"), ascites.evaluate("r(se)")))


def test_expressions_see_the_changed_covariates(interaction, r):
    expression = "ln(1 + predict(hr)) * nodes + grade + _b[nodes]"
    value, gradient = slow_margin(interaction, ["grade = 3", "nodes = 4"], expression)
    interaction.run(f"margins grade, expression({expression}) at(nodes=4)")
    assert r("b")[2] == approx(value)
    assert r("Jacobian")[2] == approx(gradient)


def test_post_lets_margins_be_tested_stored_and_shown_again(interaction, r, shown, refused):
    interaction.run("margins, dydx(hormon) at(nodes=5)")
    expected = r("b")[1], r("V")[1, 1] ** 0.5
    interaction.run("margins hormon, at(nodes=(5 9)) post\nestimates save posted\nestimates use posted")
    interaction.run("lincom 1._at#1.hormon - 1._at#0.hormon")
    assert (interaction.evaluate("r(estimate)"), interaction.evaluate("r(se)")) == approx(expected)
    assert "90% conf. interval" in shown("margins, level(90)")
    refused("margins hormon", "needs a model")
    refused("contrast hormon", "needs a fitted model")


def test_a_replay_has_no_empty_heading_for_the_reference_level(interaction, shown):
    text = shown("margins hormon, dydx(grade) post\nmargins")
    assert "2.grade" in text
    assert "1.grade" not in text


@pytest.mark.parametrize("statistic", ["hr", "xb"])
def test_an_empty_cell_gives_no_number(empty_cell, r, shown, refused, statistic):
    assert "(not estimable)" in shown(f"margins grade hormon hormon#grade, grand predict({statistic})")
    lost = [0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 1, 0]
    assert (r("error") / 8).tolist() == np.isnan(r("b")).tolist() == np.isnan(r("table")[0]).tolist() == lost
    empty_cell.run(f"margins hormon if grade < 3, predict({statistic})")
    assert np.isfinite(r("b")).all()
    empty_cell.run(f"margins, dydx(nodes) atmeans predict({statistic})")
    assert np.isnan(r("b")).all() == (statistic == "hr")
    assert "1 margin without an estimate" in shown("margins grade, post")
    refused("lincom 3.grade - 1.grade", "no coefficient 3.grade")


def test_collinear_covariates_move_only_together(gbsg, r):
    gbsg.run("generate months = 12 * age\nstcox age months i.hormon")
    gbsg.run("margins hormon, at(age=50 months=600) at(age=50) at((asobserved) _all)")
    assert np.isnan(r("b")).tolist() == [False, False, True, True, False, False]
    gbsg.run("margins, dydx(age months hormon) predict(xb)")
    assert np.isnan(r("b")).tolist() == [True, True, False, False]


@pytest.mark.parametrize("model", ["stcox i.grade nodes", "stpm i.grade nodes, scale(hazard) df(2)"])
def test_nothing_is_inferred_from_an_infinite_coefficient(session, r, shown, model):
    session.run(f"example gbsg\nreplace recur = 0 if grade == 3\nstset years, failure(recur)\n{model}")
    statistic = "hr" if "cox" in model else "survival time(3)"
    assert "(not finite)" in shown(f"margins grade, grand predict({statistic})")
    assert np.isnan(r("b")).tolist() == [False, False, True, True]


def test_text_covariates_groups_and_row_order(gbsg, r, shown):
    gbsg.run(
        'generate arm = cond(hormon, "Tamoxifen", "None")\ngenerate era = cond(age > 50, "old", "young")'
    )
    gbsg.run('replace era = "" in 1/10\nstcox arm nodes')
    assert "young Tamoxifen" in shown("margins arm, over(era)")
    expected = r("b")
    gbsg.run("sort nodes\nmargins arm, over(era)")
    assert r("b") == approx(expected) and gbsg.evaluate("r(N)") == 676


@pytest.mark.parametrize(
    ("command", "message"),
    [
        *(
            (f"margins, predict({name})", "more than the coefficients")
            for name in ("basesurv", "mgale", "dfbeta")
        ),
        ("predictnl s = predict(basesurv)", "more than the coefficients"),
        ("margins, predict(stdp)", "itself a standard error"),
        ("margins, predict(survival)", "rests on the baseline hazard"),
        ("margins nodes", "continuous"),
        ("margins c.nodes", "continuous"),
        ("margins r.grade", "use dydx"),
        ("margins grade, at(grade=2)", r"cannot be in at\(\)"),
        ("margins grade, dydx(grade)", r"cannot be in dydx\(\)"),
        ("margins, dydx(grade) at(grade=2)", "cannot fix it"),
        ("margins, at(grade=7)", "no level 7"),
        ("margins, dydx(age)", "not a covariate"),
        ("margins, time(5)", "does not change with time"),
        ("margins if age < 0", "None of the rows"),
        ("margins grade, at(nodes=(1/900))", "2,700 margins"),
        ("margins, expression(grade) atmeans", "fixed only at a number"),
        ('margins, expression("a")', "gives text"),
        ("marginsplot", "no margins"),
    ],
)
def test_bad_input(interaction, refused, command, message):
    refused(command, message)


def test_changed_data_and_overflow(interaction, refused, shown):
    assert "(no value)" in shown("margins, at(nodes=1e6)")
    interaction.run("replace nodes = 0 in 1")
    refused("margins", "values of nodes differ")
