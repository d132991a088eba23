import numpy as np
import pytest

FIT = "stpm i.hormon nodes, scale(hazard) df(3)"
# R's survival 3.5-3, survreg on the ascites example: ll, 1/scale, -coefficients/scale, the last one's error.
SURVREG = {
    "hazard": [-292.7146905607, 0.9997685100, -3.0154227848, 0.0951903594, 0.1052131133, 0.0199278499],
    "odds": [-291.5926647418, 1.1613813345, -3.1768640702, 0.0064083292, 0.1656117979, 0.0382813521],
    "normal": [-292.5540207811, 0.6333281384, -1.8064869007, 0.0262219915, 0.0932223152, 0.0200520846],
}


def summary(session, command):
    session.run(command)
    return [session.evaluate(name) for name in ("e(ll)", "_b[xb:nodes]", "_se[xb:nodes]")]


@pytest.mark.parametrize("scale", SURVREG)
@pytest.mark.parametrize("times", ["interval(ltime rtime)", "left(start)"])
def test_one_degree_of_freedom_is_survreg_on_interval_censored_data(ascites, scale, times):
    ascites.run("generate event = rtime < .\ngenerate last = cond(event, rtime, ltime)")
    ascites.run(
        f"generate start = ltime if event\nstset last, failure(event)\nstpm treat bili, sc({scale}) "
        f"df(1) {times}"
    )
    names = "e(ll)", "[s0]_cons", "[xb]_cons", "[xb]treat", "[xb]_b[bili]", "_se[bili]"
    assert [ascites.evaluate(name) for name in names] == pytest.approx(SURVREG[scale], abs=1e-8)


def test_stata_figures_recorded_in_the_tests_of_flexsurv(session, shared):
    session.run(f'import delimited "{shared}/data/gbsg.csv"\nstset recyrs, failure(censrec)')
    session.run("stpm, scale(hazard) df(3) noorthog")
    gap = session.estimates.b - [3.476179, 0.567432, -0.3420749, -1.728339]
    assert np.abs(gap / np.sqrt(np.diag(session.estimates.V))).max() < 1e-4
    session.run("stpm i.group, scale(hazard) df(3) stratify(i.group)")
    assert session.evaluate("e(ll)") == pytest.approx(-607.47942, abs=1e-5)


@pytest.mark.parametrize(
    "variant",
    [
        f"{FIT} noorthog",
        f"{FIT} technique(bhhh)",
        f"{FIT} technique(dfp)",
        f"{FIT} technique(bfgs 3 bhhh 2) mlmaxopts(difficult iterate(99))",
        "stpm i.hormon nodes, scale(h) knots(%33 67)",
        "stpm i.hormon nodes, scale(h) stpmdf(3) nolog",
        "xi: stpm i.hormon nodes, scale(h) df(3)",
        f"gsort -age\n{FIT}",
        f"replace nodes = nodes + 1e6\n{FIT}",
        f"stset years, failure(recur) scale(1e-6)\n{FIT}",
        f"stset years, failure(recur) id(id)\nstsplit part, at(1 2.5)\n{FIT}",
        f"generate upper = years if recur\n{FIT} interval(years upper)",
    ],
)
def test_the_same_model_in_another_form(gbsg, variant):
    expected = summary(gbsg, FIT)
    assert summary(gbsg, variant) == pytest.approx(expected, rel=1e-8)
    assert gbsg.evaluate("e(converged)") == 1


def test_knots_in_each_form(gbsg):
    expected = summary(gbsg, "stpm nodes, scale(odds) knots(l 2 1)")
    assert summary(gbsg, f"stpm nodes, scale(odds) knots(0 {np.log(2):.17g})") == pytest.approx(expected)
    drawn = [
        summary(gbsg, f"set seed {seed}\nstpm nodes, scale(odds) knots(u 2 10 90)") for seed in (1, 2, 1)
    ]
    assert drawn[0] == drawn[2] != drawn[1]


def test_q_turns_plain_coefficients_into_orthogonal_ones(gbsg):
    gbsg.run("stpm, scale(normal) df(4) noorthog")
    plain = gbsg.estimates.b
    gbsg.run("stpm if _n > 0, scale(normal) df(4)")
    assert gbsg.estimates.e("Q").values @ plain == pytest.approx(gbsg.estimates.b)
    gbsg.run("stpm if age > 50, scale(normal) df(2)\nassert missing(_rcs2) == (age <= 50)")
    assert "_rcs3" not in gbsg.data
    gbsg.run("stpm if age > 50, scale(normal) df(2) all\npredict z, spline")
    gbsg.run("assert abs(z - [s0]_cons * _rcs1 - [s1]_cons * _rcs2 - [xb]_cons) < 1e-12")


def test_late_entry_by_left_and_by_stset(gbsg):
    gbsg.run("generate entry = years / 2 if !recur & mod(id, 2)")
    by_left = summary(gbsg, f"{FIT} left(entry)")
    gbsg.run("replace entry = 0 if missing(entry)\nstset years, failure(recur) enter(time entry)")
    assert by_left == pytest.approx(summary(gbsg, FIT))


def test_theta(gbsg):
    fit = "stpm i.hormon nodes, df(2) scale"
    assert summary(gbsg, f"{fit}(odds) theta(1e-9)") == pytest.approx(
        summary(gbsg, f"{fit}(hazard)"), rel=1e-7
    )
    best = summary(gbsg, f"{fit}(odds) theta(est)")[0]
    theta, error = gbsg.evaluate("e(theta)"), gbsg.evaluate("_se[/lntheta]")
    around = [
        summary(gbsg, f"{fit}(odds) theta({theta * np.exp(step):.17g})")[0] for step in (-0.01, 0, 0.01)
    ]
    assert around[1] == pytest.approx(best, abs=1e-9)
    assert (-np.diff(around, 2)[0] / 0.01**2) ** -0.5 == pytest.approx(error, rel=1e-3)


def test_theta_that_runs_to_zero_is_said_so(load, shown):
    # Uniform times have a lighter tail than any positive theta allows.
    load(t=np.linspace(0.01, 1, 200)).run("stset t")
    assert "fit scale(hazard) instead" in shown("stpm, scale(odds) df(1) theta(est)")


@pytest.mark.parametrize("variance", ["", "robust", "cluster(grade3)"])
def test_frequency_weights_equal_repeated_rows(gbsg, variance):
    gbsg.run(
        "generate w = 1 + mod(id, 3)\ngenerate grade3 = mod(id, 40)\nstset years [fweight = w], "
        "failure(recur)"
    )
    weighted = [*summary(gbsg, f"{FIT} {variance}"), gbsg.evaluate("e(N)")]
    gbsg.run("expand w\nstset years, failure(recur)")
    assert weighted == pytest.approx([*summary(gbsg, f"{FIT} {variance}"), gbsg.evaluate("e(N)")])


def test_robust_errors_do_not_shrink_when_each_subject_is_copied(gbsg):
    robust = summary(gbsg, f"{FIT} vce(robust)")[1:]
    assert summary(gbsg, f"generate w = 3\nstset years [pweight = w], f(recur)\n{FIT}")[1:] == pytest.approx(
        robust
    )
    assert summary(gbsg, f"expand 2\nstset years, f(recur)\n{FIT} vce(cluster id)")[1:] == pytest.approx(
        robust
    )


def test_stratifying_on_everything_is_a_fit_in_each_group(gbsg):
    fit = "scale(odds) df(1)"
    apart = sum(summary(gbsg, f"stpm nodes if hormon == {arm}, {fit}")[0] for arm in (0, 1))
    assert summary(gbsg, f"stpm i.hormon##c.nodes, {fit} stratify(i.hormon)")[0] == pytest.approx(apart)
    gbsg.run(f"xi: stpm nodes i.grade, {fit} stratify(i.grade)\ntest [s0]_Igrade_2 [s0]_Igrade_3")
    assert gbsg.evaluate("r(df)") == 2


def test_reproducing_a_model_from_its_spline(gbsg):
    ll, b, _ = summary(gbsg, "stpm i.hormon nodes, scale(odds) df(3)")
    gbsg.run(
        "predict sp, spline zero\npredict dz, dzdy\npredict xb, xb noconstant\nmatrix Q = e(Q)\npredict s, s"
    )
    gbsg.run(
        "stpm, offset(xb) spline(sp dz) q(Q) noconstant\npredict again, survival\nassert abs(s - "
        "again) < 1e-12"
    )
    assert gbsg.evaluate("e(dev)") == pytest.approx(-2 * ll)
    assert summary(gbsg, "stpm i.hormon nodes, spline(sp dz) scale(o) q(Q)")[:2] == pytest.approx([ll, b])
    assert gbsg.evaluate("[xb]_cons") == pytest.approx(0, abs=1e-8)


def test_an_effect_that_varies_with_time_is_never_shown_as_one_ratio(gbsg, shown):
    text = shown(f"{FIT} stratify(i.hormon) eform")
    assert gbsg.state.returned["table"].column_names == ("xb:nodes",)
    assert "The effect of hormon varies with time" in text
    assert "hormon" in shown("coefplot")
    assert sum(len(series.x) for series in gbsg.state.graph.panels[0].series) == 1


def test_replay_and_ratios(gbsg, shown):
    assert "s2 (spline)" in shown(FIT)
    fitted = gbsg.estimates
    assert f"{np.exp(fitted.look_up('nodes')):.7g}" in shown("stpm, eform level(90)")
    assert gbsg.estimates is fitted
    assert "Coefficients are shown" in shown("stpm nodes, scale(normal) df(2) eform")


@pytest.mark.parametrize(
    ("before", "options", "message"),
    [
        (
            "replace years = 1 + (years > 2)\nstreset",
            "scale(h) df(3)",
            "too few distinct event times for 2 interior knots",
        ),
        ("", "scale(h) knots(l 1 1)", "Knots coincide at time 1;"),
        ("", "scale(h) knots(l 1 50)", "knot at time 50 lies outside"),
        ("", "scale(h) knots(3)", "Plain numbers are log times"),
        ("", "scale(h) knots(u 2 90 10)", "two rising centiles"),
        (
            "generate start = cond(_n == 4, years + 1, .)",
            "scale(h) df(2) left(start)",
            "start is above _t in row 4",
        ),
        ("", "scale(h) df(7)", "at most 6"),
        ("", "scale(h) df(2) knots(1)", "exclude each other"),
        ("", "scale(h)", "how flexible"),
        ("", "df(2)", "Choose a scale"),
        ("", "scale(n) df(2) theta(2)", r"only with scale\(odds\)"),
        ("replace recur = 0\nstreset", "scale(h) df(2)", "no events"),
        ("stset, clear", "scale(h) df(2)", "stset"),
    ],
)
def test_bad_input(gbsg, refused, before, options, message):
    gbsg.run(before)
    refused(f"stpm nodes, {options}", message)


@pytest.mark.parametrize("scale", SURVREG)
def test_a_group_with_no_events_is_named(gbsg, shown, scale):
    gbsg.run("generate lucky = !recur & mod(id, 9) == 0")
    assert "no finite estimate for xb:1.lucky:" in shown(f"stpm i.lucky nodes, scale({scale}) df(2)")


def test_warnings(load, shown):
    session = load(t=np.r_[np.linspace(1, 1.2, 50), np.linspace(9, 11, 50)])
    assert "hazard is negative at some times" in shown("stset t\nstpm, scale(hazard) df(5)")
    assert "hazard is negative" not in shown("stpm, scale(hazard) df(1)")
    assert "did not converge" in shown("stpm, scale(hazard) df(2) mlmaxopts(iterate(1))")
    assert session.evaluate("e(converged)") == 0


@pytest.mark.parametrize("seed", range(12))
def test_ordinary_data_converge_with_no_help(load, seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([60, 400]))
    x = random.normal(2000, 8, count)
    time = 10.0 ** random.integers(-3, 5) * (
        random.exponential(size=count) * np.exp((x - 2000) / 10)
    ) ** random.uniform(0.2, 3)
    limit = np.quantile(time, random.uniform(0.5, 1))
    session = load(
        x=x,
        t=np.minimum(time, limit),
        d=time < limit,
        lo=np.where(time < limit, time * random.uniform(0, 1, count), np.nan),
    )
    session.run("stset t, failure(d)")
    for scale in SURVREG:
        for options in (f"df({1 + seed % 5})", "df(2) left(lo)"):
            session.run(f"stpm x, scale({scale}) {options}\nassert e(converged) & _se[x] > 0")
