from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.curves.functions import step_values
from engine.data.readers import read_dataset

VISITS = "stintcox i.treat marker, id(id) time(time) status(status)"


def value_at(series, times):
    return step_values(series.x, series.y, times, np.nan)


def test_the_baseline_pattern_gives_the_predicted_baseline(fitted, drawn):
    fitted.run("predict s*, basesurv")
    (curve,) = drawn("stcurve, surv at((zero)_c (base)_f)")
    assert_allclose(value_at(curve, fitted.data.numbers("ltime")), fitted.data.numbers("s1"))


def test_the_default_is_the_baseline_to_the_power_of_the_mean_prediction(fitted, drawn):
    fitted.run("predict xb, xb")
    (baseline,), (curve,) = drawn("stcurve, survival at((zero) _all)"), drawn("stcurve, survival")
    assert_allclose(curve.y, baseline.y ** np.exp(fitted.data.numbers("xb").mean()))
    assert_allclose(drawn("stcurve, failure")[0].y, 1 - curve.y, atol=1e-15)
    assert_allclose(np.exp(-drawn("stcurve, cumhaz")[0].y[:-2]), curve.y[:-2])


def test_each_value_has_a_labelled_curve(fitted, figures):
    (figure,) = figures("stcurve, cumhaz at1(stage=(2 3) age=50) at2(stage=1 age=50)")
    second, _, first = figure.panels[0].series
    assert second.label == "Histologic stage = Stage 3"
    assert_allclose(second.y, first.y * np.exp(fitted.evaluate("_b[2.stage]")))
    assert figure.note == "Age (years) = 50. Other covariates are at their means."


def test_the_smoothed_hazard_follows_its_formula(fitted, drawn):
    (steps,), (hazard,) = drawn("stcurve, cumhaz"), drawn("stcurve, hazard kernel(gaussian) width(1.5)")
    z = (hazard.x[:, None] - steps.x[1:]) / 1.5
    assert_allclose(hazard.y, np.exp(-z * z / 2) @ np.diff(steps.y) / 1.5 / np.sqrt(2 * np.pi))
    assert hazard.x[0] == pytest.approx(steps.x[1] + 1.5)
    assert drawn("stcurve, hazard noboundary")[0].x[0] == steps.x[1]


def test_range_and_outfile(fitted, drawn):
    (whole,), (part,) = drawn("stcurve, survival"), drawn("stcurve, survival range(2 6) outfile(curve)")
    assert (part.x[0], part.x[-1]) == (2, 6)
    assert_allclose(part.y, value_at(whole, part.x))
    saved = read_dataset(Path("curve.dta"))
    assert_allclose([saved.numbers("_t"), saved.numbers("surv1")], [part.x, part.y])


def test_a_tvc_curve_is_that_of_a_subject_with_those_values(ascites, drawn):
    ascites.run(
        "stintcox i.treat i.female, interval(ltime rtime) tvc(i.treat) texp(ln(_t))\npredict r*, csnell"
    )
    data = ascites.data
    own = (data.numbers("treat") == 1) & (data.numbers("female") == 0)
    (curve,) = drawn("stcurve, cumhaz at(treat=1 female=0)")
    assert_allclose(value_at(curve, data.numbers("ltime")[own]), data.numbers("r1")[own])


def test_strata_share_a_panel_unless_each_has_several_curves(ascites, figures):
    ascites.run("stintcox age i.treat, interval(ltime rtime) strata(stage)")
    assert [len(panel.series) for panel in figures("stcurve, survival")[0].panels] == [3]
    assert [len(panel.series) for panel in figures("stcurve, survival at(treat=(0 1))")[0].panels] == [2] * 3
    ascites.run("stcurve, survival ci reps(39) outfile(strata)")
    assert read_dataset(Path("strata.dta")).names == ("stratum", "_t", "surv1", "surv1_lb", "surv1_ub")


@pytest.mark.parametrize("rule", ["previous", "nearleft", "nearright", "nearest", "first"])
def test_a_frame_of_one_subject_gives_that_subjects_curve(visits, drawn, rule):
    visits.run(f"{VISITS} tvcovimpute({rule})\npredict r, csnell")
    data = visits.data
    subject = np.bincount(data.numbers("id").astype(int)).argmax()
    visits.run(f"frame put time treat marker if id == {subject}, into(one)")
    own = np.flatnonzero(data.numbers("id") == subject)[:-1]
    (curve,) = drawn("stcurve, cumhaz atframe(one)")
    assert_allclose(value_at(curve, data.numbers("time")[own]), data.numbers("r")[own])


def test_attmeans_follows_the_mean_over_subjects(visits, drawn):
    visits.run(VISITS)
    (zero,), (curve,) = (
        drawn("stcurve, cumhaz at(treat=0 marker=0)"),
        drawn("stcurve, cumhaz at(treat=0) attmeans"),
    )
    ids, times, marker = map(visits.data.numbers, ("id", "time", "marker"))
    held = [marker[ids == i][max((times[ids == i] <= curve.x[5]).sum() - 1, 0)] for i in np.unique(ids)]
    ratio = np.diff(curve.y)[4] / np.diff(zero.y)[4]
    assert ratio == pytest.approx(np.exp(np.mean(held) * visits.evaluate("_b[marker]")))


def test_frames_that_cannot_be_followed(visits, refused):
    visits.run(VISITS)
    visits.run(
        "frame put marker in 1/2, into(a)\nframe put time in 1, into(b)\nframe put time marker, into(c)"
    )
    visits.run("frame c: replace time = 1")
    refused("stcurve, survival atframe(none)", "no frame none")
    refused("stcurve, survival atframe(a)", "time variable")
    refused("stcurve, survival atframe(b)", "none of the model's covariates")
    refused("stcurve, survival atframe(c)", "same time but different")
    refused("stcurve, survival atframe(c) at(marker=1)", "both by the frame")


def test_events(two_events, figures, drawn, refused):
    assert [panel.title for panel in figures("stcurve, survival")[0].panels] == ["Retinopathy", "Nephropathy"]
    assert [f.name for f in figures("stcurve, survival sepevents name(g)")] == ["g1", "g2"]
    refused("stcurve, survival events(3)", "no event 3")
    refused("stcurve, survival events(1) at(sbp=120)", "not a covariate")
    curves = [drawn(f"stcurve, survival events({event})")[0].y for event in ("2", "#2", '"Nephropathy"')]
    two_events.run("stintcox age i.treat sbp if event == 2, interval(ltime rtime)")
    assert_allclose(curves, [drawn("stcurve, survival")[0].y] * 3, atol=1e-8)


def test_a_sort_changes_nothing_and_an_edit_is_noticed(fitted, drawn, refused):
    before = drawn("stcurve, survival at((median) age)")[0].y
    fitted.run("sort albumin")
    assert_allclose(drawn("stcurve, survival at((median) age)")[0].y, before)
    fitted.run("replace age = 1 in 1")
    refused("stcurve, survival", "data have changed")


def test_a_null_cox_model_gives_kaplan_meier(load, drawn):
    load(t=[1, 2, 3, 4.0], d=[1, 0, 1, 0.0]).run("stset t, failure(d)\nstcox, estimate")
    assert_allclose(drawn("stcurve, survival")[0].y, [1, 0.75, 0.375, 0.375])
    assert_allclose(drawn("stcurve, cumhaz")[0].y, [0, 0.25, 0.75, 0.75])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "required"),
        ("survival hazard", "exclude each other"),
        ("survival at(albumin=1)", "albumin is not a covariate"),
        ("survival width(1)", "only with hazard"),
        ("hazard width(50)", "too large"),
        ("survival range(5 2)", "first time must be below"),
        ("survival range(50 60)", "outside the curve"),
        ("survival attmeans", "several rows a subject"),
        ("survival events(1)", "several events"),
        ("survival sepevents", "several events"),
        ("survival alpha1", "shared frailty"),
        ("survival reps(50)", "only with ci"),
        ("survival ci reps(50) level(99)", "at least 199"),
        ("survival at(age=(1/200))", "too many"),
    ],
)
def test_mistakes_are_named(fitted, refused, options, message):
    refused(f"stcurve, {options}", message)
