import numpy as np
import pytest
from scipy import integrate, special, stats

MODELS = ["scale(hazard)", "scale(odds)", "scale(odds) theta(est)", "scale(normal)"]


def predicted(session, options):
    session.run(f"capture drop p\npredict p, {options}")
    return session.data["p"].values


@pytest.fixture(params=MODELS)
def fitted(gbsg, request):
    gbsg.run(f"keep if mod(id, 2)\nstpm i.hormon nodes, {request.param} df(3) stratify(i.hormon)")
    return gbsg


def test_the_functions_agree_with_each_other(fitted):
    s = predicted(fitted, "survival time(2)")
    slope = (predicted(fitted, "failure time(2.00001)") - predicted(fitted, "failure time(1.99999)")) / 2e-5
    expected = {
        "density": slope,
        "hazard": slope / s,
        "cumhazard": np.log(-np.log(s)),
        "cumodds": np.log((1 - s) / s),
        "normal": stats.norm.isf(s),
        "dzdy": (predicted(fitted, "spline time(2.00001)") - predicted(fitted, "spline time(1.99999)"))
        / 1e-5,
    }
    for statistic, values in expected.items():
        assert predicted(fitted, f"{statistic} time(2)") == pytest.approx(values, rel=1e-6)
    assert (predicted(fitted, "survival time(0)") == 1).all()
    effect = predicted(fitted, "spline at(hormon 1)") - predicted(fitted, "spline at(hormon 0)")
    assert predicted(fitted, "tvc(hormon)") == pytest.approx(effect)


def test_centiles_invert_the_survivor_function(fitted):
    fitted.run(
        "generate share = 100 * _n / (_N + 1) in 2/l\nreplace share = 1e-6 in 1\npredict q, centile(share)"
    )
    assert predicted(fitted, "failure time(q)") == pytest.approx(fitted.data["share"].values / 100, rel=1e-9)


def test_standard_errors_against_predictnl(fitted):
    for options, expression in (
        ("centile(40)", "ln(predict(centile(40)))"),
        ("hazard", "ln(predict(hazard))"),
        ("rmst time(4)", "predict(rmst time(4))"),
    ):
        fitted.run(f"capture drop g e\npredictnl g = {expression}, se(e)")
        assert predicted(fitted, f"{options} stdp") == pytest.approx(fitted.data["e"].values, rel=1e-5)


def test_the_restricted_mean_is_the_area_under_the_curve(fitted):
    fitted.run("keep in 1/3")
    area, _ = integrate.quad_vec(lambda t: predicted(fitted, f"survival time({t:.17g})"), 0, 5, epsabs=1e-9)
    assert predicted(fitted, "rmst time(5)") == pytest.approx(area, rel=1e-8)


def test_the_weibull_in_closed_form(gbsg):
    gbsg.run("stpm nodes, scale(hazard) df(1)")
    (shape, b, constant), variance = gbsg.estimates.b, gbsg.estimates.V
    t, d, nodes = (gbsg.data[name].values for name in ("_t", "_d", "nodes"))
    rate = np.exp(b * nodes + constant)
    cumulative, rows = rate * t**shape, np.column_stack([np.log(t), nodes, np.ones(len(t))])
    martingale = d - cumulative
    area = special.gammainc(1 / shape, rate * 3**shape) * special.gamma(1 + 1 / shape) / rate ** (1 / shape)
    expected = {
        "": b * nodes + constant,
        "cumhazard stdp": np.sqrt(np.diag(rows @ variance @ rows.T)),
        "martingale": martingale,
        "deviance": np.sign(martingale) * np.sqrt(-2 * (martingale + d * np.log(cumulative))),
        "centile(50)": (np.log(2) / rate) ** (1 / shape),
        "rmst time(3)": area,
    }
    for options, values in expected.items():
        assert predicted(gbsg, options) == pytest.approx(values, rel=1e-8)
    assert martingale.sum() == pytest.approx(0, abs=1e-8)


def test_the_forms_of_at(gbsg):
    gbsg.run("generate shift = age / 100\nstpm i.hormon nodes, scale(odds) df(2) offset(shift)")
    xb, constant = predicted(gbsg, "xb nooffset"), gbsg.evaluate("[xb]_cons")
    b, arm, data = gbsg.evaluate("_b[nodes]"), gbsg.evaluate("_b[1.hormon]"), gbsg.data
    expected = {
        "zero": constant,
        "zero noconstant at(nodes 2)": 2 * b,
        "at(hormon 1 nodes size)": constant + arm + b * data["size"].values,
        "at(+0.5)": xb + 0.5,
        "at(@@grade 2)": xb[data["grade"].values == 2].mean(),
    }
    for options, values in expected.items():
        assert predicted(gbsg, options) == pytest.approx(values + data["shift"].values)


def test_store_fills_a_macro(gbsg, shown):
    gbsg.run("stpm, scale(hazard) df(2)\ngenerate times = _n in 1/3")
    values = predicted(gbsg, "survival time(times) store(survlist 4)")[:3]
    assert shown('display "$survlist"') == " ".join(f"{value:.4f}" for value in values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("survival stdp", "not available for survival"),
        ("centile(100)", "between 0 and 100"),
        ("at(age 3)", "age is not in the model"),
        ("at(grade 9)", "only the levels 1, 2 and 3"),
        ("at(@id -1)", "no row has id"),
        ("tvc(grade)", "name one level: 2.grade or 3.grade"),
        ("rmst", "needs one positive time"),
        ("xb time(3)", "does not apply"),
        ("hazard time(-1)", "negative"),
    ],
)
def test_bad_requests(gbsg, refused, options, message):
    gbsg.run("stpm i.grade, scale(hazard) df(2)")
    refused(f"predict p, {options}", message)


def test_the_curve_and_its_band_are_those_of_predict(gbsg):
    gbsg.run("stpm i.hormon nodes, scale(hazard) df(3)\nstcurve, survival at(hormon=1 nodes=3) ci")
    band = gbsg.state.graph.panels[0].series[0]
    where = f"cumhazard at(hormon 1 nodes 3) time({band.x[200]:.17g})"
    z, error = predicted(gbsg, where)[0], predicted(gbsg, f"{where} stdp")[0]
    expected = np.exp(-np.exp(z + stats.norm.ppf([0.5, 0.975, 0.025]) * error))
    assert [band.y[200], band.low[200], band.high[200]] == pytest.approx(expected, rel=1e-7)
    gbsg.run("estat gofplot, envelope reps(40)")
    curve = gbsg.state.graph.panels[0].series[-1]
    assert np.interp(0.5, curve.x, curve.y) == pytest.approx(0.5, abs=0.1)


def test_the_effect_over_time(gbsg):
    gbsg.run("stpm i.grade i.hormon nodes, scale(hazard) df(2) stratify(i.hormon)\nestat tvcplot grade")
    band = gbsg.state.graph.panels[0].series[2]
    b, error = gbsg.evaluate("_b[3.grade]"), gbsg.evaluate("_se[3.grade]")
    assert (band.y, band.high) == (pytest.approx(np.exp(b)), pytest.approx(np.exp(b + 1.959964 * error)))
    gbsg.run("estat tvcplot hormon")
    line = gbsg.state.graph.panels[0].series[1]
    with_it, without = (
        predicted(gbsg, f"hazard at(hormon {arm}) time({line.x[99]:.17g})")[0] for arm in (1, 0)
    )
    assert line.y[99] == pytest.approx(with_it / without)


def test_restricted_means_by_group(gbsg):
    gbsg.run("stpm i.hormon nodes, scale(odds) df(2)")
    means = [predicted(gbsg, f"rmst time(5) at(hormon {arm})").mean() for arm in (0, 1)]
    gbsg.run("estat rmst, time(5) at(hormon=(0 1))")
    assert gbsg.state.returned["b"].values[0] == pytest.approx(means)
    gbsg.run("stpm i.hormon, scale(odds) df(2)")
    gbsg.run("predictnl gap = predict(rmst time(5) at(hormon 1)) - predict(rmst time(5) zero), se(error)")
    gbsg.run("estat rmst, time(5) at(hormon=(0 1))")
    assert gbsg.state.returned["table_vs"].values[:2, 0] == pytest.approx(
        [gbsg.evaluate("gap"), gbsg.evaluate("error")]
    )


@pytest.mark.parametrize("data", ["gbsg", "cosmesis"])
def test_choosing_a_model(gbsg, data):
    model = {"gbsg": "i.hormon,", "cosmesis": "i.treat, interval(ltime rtime)"}[data]
    gbsg.run("example cosmesis, clear" if data == "cosmesis" else "")
    gbsg.run(f"stpmcompare {model} df(1/3) criterion(bic)")
    returned, chosen, (observed, fitted) = (
        gbsg.state.returned,
        gbsg.estimates,
        gbsg.state.graph.panels[0].series,
    )
    assert returned["S"].values.shape == (9, 4)
    # At the very end one subject can take the observed curve to zero.
    times, survival = observed.x[:-2], observed.y[:-2]
    assert np.interp(times, fitted.x, fitted.y) == pytest.approx(survival, abs=0.12)
    gbsg.run(f"{chosen.e('cmdline')}\nestat ic")
    assert gbsg.evaluate("r(S)[1,6]") == pytest.approx(returned["S"].values[:, 3].min())
    assert (chosen.e("scale"), chosen.e("df")) == (returned["scale"], returned["df"])
