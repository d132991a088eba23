"""Every statistic of predict after stcox, and its curves, against a plain implementation."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from tests.engine.estimators.cox.plain_cox import MODEL, PlainCox, declaration, simulated_records
from tests.engine.estimators.plain_calculus import sums_by

RECORDS = simulated_records()
IDS, STOP, SITE = RECORDS["id"], RECORDS["stop"], RECORDS["site"]
IS_LAST = np.append(np.diff(IDS) > 0, True)


class Case:
    """One fit, by stcox and plainly. `reported` is the variance that stcox should show."""

    def __init__(self, session, weight_kind, options):
        session.run(f"{declaration(weight_kind)}\n{MODEL} {options}")
        self.session, self.weight_kind = session, weight_kind
        self.plain = PlainCox(RECORDS, weight_kind, efron="efron" in options)
        self.reported = self.plain.variance
        if "cluster" in options:
            sandwich, count = self.plain.sandwich(RECORDS["centre"], copies=False)
            self.reported = sandwich * count / (count - 1)

    def check(self, options, expected, rows=slice(None)):
        """The prediction is as expected in these rows, and missing in the others."""
        self.session.run(f"capture drop new*\npredict new*, {options}")
        data = self.session.data
        found = np.column_stack([data.numbers(name) for name in data.names if name.startswith("new")])
        filled = np.full(found.shape, np.nan)
        filled[rows] = np.reshape(expected, (len(expected), -1))
        assert found == approx(filled, rel=1e-7, abs=1e-10, nan_ok=True), options

    def series(self, command):
        self.session.run(command)
        return self.session.state.graph.panels[0].series


@pytest.fixture(
    params=[("", ""), ("", "efron vce(cluster centre)"), ("fweight", ""), ("pweight", "vce(cluster centre)")],
    ids=str,
)
def case(load, request):
    return Case(load(**RECORDS), *request.param)


def chances_of_surviving(plain, stratum):
    """Kalbfleisch and Prentice's chance of surviving each failure time, for the baseline."""

    def chance(time):
        at_risk = (stratum == SITE) & (RECORDS["start"] < time) & (time <= STOP)
        failing = at_risk & plain.failed & (time == STOP)
        if (failing == at_risk).all():
            return 0.0
        weighted, risks = plain.weights * plain.risk, plain.risk[failing]
        return brentq(
            lambda a: weighted[failing] @ (1 / (1 - a**risks)) - weighted @ at_risk, 0, 1 - 1e-9, xtol=1e-14
        )

    return {time: chance(time) for time in np.unique(STOP[plain.failed & (stratum == SITE)])}


def survival_at(chances, time):
    return np.prod([chance for at, chance in chances.items() if at <= time])


def deviance(failures, expected):
    martingale = failures - expected
    return np.sign(martingale) * np.sqrt(-2 * (martingale + np.log(np.where(failures, expected, 1))))


def test_the_linear_prediction(case):
    x, b = case.plain.x, case.plain.b
    case.check("hr", np.exp(x @ b + RECORDS["o"]))
    case.check("xb", x @ b + RECORDS["o"])
    case.check("xb nooffset", x @ b)
    case.check("stdp", np.sqrt(np.diag(x @ case.reported @ x.T)))


def test_the_baseline(case):
    plain, ends = case.plain, list(zip(SITE, STOP, strict=True))
    chances = {site: chances_of_surviving(plain, site) for site in (0, 1)}
    case.check("basechazard", [plain.cumulative_hazard(site, time) for site, time in ends])
    case.check("basesurv", [survival_at(chances[site], time) for site, time in ends])
    case.check(
        "basehc", [1 - chances[site][time] for site, time in np.array(ends)[plain.failed]], plain.failed
    )


@pytest.mark.parametrize("partial", ["", "partial"])
def test_residuals_and_influence(case, partial):
    plain = case.plain
    units, rows = (np.arange(len(IDS)), slice(None)) if partial else (IDS, IS_LAST)
    failures, expected, scores = (sums_by(units, v) for v in (RECORDS["died"], plain.expected, plain.scores))
    copies = (
        RECORDS["copies"][rows].astype(int) if case.weight_kind == "fweight" else np.ones(len(scores), int)
    )
    repeated = np.repeat(scores, copies, axis=0)
    leading = np.linalg.eigh(repeated @ case.reported @ repeated.T).eigenvectors[:, -1]
    for statistic, values in {
        "csnell": expected,
        "mgale": failures - expected,
        "deviance": deviance(failures, expected),
        "scores": scores,
        "esr": scores,
        "dfbeta": scores @ plain.variance,
        "ldisplace": np.diag(scores @ case.reported @ scores.T),
        "lmax": abs(leading[np.cumsum(copies) - 1]),
    }.items():
        case.check(f"{statistic} {partial}", values, rows)


def test_schoenfeld_residuals(case):
    plain = case.plain
    residuals, failures = plain.schoenfeld[plain.failed], plain.weights @ plain.failed
    case.check("schoenfeld", residuals, plain.failed)
    case.check("scaledsch", plain.b + failures * residuals @ plain.variance, plain.failed)


def test_the_curves_at_the_weighted_mean(case):
    plain = case.plain
    risk = np.exp(plain.b @ [np.average(RECORDS["x"], weights=plain.weights), 1])
    curves = [case.series(f"stcurve, {function} at(arm=1)") for function in ("cumhaz", "survival")]
    for site, (cumulative, survival) in zip((0, 1), zip(*curves, strict=True), strict=True):
        chances = chances_of_surviving(plain, site)
        assert cumulative.y == approx(risk * plain.cumulative_hazard(site, cumulative.x))
        assert survival.y == approx([survival_at(chances, time) ** risk for time in survival.x])


def test_gofplot_is_the_nelson_aalen_curve_of_the_subjects_residuals(case):
    plain = case.plain
    residuals, weights, failed = sums_by(IDS, plain.expected), plain.weights[IS_LAST], plain.failed[IS_LAST]
    jumps = (weights / ((residuals >= residuals[:, None]) @ weights))[failed]
    (curve,) = case.series("estat gofplot")
    assert curve.x[1 : len(jumps) + 1] == approx(np.sort(residuals[failed]))
    assert curve.y == approx((residuals[failed] <= curve.x[:, None] + 1e-9) @ jumps)


@pytest.mark.parametrize("option", ["shared(centre)", "exactp", "exactm"])
def test_breslows_formulas_at_the_estimates_of_another_likelihood(load, option):
    """test_against_r.py and the solver's tests check those estimates. Log frailties act as an offset."""
    records = {name: values[IS_LAST] for name, values in RECORDS.items()}
    records["start"][:] = records["site"][:] = 0
    records["stop"] += records["centre"] % 3 * 10  # So that the centres differ.
    session = load(**records)
    session.run(f"stset stop, failure(died)\nstcox x arm, offset(o) {option}")
    session.run("predict baseline, basechazard\npredict residual, mgale")
    if "shared" in option:
        session.run("predict effect, effects\nassert e(theta) > 0.1")
        records["o"] = records["o"] + session.data.numbers("effect")
    plain = PlainCox(records)
    plain.evaluate_at(session.estimates.b)
    assert session.data.numbers("baseline") == approx(plain.cumulative_hazard(0, records["stop"]))
    assert session.data.numbers("residual") == approx(records["died"] - plain.expected)
