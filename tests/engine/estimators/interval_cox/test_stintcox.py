import numpy as np
import pytest
from scipy.stats import chi2

FIT = "stintcox i.treat bili i.stage, interval(ltime rtime)"
VISITS = "id(id) time(time) status(status)"


def values(session, *expressions):
    return [session.evaluate(expression) for expression in expressions]


def test_current_status_at_one_time_is_the_complementary_log_log_model(load):
    # Of ten subjects in each group, three and six had the event by the one visit.
    event = np.array([1] * 3 + [0] * 7 + [1] * 6 + [0] * 4)
    session = load(lo=1 - event, hi=np.where(event, 1, np.nan), x=[0] * 10 + [1] * 10)
    session.run("stintcox x, interval(lo hi)")
    error = np.sqrt(sum(p / (10 * (1 - p) * np.log(1 - p) ** 2) for p in (0.3, 0.6)))
    likelihood = sum(10 * (p * np.log(p) + (1 - p) * np.log(1 - p)) for p in (0.3, 0.6))
    expected = [np.log(np.log(0.4) / np.log(0.7)), error, likelihood, 9, 11]
    assert values(session, "_b[x]", "_se[x]", "e(ll)", "e(N_lc)", "e(N_rc)") == pytest.approx(
        expected, rel=1e-8
    )


def test_a_text_covariate_is_categorical(ascites, shown):
    ascites.run(FIT)
    expected = ascites.estimates.b
    assert "Stage (vs a) b" in shown(
        'generate Stage = cond(stage == 1, "a", cond(stage == 2, "b", "c"))\n'
        + FIT.replace("i.stage", "Stage")
    )
    assert ascites.estimates.b == pytest.approx(expected)


def test_no_covariates_is_a_model(ascites, shown):
    assert "no covariates" in shown("stintcox, interval(ltime rtime)")
    null = ascites.evaluate("e(ll)")
    ascites.run(f"{FIT} lrmodel")
    ll, ll_0, statistic, p, kind = values(ascites, "e(ll)", "e(ll_0)", "e(chi2)", "e(p)", "e(chi2type)")
    assert (ll_0, statistic, p) == pytest.approx((null, 2 * (ll - null), chi2.sf(2 * (ll - null), 4)))
    assert kind == "LR"


def test_the_tests_of_proportional_hazards(ascites):
    ascites.run(FIT)
    main = ascites.evaluate("e(ll)")
    ascites.run(f"{FIT} tvc(bili)")
    assert ascites.evaluate("e(chi2_tvc)") == pytest.approx(
        ascites.evaluate("(_b[tvc:bili] / _se[tvc:bili])^2")
    )
    ascites.run(f"{FIT} tvc(bili) lrphtest")
    assert ascites.evaluate("e(chi2_tvc)") == pytest.approx(2 * (ascites.evaluate("e(ll)") - main))
    assert values(ascites, "e(phtest)", "e(df_tvc)", "e(k_eq)", "e(texp)") == ["LR", 1, 2, "_t"]


def test_texp_keeps_the_scalars_that_it_was_fitted_with(ascites):
    ascites.run(
        f"scalar cut = 3\n{FIT} tvc(bili) texp(_t > cut)\npredict a*, xb\nscalar cut = 0\npredict b*, xb"
    )
    assert ascites.data["a1"].values == pytest.approx(ascites.data["b1"].values)
    assert (ascites.data["ltime"].values < 3).any()


def test_replay_changes_the_variance_only_with_post(ascites, shown):
    ascites.run(f"{FIT} vce(robust)")
    robust = ascites.estimates.V
    ascites.run(FIT)
    first = ascites.estimates
    assert "Robust std. err." in shown("stintcox, vce(robust) nohr")
    assert ascites.estimates is first
    assert ascites.state.returned["table"].values[1, 1] == pytest.approx(np.sqrt(robust[1, 1]))
    assert "OPG Wald chi2(4)" in shown("sort age\nstintcox, vce(cluster id, post)")
    assert pytest.approx(robust) == ascites.estimates.V
    assert values(ascites, "e(vce)", "e(clustvar)", "e(N_clust)") == ["cluster", "id", len(ascites.data)]
    ascites.run("stintcox, vce(opg, stepsize(fixed 3) post)")
    assert values(ascites, "e(delta)", "e(delta_n)") == pytest.approx([3, 3 / np.sqrt(len(ascites.data))])
    assert "clustvar" not in ascites.estimates.stored


def test_replay_refuses_what_needs_a_new_fit(ascites, refused, shown):
    ascites.run(FIT)
    refused("stintcox, strata(female)", "needs a new fit")
    ascites.run("replace bili = 1 in 1")
    refused("stintcox, vce(oim)", "values of bili differ")
    assert "Hazard ratio" in shown("drop _all\nstintcox")


def test_reporting_options(ascites, shown):
    ascites.run(FIT)
    assert "Number of obs" not in shown("stintcox, noheader")
    assert "90% conf. interval" in shown("stintcox, level(90)")
    assert "conf. interval" not in shown("stintcox, noci")
    assert "_b[3.stage]" in shown("stintcox, coeflegend")
    assert "(reference)" in shown("stintcox, baselevels")
    assert "stage (vs 1) 2" in shown("stintcox, nofvlabel")
    assert f" {ascites.evaluate('_b[bili]'):.2f} " in shown("stintcox, nohr cformat(%5.2f)")
    assert "search() in vce() not needed" in shown("stintcox, vce(opg, search(bracket))")


def test_the_log_options(ascites):
    em = f"{FIT} technique(em) noemhsgtolerance emiterate(25)"
    assert [line.split(":")[0] for line in ascites.run(f"{em} emlog(10)").log.splitlines()[1:-1]] == [
        f"Iteration {number}" for number in (0, 10, 20, 25)
    ]
    assert "\n......\nIteration 25" in ascites.run(f"{em} emdots(5)").log
    assert ascites.run(f"{em} nolog emlog(1)").log == ""
    assert ascites.run(f"{FIT} noemlog").log == "Computing standard errors: done\n"
    assert "standard errors: ...." in ascites.run(f"{FIT} vce(, stepsize(fixed))").log
    assert "standard errors" not in ascites.run(f"{FIT} novcedots").log


def test_favorspeed_loosens_the_settings(ascites):
    ascites.run(f"{FIT} technique(em) favorspeed")
    stored = "e(emtolerance)", "e(emltolerance)", "e(vcetolerance)", "e(noemhsgtolerance)", "e(delta)"
    assert values(ascites, *stored) == [1e-4, 1e-4, 1e-4, 1, 5]


@pytest.mark.parametrize("start", ["b0", "b0, skip", "bili=0.25 1.treat=-1", "-1 0.25 0 0, copy"])
def test_starting_values(ascites, start):
    ascites.run(f"{FIT}\nmatrix b0 = e(b)")
    expected = ascites.evaluate("_b[bili]") if "b0" in start else 0.25
    ascites.run(f"{FIT} from({start}) technique(em) emiterate(0)")
    assert ascites.evaluate("_b[bili]") == pytest.approx(expected)


def test_saving_writes_the_jumps_of_the_baseline(ascites):
    ascites.run(f"{FIT} saving(base)\npredict h*, basechazard")
    times, hazards = ascites.data["ltime"].values, ascites.data["h1"].values
    ascites.run("use base, clear")
    saved = ascites.data
    assert [saved["_basehc"].values[saved["_time"].values <= t].sum() for t in times] == pytest.approx(
        hazards
    )


def test_by_and_statsby_fit_each_group(ascites):
    ascites.run("stintcox bili if female == 1, interval(ltime rtime)")
    expected = ascites.evaluate("_b[bili]")
    ascites.run("bysort female: stintcox bili, interval(ltime rtime)")
    assert ascites.evaluate("_b[bili]") == pytest.approx(expected)
    ascites.run("statsby _b, by(female) clear: stintcox bili, interval(ltime rtime)")
    assert ascites.data["_b_bili"].values[1] == pytest.approx(expected)


def test_visits_in_any_order_equal_their_one_row_form(visits):
    visits.run(f"set seed 1\ngenerate u = runiform()\nsort u\nstintcox i.treat age, {VISITS}")
    long = visits.estimates
    visits.run("""
        egen lo = max(cond(status == 0, time, .)), by(id)
        egen hi = min(cond(status == 1, time, .)), by(id)
        bysort id: keep if _n == 1
        stintcox i.treat age, interval(lo hi)
    """)
    assert visits.estimates.b == pytest.approx(long.b)
    assert pytest.approx(long.V) == visits.estimates.V
    assert visits.evaluate("e(N)") == long.number("N_sub")


def test_a_row_without_status_carries_covariates_only_when_asked(visits):
    visits.run("bysort id (time): replace status = . if _n == 2 & _N > 2\ncount if missing(status)")
    blank = visits.evaluate("r(N)")
    visits.run(f"stintcox marker, {VISITS}")
    without = visits.estimates
    visits.run(f"stintcox marker, {VISITS} statussysmissok")
    assert visits.evaluate("e(N)") == without.number("N") + blank
    assert visits.evaluate("e(N_int)") == without.number("N_int")
    assert visits.evaluate("e(ll)") != pytest.approx(without.number("ll"))
    assert values(visits, "e(tvvariables)", "e(tvcovimpute)") == ["marker", "nearleft"]
    visits.run(f"replace status = .a if missing(status)\nstintcox marker, {VISITS} statussysmissok")
    assert visits.evaluate("e(ll)") == without.number("ll")


def test_visits_after_the_event_are_left_out(visits, shown):
    visits.run(f"stintcox marker, {VISITS}")
    expected = values(visits, "e(ll)", "e(N)")
    visits.run(
        "expand 2 if status == 1, generate(late)\nreplace time = time + 1 if late\nreplace status = 0 if late"
    )
    assert "goes back to 0 after an event" in shown(f"stintcox marker, {VISITS}")
    assert values(visits, "e(ll)", "e(N)") == expected
