"""The 90% limits of Kaplan-Meier and Turnbull curves, against R's survfit and the binomial likelihood."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

HERE = Path(__file__).parent
R = tomllib.loads((HERE / "data" / "reference_values.toml").read_text(encoding="utf-8"))
TIMES = [30, 100, 365]
DECLARATIONS = {
    "plain": "stset time, failure(status)",
    "late_and_weighted": "stset time [fweight=w], failure(status) enter(entry)",
}
each_study = pytest.mark.parametrize("study", DECLARATIONS)


@pytest.fixture
def veterans(session):
    session.run(f"""
        import delimited "{(HERE.parent / "estimators" / "cox" / "data" / "veteran.csv").as_posix()}"
        generate entry = cond(mod(_n, 4) == 0, time / 2, 0)
        generate w = 1 + mod(_n, 3)
        generate upper = time if status
    """)
    return session


def survfit(study, function):
    """Rows of the estimate, its standard error and its limits."""
    names = ("na", "se_na", "lb_na", "ub_na") if function == "cumhaz" else ("s", "se", "lb", "ub")
    value, error, low, high = (np.array(R[study][name]) for name in names)
    return np.array(
        [1 - value, error, 1 - high, 1 - low] if function == "failure" else [value, error, low, high]
    )


def band_at(session, times):
    band = session.state.graph.panels[0].series[0]
    return np.array([band.low, band.high])[:, np.searchsorted(band.x, times, side="right") - 1]


@each_study
@pytest.mark.parametrize(("function", "short"), [("survival", "s"), ("failure", "f"), ("cumhaz", "na")])
def test_the_listing_the_graph_and_new_variables(veterans, study, function, short):
    expected = survfit(study, function)
    veterans.run(DECLARATIONS[study])
    table = veterans.run(f"sts list, {function} at(30 100 365) level(90) noshow").blocks[0]
    assert approx(expected) == np.array([row.cells[3:] for row in table.rows]).T
    veterans.run(f"sts graph, {function} ci level(90)")
    assert band_at(veterans, TIMES) == approx(expected[2:])
    veterans.run(f"sts generate a = {short} b = se({short}) c = lb({short}) d = ub({short}), level(90)")
    row = np.flatnonzero(veterans.data.numbers("time") == 100)[0]
    assert [veterans.data.numbers(name)[row] for name in "abcd"] == approx(expected[:, 1])


@each_study
@pytest.mark.parametrize("percent", [25, 50, 75])
def test_percentiles(veterans, study, percent):
    veterans.run(f"{DECLARATIONS[study]}\nstci, p({percent}) level(90)")
    assert [veterans.evaluate(f"r({name})") for name in (f"p{percent}", "lb", "ub")] == R[study][
        f"p{percent}"
    ]


def stored_limits(session):
    return np.array([session.state.returned[name].values[0] for name in ("lower", "upper")])


def test_turnbulls_curve_of_exact_times(veterans):
    veterans.run("stintcurve, interval(time upper) at(30 100 365) ci level(90)")
    assert stored_limits(veterans) == approx(survfit("plain", "survival")[2:])
    assert band_at(veterans, TIMES) == approx(survfit("plain", "survival")[2:])
    assert veterans.state.returned["medians"].values[0, 3:].tolist() == R["plain"]["p50"]


def test_turnbulls_curve_on_common_visit_days(load):
    """Of 50 subjects who miss no visit, 40 are free of the event at 1 and 15 at 2: each share is binomial."""

    def binomial_limits(free):
        cut_off = stats.binom.logpmf(free, 50, free / 50) - stats.chi2.ppf(0.9, 1) / 2
        return [
            optimize.brentq(lambda share: stats.binom.logpmf(free, 50, share) - cut_off, free / 50, end)
            for end in (0.001, 0.999)
        ]

    session = load(lo=np.repeat([0, 1, 2], [10, 25, 15]), hi=np.repeat([1, 2, np.nan], [10, 25, 15]))
    session.run("stintcurve, interval(lo hi) at(1 2) level(90)")
    assert approx(np.array([binomial_limits(40), binomial_limits(15)]), abs=1e-6) == stored_limits(session).T
