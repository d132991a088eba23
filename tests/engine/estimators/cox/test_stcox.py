"""stcox and predict as a user runs them."""

import math

import numpy as np
import pytest
from pytest import approx

from engine.errors import UserError
from engine.output.figure import Figure
from engine.output.text import as_text

NAN = np.nan


@pytest.fixture
def trial(load):
    random = np.random.default_rng(4)
    x, arm, family = random.normal(size=80), np.arange(80) % 2, np.arange(80) // 4
    times = np.ceil(8 * random.exponential(size=80) / np.exp(x / 2 - arm) / random.gamma(1, 1, 20)[family])
    others = {"w": random.integers(1, 4, 80), "late": (np.arange(80) % 5 == 0) / 2, "id": np.arange(80)}
    session = load(t=np.minimum(times, 25), d=times <= 25, x=x, arm=arm, family=family, **others)
    session.run("stset t, failure(d)")
    return session


def values(session, *names):
    return np.array([session.data.numbers(name) for name in names])


def text_of(entry):
    return " ".join(as_text(entry.blocks).split())


def figure_of(entry):
    return next(block for block in entry.blocks if isinstance(block, Figure))


def test_ties_weights_and_delayed_entry_by_hand(load):
    """With r = exp(b), the sets are 2r + 1 at time 1 and r + 3 at time 2, where the weights 1 and 1 fail.

    The likelihood r/(2r + 1) times r/(r + 3)^2 is highest where 2r^2 - 6r - 6 = 0.
    """
    session = load(
        t=[2, 3, 1, 2, 9], t0=[0, 1, 0, 0, 0], d=[1, 0, 1, 1, 1], x=[0, 0, 1, 1, NAN], w=[1, 2, 1, 1, 1]
    )
    entry = session.run("stset t [fw=w], failure(d) enter(t0)\nstcox x")
    r = (3 + math.sqrt(21)) / 2
    assert "1 row left out for missing values (x: 1)" in text_of(entry)
    assert session.evaluate("exp(_b[x])") == approx(r)
    assert session.evaluate("e(ll)") == approx(math.log(r**2 / (2 * r + 1) / (r + 3) ** 2))
    assert session.evaluate("_se[x]^-2") == approx(2 * r / (2 * r + 1) ** 2 + 6 * r / (r + 3) ** 2)
    assert [session.evaluate(f"e({name})") for name in ("N", "N_sub", "N_fail", "risk")] == [5, 5, 3, 9]
    session.run("predict h, basechazard\npredict m, mgale\npredict c, basehc\npredict s, schoenfeld")
    first, second = 1 / (2 * r + 1), 2 / (r + 3)
    expected = [
        [first + second, first + second, first, first + second, NAN],
        [1 - first - second, -second, 1 - r * first, 1 - r * (first + second), NAN],
        [-r / (r + 3), NAN, first, 3 / (r + 3), NAN],
    ]
    assert values(session, "h", "m", "s") == approx(np.array(expected), nan_ok=True)
    assert session.evaluate("c[3]") == approx(1 - (1 - r * first) ** (1 / r))


@pytest.mark.parametrize("options", ["", "vce(robust)", "vce(cluster family)", "tvc(x) vce(robust)"])
def test_frequency_weights_are_copies(trial, options):
    def results():
        trial.run(f"stcox x i.arm, {options}")
        fit, more = trial.estimates, []
        if "tvc" not in options:
            trial.run("estat phtest, rank\ncapture drop m\npredict m, lmax")
            curve = figure_of(trial.run("estat gofplot")).panels[0].series[0].y
            more = [trial.state.returned.get("chi2", 0), trial.evaluate("m[7]"), curve[-1]]
        return [*fit.b, *fit.V.ravel(), *map(fit.e, ("ll", "N", "N_fail", "chi2")), *more]

    trial.run("streset [fw=w], enter(late)")
    weighted = results()
    trial.run("expand w\nstset t, failure(d) enter(late)")
    assert weighted == approx(results())


def test_a_subjects_values_are_the_same_when_the_records_are_split(trial):
    statistics = ["mgale", "csnell", "deviance", "ldisplace", "lmax", "dfbeta", "scores"]

    def results():
        trial.run("stcox x i.arm, efron\nestat concordance")
        numbers = [trial.evaluate("r(C)")]
        numbers += figure_of(trial.run("estat gofplot")).panels[0].series[0].y.tolist()
        for name in statistics:
            trial.run(f"predict new*, {name}")
            new, exits, ids = values(trial, "new1", "_t", "id")
            assert exits[~np.isnan(new)].sum() == last_exits
            numbers += new[~np.isnan(new)][np.argsort(ids[~np.isnan(new)])].tolist()
            trial.run("drop new*")
        return numbers

    last_exits = values(trial, "_t").sum()
    whole = results()
    trial.run("streset, id(id)\nstsplit p, every(3)\ngsort -p x")
    assert results() == approx(whole)


def test_tvc_is_the_split_model_and_predicts_at_each_rows_time(trial):
    trial.run("streset, id(id)\nstcox x i.arm, tvc(i.arm) texp(ln(_t)) vce(robust)\npredict xb, xb")
    fit = trial.estimates
    trial.run("assert reldif(xb, _b[x]*x + arm*(_b[main:1.arm] + _b[tvc:1.arm]*ln(_t))) < 1e-12")
    assert len(figure_of(trial.run("stcurve, survival at(arm=(0 1))")).panels[0].series) == 2
    trial.run("stsplit, at(failures)\ngenerate both = arm*ln(_t)\nstcox x i.arm both, vce(robust)")
    assert trial.estimates.b[trial.estimates.free()] == approx(fit.b[fit.free()])
    assert trial.evaluate("_se[both]") == approx(fit.look_up("_se[tvc:1.arm]"))


def test_the_null_model_gives_kaplan_meier_and_nelson_aalen_in_each_stratum(trial):
    trial.run("streset, enter(time 6*late)\nstcox, estimate strata(arm)")
    trial.run("predict s, basesurv\npredict h, basechazard\nsts generate km = s na = na, by(arm)")
    assert values(trial, "s", "h") == approx(values(trial, "km", "na"), nan_ok=True)


def test_an_offset(trial):
    trial.run("stcox x arm\ngenerate o = _b[x]*x\npredict full, xb\npredict s, basesurv")
    trial.run("stcox arm, offset(o)\npredict xb, xb\npredict own, xb nooffset\npredict s2, basesurv")
    assert values(trial, "xb", "s2") == approx(values(trial, "full", "s"))
    trial.run("assert own == _b[arm]*arm\npredict se, stdp\nassert reldif(se, _se[arm]*arm) < 1e-12")


def test_frailties_in_predictions(trial):
    trial.run("stcox x, shared(family)\npredict nu, effects\npredict h, basechazard\npredict m, mgale")
    trial.run("predict own, basechazard atfrailty\npredict two, basechazard atfrailty(2)\npredict hr")
    trial.run("predict s, basesurv\npredict sw, basesurv atfrailty(w)")
    nu, h, m, own, two, hr, s, sw, w, d = values(
        trial, "nu", "h", "m", "own", "two", "hr", "s", "sw", "w", "d"
    )
    assert np.array([own, two, sw, m]) == approx(np.array([h * np.exp(nu), 2 * h, s**w, d - hr * own]))
    assert trial.evaluate("e(p_c)") == approx(trial.evaluate("chi2tail(1, 2*(e(ll) - e(ll_c)))/2"))


@pytest.mark.parametrize("scale", ["", "log", "km", "rank", "time(root)"])
def test_the_test_of_proportional_hazards(trial, scale):
    from scipy.stats import rankdata

    trial.run("generate root = sqrt(t)\nstcox x\npredict r, scaledsch\nsts generate f = f")
    r, t, f = values(trial, "r", "t", "f")[:, trial.data.numbers("d") == 1]
    g = {"": t, "log": np.log(t), "km": f, "rank": rankdata(t)}.get(scale, np.sqrt(t))
    points = figure_of(trial.run(f"estat phtest, detail plot(x) {scale}")).panels[0].series[0]
    assert np.array([points.x, points.y]) == approx(np.array([g, r]))
    chi2 = ((g - g.mean()) @ r) ** 2 / (len(r) * trial.evaluate("_se[x]^2") * len(r) * g.var())
    assert trial.state.returned["phtest"].values[0, :2] == approx([np.corrcoef(g, r)[0, 1], chi2])
    assert trial.evaluate("r(chi2)") == approx(chi2)


def test_a_categorical_covariate_gets_a_panel_for_each_level(trial):
    trial.run("stcox x i.w")
    for text, titles in {"w": ["w: 2", "w: 3"], "3.w": ["w: 3"]}.items():
        assert [panel.title for panel in figure_of(trial.run(f"estat phtest, plot({text})")).panels] == titles


def test_the_plots_by_group(trial):
    trial.run("sts generate km = s, by(arm)\nstcox i.arm")
    fitted = figure_of(trial.run("stcurve, survival at(arm=1)")).panels[0].series[0]
    observed, predicted = figure_of(trial.run("stcoxkm, by(arm)")).panels[0].series[2:]
    km = np.unique(values(trial, "km")[0, (values(trial, "arm", "d") == 1).all(axis=0)])[::-1]
    assert predicted.y == approx(fitted.y)
    assert observed.y[1 : len(km) + 1] == approx(km)
    lines = [s for s in figure_of(trial.run("stphplot, by(arm)")).panels[0].series if s.kind == "line"]
    assert lines[1].y == approx(-np.log(-np.log(km)))
    for fit, plot in {"x, strata(arm)": "strata(arm)", "x if arm == 1": "by(arm)"}.items():
        trial.run(f"stcox {fit}")
        curve = figure_of(trial.run("stcurve, survival at(x=0)")).panels[0].series[-1]
        line = figure_of(trial.run(f"stphplot, {plot} adjustfor(x, atzeros) nonegative")).panels[0].series[-1]
        assert np.exp(-np.exp(line.y)) == approx(curve.y[1 : len(line.y) + 1])


def test_concordance_of_other_subjects(trial):
    trial.run("stcox x if id < 40\nestat concordance")
    assert trial.evaluate("r(N)") == 40
    trial.run("estat concordance if id >= 30, all gheller se")
    assert trial.evaluate("r(N)") == 50 and 0 < trial.evaluate("r(K_s_se)") < 0.2


def test_bands_and_envelopes(trial):
    trial.run("stcox x, strata(arm)")
    band, curve = figure_of(trial.run("stcurve, survival ci reps(39) seed(1)")).panels[0].series[:2]
    assert (band.low <= curve.y).all() and (curve.y <= band.high).all() and (band.low < band.high).any()
    assert figure_of(trial.run("estat gofplot, envelope reps(39) seed(1)")).panels[0].series[0].kind == "band"


def test_repeated_failures_have_a_residual_for_each_spell(trial):
    trial.run("replace t = t + id/100\nstset t, id(family) failure(d) exit(time .)\nstcox x")
    residuals = trial.estimates.model.cox_snell(trial.estimates, trial.data)
    assert np.isfinite(residuals.upper).sum() == trial.evaluate("e(N_fail)") == approx(residuals.lower.sum())
    assert "samples of clusters" in text_of(trial.run("stcurve, cumhaz ci reps(39) seed(1)"))
    with pytest.raises(UserError, match="one record a subject"):
        trial.run("estat gofplot, envelope")


def test_trouble_is_named_wherever_the_fit_is_used(trial):
    trial.run("generate spared = !d\ngenerate twice = 2*x")
    text = text_of(trial.run("stcox x twice spared"))
    assert "no finite estimate for spared" in text and "twice omitted" in text
    for command in ("stcox", "predict df*, dfbeta", "estat phtest, detail", "estat concordance"):
        assert "no finite estimate for spared" in text_of(trial.run(command))
    assert "did not converge" in text_of(trial.run("stcox x, iterate(1)"))
    assert trial.evaluate("e(converged)") == 0


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("stcox", "add the option estimate"),
        ("stcox x\nstcox, efron", "Name the covariates"),
        ("stcox x if !d", "no failures"),
        ("streset [fw=w]\nstcox x, efron", "efron cannot be used with weights"),
        ("streset [pw=w]\nstcox x, vce(oim)", "pweights need robust"),
        ("stcox x, exactm vce(robust)", "no score residuals"),
        ("stcox x, exactp tvc(x)", "exactp cannot be used with tvc"),
        ("stcox x, noadjust", "for robust"),
        ("stcox x, vce(bootstrap)", "bootstrap is not a choice"),
        ("stcox x, shared(family) strata(arm)", "cannot be used with strata"),
        ("stcox x if family == 1, shared(family)", "several groups"),
        ("streset, enter(late)\nstcox x, shared(family)", "delayed entry or gaps, as in rows 1, 6"),
        ("stcox x, tvc(x) texp(ln(_t - 1))", "not finite at the time 1"),
        ("svy: stcox x", "Survey estimation"),
        ("stcox x\nlassogof", "Lasso"),
        ("stcox x, tvc(x)\npredict r, deviance", "stsplit"),
        ("stcox x, tvc(x)\nestat phtest", "stsplit"),
        ("stcox x, tvc(x)\nestat concordance", "no single prediction"),
        ("stcox x, exactp\npredict r, schoenfeld", "not available after exactp"),
        ("stcox x\npredict r, effects", "shared frailty"),
        ("stcox x\npredict r, mgale nooffset", "only with hr"),
        ("stcox x, shared(family)\npredict r, basesurv atfrailty(0)", "above zero"),
        ("stcox x arm\npredict r, dfbeta", "2 new names"),
        ("stcox, estimate\nestat phtest", "needs a model with covariates"),
        ("stcox x\nreplace x = 0 in 1\npredict r, mgale", "values of x differ"),
        ("stcox x\nestat phtest, time(x)", "only rises or only falls"),
        ("stcox x i.w\nestat phtest, plot(1.w)", "Choose x, 2.w or 3.w"),
        ("stcox x, strata(arm)\nestat concordance, gheller", "not available with strata"),
        ("streset, enter(late)\nstcox x\nestat concordance", "delayed entry"),
        ("streset [fw=w]\nstcox x\nestat concordance", "weighted"),
        ("streset, enter(late)\nstcox x\nestat gofplot, envelope", "no late entry"),
    ],
)
def test_refusals(trial, commands, message):
    with pytest.raises(UserError, match=message):
        trial.run(commands)


def test_the_observed_curve_is_pale_where_two_subjects_are_left(load):
    session = load(t=[1, 2, 3, 4, 5, 6] * 2, arm=[0] * 6 + [1] * 6, d=[1, 0, 1, 0, 1, 0] * 2)
    figure = figure_of(session.run("stset t, failure(d)\nstcoxkm, by(arm)"))
    assert {series.pale_after for series in figure.panels[0].series} == {4}
    assert "Pale line" in figure.note
