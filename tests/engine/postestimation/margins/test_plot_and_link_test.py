import numpy as np
import pytest
from pytest import approx


def drawn(session, line):
    session.run(line)
    return session.state.graph


def kinds(panel, kind):
    return [series for series in panel.series if series.kind == kind]


def test_the_plot_holds_the_tables_numbers(interaction, r):
    interaction.run("margins hormon, at(nodes=(1 5 9)) level(90)")
    table = r("table")
    figure = drawn(interaction, "marginsplot")
    (panel,) = figure.panels
    treated = kinds(panel, "vertical bars")[1]
    assert np.array([treated.y, treated.low, treated.high]) == approx(table[[0, 4, 5], 1::2])
    assert treated.x == approx([1, 5, 9], abs=0.3)
    assert figure.labels == ["Hormonal therapy = No", "Hormonal therapy = Yes"]
    assert "90%" in figure.title
    assert (
        kinds(drawn(interaction, "marginsplot, level(99)").panels[0], "vertical bars")[1].high[0]
        > treated.high[0]
    )


def test_dimensions_can_be_moved(interaction, refused):
    interaction.run("margins hormon#grade, at(nodes=(1 5))")
    figure = drawn(interaction, "marginsplot, xdimension(grade) bydimension(nodes) noci")
    assert [len(kinds(panel, "scatter")) for panel in figure.panels] == [2, 2]
    assert len(figure.panels[0].x.ticks) == 3
    refused("marginsplot, xdimension(age)", "do not differ by age")
    refused("marginsplot, xdimension(grade) bydimension(grade)", "only in one")
    interaction.run("stcox nodes")
    assert refused("marginsplot", "no margins").offer == "margins"


def test_many_times_give_curves_with_bands(gbsg):
    gbsg.run(
        "stpm i.hormon nodes, scale(hazard) df(2)\nmargins hormon, predict(survival) time(0(0.25)5) post"
    )
    (panel,) = drawn(gbsg, "marginsplot").panels
    assert len(kinds(panel, "band")) == 2
    curve = kinds(panel, "line")[0]
    assert curve.y[0] == 1 and (np.diff(curve.y) < 0).all()


def test_what_cannot_be_estimated_is_not_drawn(empty_cell):
    figure = drawn(empty_cell, "margins grade\nmarginsplot")
    assert np.isnan(figure.panels[0].series[0].y).tolist() == [False, False, True]
    assert "left out" in figure.note


def test_link_test_matches_r(interaction):
    # coxph on its own linear prediction and the square of that.
    interaction.run("linktest")
    assert interaction.evaluate("r(t)") == approx(-2.847298448, rel=1e-6)


@pytest.mark.parametrize(
    ("example", "model", "options"),
    [
        ("gbsg", "stcox nodes size if age > 40", "efron strata(grade) offset(meno) vce(robust)"),
        ("gbsg", "stpm nodes size if age > 40", "scale(odds) knots(%30 60) stratify(hormon)"),
        ("ascites", "stintcox age bili if id > 20", "interval(ltime rtime) tvc(albumin) vce(oim)"),
        ("biomarker", "stintcox age marker if id > 20", "id(id) time(time) status(status)"),
    ],
)
def test_link_test_is_the_refit_that_one_would_type(session, example, model, options):
    session.run(f"example {example}" + "\nstset years, failure(recur)" * (example == "gbsg"))
    session.run(f"{model}, {options}")
    before = session.state
    session.run("linktest")
    z = session.evaluate("r(t)")
    assert session.data is before.data and session.estimates is before.estimates
    assert session.state.changed_frames == before.changed_frames
    command, first, second, condition = model.split(maxsplit=3)
    session.run(f"generate hat = _b[{first}] * {first} + _b[{second}] * {second}")
    session.run(f"{command} c.hat##c.hat {condition}, {options}")
    assert z == approx(session.evaluate("_b[c.hat#c.hat] / _se[c.hat#c.hat]"), rel=1e-5)


def test_link_test_of_each_event(events, r):
    events.run(
        "stmgintcox i.treat (1: hba1c) (2: sbp, strata(centre)), id(id) event(event) interval(ltime rtime)"
    )
    events.run("predict hat, xb\nlinktest")
    z = r("table")[2]
    events.run("stmgintcox c.hat##c.hat (2: , strata(centre)), id(id) event(event) interval(ltime rtime)")
    assert z == approx(r("table")[2], rel=1e-5)


@pytest.mark.parametrize(
    ("model", "message"),
    [("stcox i.hormon", "too few different values"), ("stcox, estimate", "no covariates")],
)
def test_link_test_needs_a_prediction_that_varies(gbsg, refused, model, message):
    gbsg.run(model)
    refused("linktest", message)


def test_effects_with_long_names_get_rows(interaction, r):
    (panel,) = drawn(interaction, "margins, dydx(*) predict(xb)\nmarginsplot").panels
    (bars,) = kinds(panel, "horizontal bars")
    assert bars.x == approx(r("b")[[1, 3, 4, 5]])
    assert [row.y for row in panel.rows[1:]] == bars.y.tolist()
    assert panel.rows[-1].text == "Positive lymph nodes"


def test_link_test_skips_an_event_whose_prediction_has_two_values(events, r):
    events.run(
        "stmgintcox i.treat (1: hba1c), id(id) event(event) interval(ltime rtime) favorspeed\nlinktest"
    )
    assert events.evaluate("r(t)") == r("table")[2, 1]
    assert np.isnan(r("table")[2, 3])
