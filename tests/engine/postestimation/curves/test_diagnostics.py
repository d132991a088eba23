from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.curves.functions import step_values
from engine.data.readers import read_dataset
from engine.numerics.smoothing.lowess import lowess

INTERVAL = "interval(ltime rtime)"


def test_gofplot_is_the_turnbull_curve_of_the_predicted_residuals(fitted, drawn):
    _, curve = drawn("estat gofplot, by(treat) outfile(fit)")
    fitted.run("predict r*, csnell")
    survival = drawn("stintcurve if treat == 1, interval(r1 r2)")[-1]
    assert_allclose(np.exp(-curve.y[:-1]), step_values(survival.x, survival.y, curve.x[:-1], 1), atol=1e-8)
    assert_allclose(read_dataset(Path("fit.dta")).numbers("cumhaz")[-len(curve.y) :], curve.y)


def test_gofplot_of_right_censored_residuals_by_hand(load, drawn):
    load(t=[1, 2, 3, 4.0], d=[1, 0, 1, 0.0]).run("stset t, failure(d)\nstcox, estimate")
    (usual,), (product,) = drawn("estat gofplot"), drawn("estat gofplot, km")
    assert_allclose([usual.x, usual.y], [[0, 0.25, 0.75]] * 2)
    assert_allclose(product.y, -np.log([1, 0.75, 0.375]))


def test_gofplot_counts_a_frequency_weight_as_repeated_rows(load, drawn):
    session = load(t=[1, 2, 3, 4, 5.0], d=[1, 1, 0, 1, 0.0], x=[0, 1, 1, 0, 1.0], w=[2, 1, 3, 1, 2.0])
    session.run("stset t [fweight=w], failure(d)\nstcox x")
    weighted = drawn("estat gofplot")[0]
    session.run("expand w\nstset t, failure(d)\nstcox x")
    assert_allclose(drawn("estat gofplot")[0].y, weighted.y)


def test_gofplot_panels(two_events, figures, shown):
    assert len(figures("estat gofplot")[0].panels) == len(figures("estat gofplot, sepevents")) == 2
    (figure,) = figures("estat gofplot, by(treat) separate events(#2)")
    assert [panel.title.split(" = ")[-1] for panel in figure.panels] == ["Standard", "Intensive"]
    assert figure.panels[0].x.limits == figure.panels[1].x.limits is not None
    two_events.run(f"stintcox age if event == 1, {INTERVAL} strata(treat)\ngenerate g = treat if id > 10")
    assert len(figures("estat gofplot, stratify")[0].labels) == 2
    assert "10 rows left out" in shown("estat gofplot, by(g)")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estat gofplot, km", "for right-censored data"),
        ("estat gofplot, stratify", "Cox model with strata"),
        ("estat gofplot, separate", "needs by"),
        ("estat gofplot, by(age)", "too many"),
        ("estat covform treat, log", "no logarithm in rows"),
        (f"stintphplot, {INTERVAL}", "Name the groups"),
        (f"stintphplot, {INTERVAL} strata(stage)", "needs covariates"),
        (f"stintphplot, {INTERVAL} by(stage) adjustfor(i.stage)", "cannot be adjusted for"),
        (f"stintphplot, {INTERVAL} by(stage) adjustfor(age, at(age=(1 2)))", "only one value"),
        (f"stintcoxnp if treat == 1, {INTERVAL} by(treat)", "only one group"),
        ("stintcurve, interval(rtime ltime)", "rows"),
        (f"stintcurve if missing(rtime), {INTERVAL}", "no events"),
        ("lowess age bili, nograph", "generate"),
        ("lowess age bili, logit", "from 0 to 1"),
        ("lowess age bili, generate(age)", "already a variable"),
    ],
)
def test_mistakes_are_named(fitted, refused, line, message):
    refused(line, message)


def test_covform_is_predict_and_lowess_in_one_step(visits, drawn, shown):
    visits.run("stintcox i.treat marker, id(id) time(time) status(status)\ngsort -time")
    points, line = drawn("estat covform age, bwidth(0.5)")
    assert "age is not in the model" in shown("estat covform age")
    assert "marker changes between a subject's rows" in shown("estat covform marker")
    visits.run("predict mg, mgale subject")
    same_points, same_line = drawn("lowess mg age, bwidth(0.5)")
    assert_allclose([points.row_ids, points.y], [same_points.row_ids, same_points.y])
    assert_allclose(line.y, same_line.y)


def test_lowess_options(ascites, figures, refused):
    (figure,) = figures('lowess female age, mean noweight title("") note("") m(Oh) gen(plain)')
    assert (figure.title, figure.note, figure.panels[0].series[0].symbol) == ("", "", "Oh")
    assert not figures("lowess female age, adjust nograph gen(scaled)")
    ascites.run(
        "lowess female age, mean noweight logit gen(odds)\nlowess bili age in 1/200, by(treat) gen(own)"
    )
    plain, scaled, odds, own, female, age, bili, treat = map(
        ascites.data.numbers, ["plain", "scaled", "odds", "own", "female", "age", "bili", "treat"]
    )
    assert scaled.mean() == pytest.approx(female.mean())
    assert_allclose(odds, np.log(plain / (1 - plain)))
    rows = np.flatnonzero(treat[:200] == 1)
    assert_allclose(own[rows], lowess(age[rows], bili[rows]))
    assert np.isnan(own[200:]).all()
    ascites.run(f"stintcox age, {INTERVAL}\npredict mg, mgale")
    refused("lowess mg age, adjust", "too near zero")


def test_stintcurve_agrees_with_icenreg(session, drawn, shown):
    # From ic_np(B = c(0, 1)) on the chemotherapy arm.
    session.run("example cosmesis")
    boxes, curve = drawn(f"stintcurve if treat == 1, {INTERVAL}")
    assert_allclose([boxes.x[:4], boxes.x_end[:4]], [[4, 5, 11, 16], [5, 8, 12, 17]])
    assert_allclose(
        curve.y[[1, 4, 5, 10]], [0.9567173723, 0.6988314452, 0.5577365488, 0.0552064140], atol=1e-8
    )
    text = shown(f"stintcurve, {INTERVAL} by(treat) list outfile(estimates) failure")
    assert "Generalized log-rank test" in text and "not reached" in text
    assert session.state.returned["medians"].values[1, :4].tolist() == [48, 35, 19, 20]
    assert_allclose(read_dataset(Path("estimates.dta")).numbers("fail")[-11:], 1 - curve.y[1:-1])


@pytest.mark.parametrize("function", ["survival", "failure"])
def test_the_band_holds_the_curve_and_follows_the_level(ascites, drawn, function):
    (wide, _, curve), (narrow, *_) = (
        drawn(f"stintcurve, {INTERVAL} {function} ci level({n})") for n in (99, 80)
    )
    values = step_values(curve.x, curve.y, wide.x, np.nan)
    nested = np.array([0 * values, wide.low, narrow.low, values, narrow.high, wide.high, 1 + 0 * values])
    assert (np.diff(nested[:, ~np.isnan(wide.low)], axis=0) >= 0).all()


@pytest.mark.parametrize("command", ["stintcurve", "stintphplot", "stintcoxnp"])
def test_both_layouts_give_the_same_graph(visits, drawn, command):
    by_visit = drawn(f"{command}, id(id) time(time) status(status) by(treat)")
    visits.run(
        "bysort id (time): generate ltime = cond(status, time[_n - 1], time)\n"
        "generate rtime = time if status\nbysort id (time): keep if _n == _N"
    )
    for one, other in zip(by_visit, drawn(f"{command}, {INTERVAL} by(treat)"), strict=True):
        assert_allclose([one.x, one.y], [other.x, other.y])


def test_the_log_log_plot_transforms_turnbulls_curve(ascites, drawn):
    curve = drawn(f"stintcurve if treat == 0, {INTERVAL}")[-1]
    line = drawn(f"stintphplot, {INTERVAL} by(treat)")[0]
    plain = drawn(f"stintphplot, {INTERVAL} by(treat) nonegative nolntime")[0]
    assert_allclose([line.x, line.y], [np.log(plain.x), -plain.y])
    assert_allclose(np.exp(-np.exp(plain.y)), step_values(curve.x, curve.y, plain.x, 1))


@pytest.mark.parametrize(
    ("options", "fit", "at"),
    [
        ("strata(treat) adjustfor(age i.stage)", "age i.stage, strata(treat)", ""),
        ("strata(treat) adjust(age) zero", "age, strata(treat)", "at(age=0)"),
        (
            "strata(treat) adjustfor(age i.stage, atbase at(age=40))",
            "age i.stage, strata(treat)",
            "at(age=40 stage=1)",
        ),
        ("by(treat) adjustfor(age, atmeans)", "age if treat == 0,", ""),
    ],
)
def test_adjusted_log_log_curves_are_those_of_the_model(ascites, drawn, options, fit, at):
    line = drawn(f"stintphplot, {INTERVAL} nonegative nolntime {options}")[0]
    assert ascites.state.estimates is None
    ascites.run(f"stintcox {fit} {INTERVAL}")
    curve = drawn(f"stcurve, cumhaz {at}")[0]
    assert_allclose(np.exp(line.y), step_values(curve.x, curve.y, line.x, 0), rtol=1e-6)


def test_predicted_curves_are_those_of_the_model(ascites, drawn):
    series = drawn(f"stintcoxnp, {INTERVAL} by(stage)")
    ascites.run(f"stintcox i.stage, {INTERVAL}")
    for predicted, curve in zip(series[1::2], drawn("stcurve, survival at(stage=(1 2 3))"), strict=True):
        assert_allclose(predicted.y, step_values(curve.x, curve.y, predicted.x, 1), atol=1e-8)


def test_a_group_without_events_is_pointed_out(ascites, figures, shown):
    ascites.run("replace rtime = . if treat == 1")
    assert "no finite hazard ratio" in figures(f"stintcoxnp, {INTERVAL} by(treat) separate")[0].caution
    assert "No curve for" in shown(f"stintphplot, {INTERVAL} by(treat)")
    assert "not reached" in shown(f"stintcurve, {INTERVAL} by(treat) ci list")
