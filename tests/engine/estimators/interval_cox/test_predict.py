"""Predictions against plain loops over the saved baseline."""

import numpy as np
import pytest

from engine.data.readers import read_dataset
from engine.language.design import Part

VISITS = "id(id) time(time) status(status)"


def saved_jumps(tmp_path):
    saved = read_dataset(tmp_path / "base.dta")
    return saved["_time"].values, np.nan_to_num(saved["_basehc"].values, nan=np.inf), saved


def farrington(lower, upper):
    s, t = np.exp(-lower), np.exp(-upper)
    return 1 - lower if s == t else (-s * lower + (t * upper if t else 0)) / (s - t)


def columns(session, *names):
    return [session.data[name].values for name in names]


def test_one_row_a_subject_with_strata_and_tvc(ascites, tmp_path):
    ascites.run(
        "stintcox bili, interval(ltime rtime) strata(female) tvc(albumin) texp(sqrt(_t)) saving(base)"
    )
    ascites.run("gsort -bili\npredict c*, csnell\npredict m, mgale\npredict s*, basesurv\npredict j*, basehc")
    ascites.run("predict x*, xb\npredict e*, stdp\npredict r*")
    times, jumps, saved = saved_jumps(tmp_path)
    (b, c), variance = ascites.estimates.b, ascites.estimates.V
    for row in range(0, len(ascites.data), 5):
        at = {name: ascites.data[name].values[row] for name in ascites.data.names}
        level = f" = {ascites.data.show('female', at['female'])}"
        own = np.array([stratum.endswith(level) for stratum in saved["_stratum"].values])
        risks = jumps * np.exp(b * at["bili"] + c * at["albumin"] * np.sqrt(times))
        hazards = []
        for end, t in (("1", at["ltime"]), ("2", at["rtime"])):
            if np.isnan(t):
                assert at["s2"] == 0
                assert np.isnan([at["c2"], at["x2"], at["e2"]]).all()
                hazards.append(np.inf)
                continue
            hazards.append(risks[own & (times <= t)].sum())
            x = np.array([at["bili"], at["albumin"] * np.sqrt(t)])
            expected = [np.exp(-jumps[own & (times <= t)].sum()), x @ (b, c), np.sqrt(x @ variance @ x)]
            assert [at[name + end] for name in "sxe"] == pytest.approx(expected)
            assert at["r" + end] == pytest.approx(np.exp(at["x" + end]))
            if np.isfinite(hazards[-1]):
                assert [at["c" + end], at["j" + end]] == pytest.approx(
                    [hazards[-1], jumps[own & (times == t)].sum()]
                )
        assert at["m"] == pytest.approx(farrington(*hazards))


@pytest.mark.parametrize("rule", ["previous", "nearleft", "nearright", "nearest", "first"])
def test_one_row_a_visit(visits, tmp_path, rule):
    visits.run(f"gsort -time\nstintcox marker, {VISITS} tvcovimpute({rule}) saving(base)")
    visits.run("sort id time\npredict c, csnell\npredict m, mgale\npredict whole, mgale subject")
    times, jumps, _ = saved_jumps(tmp_path)
    ids, time, status, marker, c, m, whole = columns(
        visits, "id", "time", "status", "marker", "c", "m", "whole"
    )
    paths = []
    for subject in np.unique(ids):
        own = np.flatnonzero(ids == subject)
        gaps = times[:, None] - time[own]
        holding = {
            "previous": np.maximum((gaps > 0).sum(axis=1) - 1, 0),
            "nearleft": np.maximum((gaps >= 0).sum(axis=1) - 1, 0),
            "nearright": np.minimum((gaps > 0).sum(axis=1), len(own) - 1),
            "nearest": np.abs(gaps).round(9).argmin(axis=1),
            "first": np.zeros(len(times), int),
        }[rule]
        paths.append(marker[own][holding])
        risks = jumps * np.exp(visits.estimates.b[0] * paths[-1])
        hazards = [0, *(risks[times <= t].sum() for t in time[own])]
        assert np.nan_to_num(c[own], nan=np.inf, posinf=np.inf) == pytest.approx(hazards[1:])
        assert m[own] == pytest.approx([farrington(*hazards[i : i + 2]) for i in range(len(own))])
        ends = hazards[-2:] if status[own[-1]] else (hazards[-1], np.inf)
        assert whole[own] == pytest.approx([np.nan] * (len(own) - 1) + [farrington(*ends)], nan_ok=True)
    means = visits.estimates.model.time_means(visits.estimates, visits.data)
    assert means(Part("marker"), times) == pytest.approx(np.mean(paths, axis=0))


def test_only_the_linear_prediction_reaches_outside_the_sample(ascites, refused):
    ascites.run("stintcox bili i.stage if _n > 10 & stage < 3, interval(ltime rtime)")
    ascites.run("generate used = e(sample)\npredict m, mgale\npredict xb, xb\npredict some if _n < 5, xb")
    ascites.run("assert used == (_n > 10 & stage < 3)\nassert missing(m) == !used")
    ascites.run("assert missing(xb) == (stage == 3)\nassert missing(some) if _n >= 5")
    refused("predict m, mgale", "already a variable m")
    refused("predict s, basesurv", r"2 new names, or a stub such as s\*")
    refused("predict a b, xb", "one new name")
    refused("predict d, deviance", "no option deviance")
    ascites.run("drop if used & mod(_n, 50) == 0")
    refused("predict m2, mgale", "data have changed since the fit")


def test_several_events(events, refused):
    events.run("stmgintcox hba1c (2: sbp, tvc(sbp)), id(id) event(event) interval(ltime rtime)")
    events.run('predict m, mgale\npredict first, xb event("Retinopathy")\npredict both*, xb')
    events.run("predict third, xb equation(#3)\npredict s*, basesurv event(#2)")
    events.run("""
        assert missing(first) == (event == 2) & missing(s1) == (event == 1)
        assert abs(first - _b[Retinopathy:hba1c] * hba1c) < 1e-12 & first == both1 if event == 1
        assert abs(third - _b[tvc_Nephropathy:sbp] * sbp) < 1e-12
        assert abs(both1 - [2]hba1c * hba1c - [2]sbp * sbp - third * ltime) < 1e-12 if event == 2
    """)
    refused("predict q, mgale equation(#1)", "only with hr, xb or stdp")
    refused("predict q, event(9)", "no event 9")
    events.run("stintcox hba1c if event == 1, interval(ltime rtime)\npredict alone, mgale")
    events.run("assert abs(m - alone) < 1e-9 if event == 1")
