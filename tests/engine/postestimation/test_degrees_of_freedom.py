"""A fit whose variance has degrees of freedom gets t and F wherever others get z and chi-squared."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from engine.output.figure import Figure
from engine.output.table import Table

DEGREES = {"1.hormon": 5.0, "2.grade": 9.0, "3.grade": 7.5, "nodes": 12.0}
OTHERS = 30.0


def give_degrees(session, degrees=DEGREES, others=OTHERS):
    fit = session.estimates
    session.estimates = replace(
        fit, degrees_of_freedom=np.array([degrees.get(c.name, others) for c in fit.coefficients])
    )
    session.committed = session.state


@pytest.fixture
def fit(session):
    session.run("example gbsg\nstset years, failure(recur)")
    session.run("stpm i.hormon i.grade nodes, scale(hazard) df(2)")
    give_degrees(session)
    return session


def combination(session, **weights):
    """The estimate and standard error, from weights such as grade3=1."""
    names = {"hormon": "1.hormon", "grade2": "2.grade", "grade3": "3.grade", "nodes": "nodes"}
    places = [session.estimates.find(names[name])[0] for name in weights]
    w = np.array(list(weights.values()), float)
    return w @ session.estimates.b[places], np.sqrt(w @ session.estimates.V[np.ix_(places, places)] @ w)


def by_hand(b, se, df):
    margin = stats.t.ppf(0.975, df) * se
    return [b, se, b / se, 2 * stats.t.sf(abs(b / se), df), b - margin, b + margin, df]


def grade_f(session, df=7.5):
    places = [session.estimates.find(name)[0] for name in ("2.grade", "3.grade")]
    b = session.estimates.b[places]
    f = (df - 1) * (b @ np.linalg.solve(session.estimates.V[np.ix_(places, places)], b)) / (2 * df)
    return [f, 2, df - 1, stats.f.sf(f, 2, df - 1)]


def returned(session, *names):
    return [session.state.returned[name] for name in names]


def headings(entry):
    return [h.text for block in entry.blocks if isinstance(block, Table) for h in block.headings]


def test_lincom_takes_the_least_degrees_of_its_coefficients(fit):
    entry = fit.run("lincom 2.grade + 2*nodes")
    expected = by_hand(*combination(fit, grade2=1, nodes=2), 9)
    assert_allclose(returned(fit, "estimate", "se", "t", "p", "lb", "ub", "df"), expected)
    assert {"t", "P>|t|"} <= set(headings(entry))


@pytest.mark.parametrize(
    "line", ["test 2.grade 3.grade", "testparm i.grade", "testnl (_b[2.grade] = 0) (_b[3.grade] = 0)"]
)
def test_joint_tests_are_f_tests(fit, line):
    assert headings(fit.run(line)) == ["Hypothesis", "F", "df", "Denominator df", "P>F"]
    assert_allclose(returned(fit, "F", "df", "df_r", "p"), grade_f(fit))
    assert "chi2" not in fit.state.returned


def test_single_tests_have_their_own_degrees(fit):
    fit.run("test 1.hormon 2.grade, mtest(bonferroni)")
    p = np.array([by_hand(*combination(fit, hormon=1), 5)[3], by_hand(*combination(fit, grade2=1), 9)[3]])
    assert_allclose(fit.state.returned["mtest"].values[:, 2:], np.c_[[5, 9], p, 2 * p])


def test_more_constraints_than_degrees_are_refused(fit, refused, shown):
    give_degrees(fit, {}, 1.0)
    refused("testparm i.grade", "too few to test 2 constraints")
    assert "(not testable)" in shown("contrast grade")


def test_infinite_degrees_give_the_chi_squared_p_value(fit):
    give_degrees(fit, {}, np.inf)
    fit.run("testparm i.grade")
    f, p = returned(fit, "F", "p")
    assert p == pytest.approx(stats.chi2.sf(2 * f, 2), rel=1e-5)


@pytest.mark.parametrize(
    "line", ["nlcom (a: _b[nodes]) (b: 2*_b[1.hormon]), post", "margins, dydx(nodes hormon) post"]
)
def test_posted_results_keep_their_degrees(fit, line):
    expected = by_hand(*combination(fit, nodes=1), 12)
    fit.run(line)
    table = fit.state.returned["table"]
    assert table.row_names[2] == "t"
    assert_allclose(table.values[:7, 0], expected, rtol=1e-6)
    assert fit.estimates.degrees_of_freedom[[0, -1]].tolist() == [12, 5]
    assert "P>|t|" in headings(fit.run(fit.estimates.command))


def test_predictnl_takes_each_row_by_itself(fit):
    fit.run("predictnl x = _b[nodes] + hormon * _b[1.hormon], p(p) ci(low high)")
    for treated, df in ((0, 12), (1, 5)):
        row = np.flatnonzero(fit.data.numbers("hormon") == treated)[0]
        expected = by_hand(*combination(fit, nodes=1, hormon=treated), df)[3:6]
        assert_allclose([fit.data.numbers(name)[row] for name in ("p", "low", "high")], expected, rtol=1e-6)


def test_contrast(fit):
    assert {"P>F", "P>|t|"} <= set(headings(fit.run("contrast r.grade, effects")))
    assert_allclose([m.values[0, -1] for m in returned(fit, "F", "df", "df_r", "p")], grade_f(fit))
    assert_allclose(fit.state.returned["table"].values[:7, 0], by_hand(*combination(fit, grade2=1), 9))


@pytest.mark.parametrize("method", ["bonferroni", "sidak", "scheffe"])
def test_adjusted_comparisons(fit, method):
    fit.run(f"pwcompare grade, mcompare({method})")
    _, _, t, p, *_, df = by_hand(*combination(fit, grade3=1, grade2=-1), 7.5)
    scaling = (df - 1) / (2 * df)
    expected = {
        "bonferroni": (min(3 * p, 1), stats.t.isf(0.025 / 3, df)),
        "sidak": (1 - (1 - p) ** 3, stats.t.isf((1 - 0.95 ** (1 / 3)) / 2, df)),
        "scheffe": (stats.f.sf(scaling * t**2, 2, df - 1), np.sqrt(stats.f.isf(0.05, 2, df - 1) / scaling)),
    }
    assert_allclose(fit.state.returned["table_vs"].values[[3, 7], 2], expected[method])


def test_tables_and_the_forest_plot(fit, shown):
    _, _, t, p, low, high, _ = by_hand(*combination(fit, hormon=1), 5)
    assert f"t {t:.2f} p {p:.3f}" in shown("estimates table, t p keep(1.hormon)")
    entry = fit.run("etable, cstat(z p lb) keep(1.hormon)")
    assert headings(entry)[1] == "t"
    assert_allclose([cell.value for cell in entry.blocks[0].rows[1].cells[1:]], [t, p, np.exp(low)])
    bars = fit.run("coefplot, keep(hormon)").blocks[0].panels[0].series[0]
    assert_allclose([bars.low[0], bars.high[0]], np.exp([low, high]))


@pytest.mark.parametrize(
    ("line", "df"),
    [
        ("stcurve, cumhaz at(hormon=1) ci", 5),
        ("stcurve, cumhaz at(hormon=0) ci", 7.5),
        ("estat tvcplot hormon", 5),
    ],
)
def test_bands_widen_by_the_ratio_of_the_critical_values(fit, line, df):
    def log_width():
        (figure,) = (block for block in fit.run(line).blocks if isinstance(block, Figure))
        band = figure.panels[0].series[0]
        return np.log(band.high[-1] / band.low[-1])

    wide = log_width()
    fit.estimates = replace(fit.estimates, degrees_of_freedom=None)
    assert wide / log_width() == pytest.approx(stats.t.ppf(0.975, df) / stats.norm.ppf(0.975))


def test_restricted_means(fit):
    fit.run("estat rmst, time(5) at(hormon=(0 1))")
    for name, df in (("table", 7.5), ("table_vs", 5)):
        found = fit.state.returned[name].values[:7, 0]
        assert_allclose(found, by_hand(found[0], found[1], df))


def test_the_average_over_events(events):
    events.run("stmgintcox hba1c, id(id) event(event) interval(ltime rtime)")
    give_degrees(events, {}, 8.0)
    events.run("estat common hba1c, chi2")
    found = events.state.returned["table"].values[:7, 0]
    assert_allclose(found, by_hand(found[0], found[1], 8))
    assert_allclose(events.state.returned["chi2table"].values[0], [found[2] ** 2, 1, 8, found[3]])
