"""Grambsch and Therneau's test of proportional hazards, and a score test for robust fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError, name_rows
from engine.estimation.variance import Units
from engine.estimators.cox.in_sample import InSample
from engine.estimators.cox.solver import Residuals
from engine.inference.wald import ChiSquaredTest, wald_test
from engine.nonparametric.kaplan_meier.life_tables import life_table
from engine.numerics.information import inverse
from engine.numerics.wide import by_records, product

TIME_FUNCTIONS = {
    "identity": "Analysis time",
    "log": "Log of analysis time",
    "km": "1 − Kaplan–Meier estimate",
    "rank": "Rank of analysis time",
}


@dataclass(frozen=True, eq=False)
class HazardsTest:
    overall: ChiSquaredTest
    statistics: Floats  # One for each free coefficient, as are the next.
    correlations: Floats


def time_scale(sample: InSample, function: str, variable: str | None = None) -> Floats:
    """The function of time at each failure."""
    records = sample.records
    times = records.exit[records.failed]
    if variable:
        return _own_scale(sample, variable, times)
    if function == "km":
        table = life_table(records)
        return 1 - table.at(table.survival, times)
    if function == "rank":
        places = np.unique(times, return_inverse=True)[1]
        counts = np.bincount(places, sample.failure_weights)
        return (np.cumsum(counts) - (counts - 1) / 2)[places]
    return np.log(times) if function == "log" else times


def hazards_test(sample: InSample, scale: Floats, *, given_frailties: bool = False) -> HazardsTest:
    """The test. Its residuals take any frailties as known; with `given_frailties` its variance does too."""
    if np.ptp(scale) == 0:
        raise UserError("The test needs failures at two or more different times.", Code.NOT_ESTIMABLE)
    weights, variance = sample.failure_weights, sample.model_variance
    if given_frailties:
        finite = np.ix_(*[np.diag(variance) > 0] * 2)
        variance = np.zeros_like(variance)
        variance[finite] = inverse(sample.residuals.information()[finite])
    everyones, failures = sample.residuals.schoenfeld(), np.flatnonzero(sample.records.failed)
    residuals = by_records(lambda part: everyones[failures[part]], len(failures), len(variance))
    centred = scale - np.average(scale, weights=weights)
    score, spread = (weights * centred) @ residuals, weights @ centred**2
    moved, scaled = variance @ score, product(residuals, variance)
    scaled -= weights @ scaled / weights.sum()
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = moved / np.sqrt(spread * np.einsum("i,ij,ij->j", weights, scaled, scaled))
        statistics = weights.sum() * moved**2 / (np.diag(variance) * spread)
    if sample.is_robust:
        cluster = sample.estimates.variance_request.cluster
        return HazardsTest(*robust_test(sample, centred, cluster), correlations=correlations)
    overall = ChiSquaredTest(
        float(weights.sum() * score @ moved / spread), int((np.diag(variance) > 0).sum())
    )
    return HazardsTest(overall, statistics, correlations)


def robust_test(sample: InSample, scale: Floats, cluster: str) -> tuple[ChiSquaredTest, Floats]:
    """The score test of adding each covariate times the scale, with the variance of the units' own scores.

    It gives the global test, and each coefficient's statistic. Without `cluster` the units are subjects.
    """
    records, problem, size = sample.records, sample.problem, len(sample.b)
    times, first = np.unique(records.exit[records.failed], return_index=True)
    values = (scale[first] - scale.mean()) / np.ptp(scale)
    extended = replace(problem, z=problem.x, g=lambda at: values[np.searchsorted(times, at)])
    residuals = Residuals(extended, np.r_[sample.b, np.zeros(size)])
    information = residuals.information()
    finite = np.diag(sample.model_variance) > 0
    own, added = np.flatnonzero(finite), size + np.flatnonzero(finite)
    inverse_information, weights = inverse(information[np.ix_(own, own)]), records.weights_or_ones
    units = Units.of(sample.data, records.rows, cluster, records.settings)

    def as_slopes(scores: Floats) -> Floats:
        # Less the part that the estimation of b takes up; then as slopes, as in the usual test.
        efficient = scores[:, added] - scores[:, own] @ inverse_information @ information[np.ix_(own, added)]
        return efficient @ inverse_information

    def tested(
        scores: Floats, fill: Callable[[Floats], Floats] = np.asarray
    ) -> tuple[ChiSquaredTest, Floats]:
        slopes = by_records(lambda part: as_slopes(fill(scores[part])), *scores.shape)
        robust = units.sandwich([slopes])
        total, statistics = weights @ slopes, np.full(size, np.nan)
        with np.errstate(invalid="ignore", divide="ignore"):
            statistics[own] = total**2 / np.diag(robust.matrix)
        # With no more units than terms the statistic would be their number, whatever the data.
        chi2 = wald_test(total, robust.matrix).chi2 if robust.units > len(own) else np.nan
        return ChiSquaredTest(chi2, len(own)), statistics

    overall, statistics = tested(residuals.scores())
    if cluster or np.bincount(records.subjects, records.failed).max() > 1:
        return overall, statistics
    # Single subjects' scores understate the variance in small studies. Their Schoenfeld residuals have the
    # same sum and give another estimate of it, and the larger counts.
    second, others = tested(residuals.schoenfeld(), np.nan_to_num)
    return replace(overall, chi2=float(np.minimum(overall.chi2, second.chi2))), np.minimum(statistics, others)


def _own_scale(sample: InSample, variable: str, times: Floats) -> Floats:
    rows = sample.records.rows[sample.records.failed]
    values = sample.data.numbers(variable)[rows]
    if np.isnan(values).any():
        raise UserError(
            f"{variable} is missing in {name_rows(rows[np.isnan(values)])}.", Code.BAD_DATA, field="time"
        )
    order = np.argsort(times)
    steps, tied = np.diff(values[order]), np.diff(times[order]) == 0
    if steps[tied].any() or ((steps > 0).any() and (steps < 0).any()):
        raise UserError(
            f"{variable} must be a function of analysis time that only rises or only falls.",
            Code.BAD_DATA,
            field="time",
        )
    return values
