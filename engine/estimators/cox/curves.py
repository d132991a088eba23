"""Fitted curves after stcox, and the refits behind their bands."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.curves.functions import step_values
from engine.data.groups import group_by
from engine.errors import UserError
from engine.estimators.cox import solver
from engine.estimators.cox.in_sample import InSample
from engine.inference.fitted_model import HazardCurve, Pattern, Refitting
from engine.numerics.wide import by_records
from engine.postestimation.curves.replication import joined_ranges

Curves = list[tuple[HazardCurve, ...]]  # By pattern, then by stratum.


def fitted_curves(sample: InSample, patterns: Sequence[Pattern]) -> Curves:
    """The fitted curves for an offset of zero and a frailty of one."""
    return _CurveBuilder(sample).curves(sample.residuals.baseline(), sample.b, patterns)


class _CurveBuilder:
    def __init__(self, sample: InSample) -> None:
        self.terms = sample.terms
        self.strata = strata = sample.terms.strata_of(sample.data, sample.records.rows)
        self.labels = [strata.caption(sample.data, stratum) for stratum in range(len(strata))]
        self.last_times = np.zeros(len(strata))
        np.maximum.at(self.last_times, strata.codes, sample.records.exit)

    def curves(self, baseline: solver.Baseline, b: Floats, patterns: Sequence[Pattern]) -> Curves:
        return [
            tuple(self._curve(baseline, b, pattern, stratum) for stratum in range(len(self.labels)))
            for pattern in patterns
        ]

    def _curve(self, baseline: solver.Baseline, b: Floats, pattern: Pattern, stratum: int) -> HazardCurve:
        own, terms = baseline.of_stratum(stratum), self.terms
        times = baseline.times[own]

        def linear_at(some: Floats) -> Floats:
            main, timed = (
                d.evaluate(lambda part: pattern(part, some), len(some)) for d in (terms.main, terms.timed)
            )
            return np.hstack([main, timed * terms.time_function(some)[:, None]]) @ b

        linear = by_records(lambda block: linear_at(times[block]), len(times), len(b))
        with np.errstate(over="ignore"):
            hazard, limit = (
                np.cumsum(np.exp(logs[own] + linear))
                for logs in (baseline.log_hazard, baseline.log_product_limit)
            )
        return HazardCurve(times, hazard, self.last_times[stratum], self.labels[stratum], product_limit=limit)


def refitting_of(sample: InSample) -> Refitting:
    """Refits whose units are spells, as for the residuals. The spells of a subject are drawn together."""
    records, problem, builder = sample.records, sample.problem, _CurveBuilder(sample)
    if sample.terms.shared or records.settings.weight_kind in ("fweight", "iweight"):
        what = "a shared frailty" if sample.terms.shared else f"{records.settings.weight_kind}s"
        raise UserError(f"Bootstrap bands and envelopes are not available for a model with {what}.")
    last, sizes = records.in_order[records.spell_ends], np.diff(records.spell_ends, prepend=-1)
    starts = np.cumsum(sizes) - sizes

    def curves(drawn: Ints, patterns: Sequence[Pattern], monitor: Monitor) -> Curves:
        resampled = _rows_of(problem, records.in_order[joined_ranges(starts[drawn], sizes[drawn])])
        b = _refit(resampled, sample.b, monitor)
        return builder.curves(solver.Residuals(resampled, b, monitor).baseline(), b, patterns)

    def residuals(left: Floats, right: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
        simulated = replace(_rows_of(problem, last), exit=left, failed=np.isfinite(right))
        values = solver.Residuals(simulated, _refit(simulated, sample.b, monitor)).cox_snell()
        return values, np.where(simulated.failed, values, np.inf)

    return Refitting(
        records.exit[last],
        np.where(records.failed[last], records.exit[last], np.inf),
        builder.strata.codes[last],
        _clusters(sample, last),
        _cumulative_hazard_of(sample, builder.strata.codes[last]),
        residuals,
        curves,
    )


def _clusters(sample: InSample, last: Ints) -> Ints | None:
    records, variance = sample.records, sample.estimates.variance_request
    name = variance.cluster or (records.settings.id if variance.is_robust else "")
    if name not in ("", records.settings.id):
        return group_by(sample.data, [name], records.rows[last]).codes
    return records.subjects[last] if len(last) > len(records.last_records) else None


def _cumulative_hazard_of(sample: InSample, strata: Ints) -> Callable[[Floats], Floats]:
    """Each subject's fitted cumulative hazard, for simulating new times."""
    records, problem, baseline = sample.records, sample.problem, sample.residuals.baseline()
    several = len(records.last_records) < len(records)
    is_impossible = several or records.entry.any() or problem.z is not None or problem.weights is not None
    linear = problem.x @ sample.b[: problem.x.shape[1]] + (0 if problem.offset is None else problem.offset)
    linear = linear[records.last_records]

    def cumulative(times: Floats) -> Floats:
        if is_impossible:
            raise UserError("An envelope needs one record a subject, with no late entry, weights or tvc().")
        logs = np.empty(len(times))
        for stratum in range(int(strata.max()) + 1):
            own, members = baseline.of_stratum(stratum), strata == stratum
            logs_at_jumps = np.logaddexp.accumulate(baseline.log_product_limit[own])
            logs[members] = step_values(baseline.times[own], logs_at_jumps, times[members], -np.inf)
        return np.exp(logs + linear)

    return cumulative


def _rows_of(problem: solver.Problem, rows: Ints) -> solver.Problem:
    names = ("entry", "exit", "failed", "strata", "weights", "offset", "z")
    x = by_records(lambda part: problem.x[rows[part]], len(rows), problem.x.shape[1])
    return replace(
        problem, x=x, **{n: getattr(problem, n)[rows] for n in names if getattr(problem, n) is not None}
    )


def _refit(problem: solver.Problem, start: Floats, monitor: Monitor) -> Floats:
    monitor.check()
    fit = solver.fit(problem, solver.Settings(initial=start))
    if not fit.converged or fit.unidentified.any():
        raise NotEstimable("The model cannot be fitted to this sample.")
    return fit.coefficients
