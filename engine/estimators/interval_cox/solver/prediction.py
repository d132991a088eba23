"""Cumulative hazards from a fit."""

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.numerics.npmle.grid import node_at, origins
from engine.numerics.npmle.problem import Covariates
from engine.numerics.npmle.relative_risks import Spans, span_risks
from engine.numerics.npmle.results import Fit
from engine.numerics.npmle.running_sums import running_total
from engine.numerics.npmle.visits import changes_at_visits, record_nodes
from engine.numerics.wide import by_records, record_blocks


def cumulative_hazard(
    fit: Fit, covariates: Covariates, subjects: Ints, times: Floats, strata: Ints | None = None
) -> Floats:
    """Entry j is the cumulative hazard of subject subjects[j] of `covariates` at times[j].

    `strata` has one code for each subject of `covariates`. A time of inf gives inf and NaN gives NaN. The
    baseline is the result for one subject whose covariates are zero; a curve, one subject at many times.
    """
    paths = _CovariatePaths(fit, covariates, strata)
    node, record = paths.locate(subjects, times)
    hazard = paths.hazard(record, paths.start[record], node)
    if paths.varying:
        whole = paths.hazard(np.arange(len(paths.rows)), paths.start, paths.end)
        first = np.diff(paths.subject, prepend=-1) != 0
        hazard += running_total(np.where(first, 0.0, np.roll(whole, 1)), first)[record]
    hazard[np.isinf(paths.jumps[node]) | (times == np.inf)] = np.inf
    hazard[np.isnan(times) | paths.missing[record]] = np.nan
    return hazard


def hazard_jump(
    fit: Fit, covariates: Covariates, subjects: Ints, times: Floats, strata: Ints | None = None
) -> Floats:
    """Like cumulative_hazard, but only the jump at that very time: zero where there is none."""
    paths = _CovariatePaths(fit, covariates, strata)
    node, record = paths.locate(subjects, times)
    has_jump = ~paths.origin[node] & (times - paths.times[node] <= fit.baseline.resolution)
    jump = paths.hazard(record, node - has_jump, node)
    jump[has_jump & np.isinf(paths.jumps[node])] = np.inf
    jump[np.isnan(times) | paths.missing[record]] = np.nan
    return jump


class _CovariatePaths:
    """Subjects' records, laid over the jumps of a stored baseline."""

    def __init__(self, fit: Fit, covariates: Covariates, strata: Ints | None) -> None:
        baseline = fit.baseline
        self.fit, self.fixed = fit, covariates.x.shape[1]
        count = len(covariates.x) if covariates.starts is None else len(covariates.starts) - 1
        self.strata = np.zeros(count, np.int64) if strata is None else strata.astype(np.int64)
        if count and not 0 <= self.strata.min() <= self.strata.max() < len(baseline.starts) - 1:
            raise ValueError("a stratum code is not one of the fit's")
        self.starts = baseline.starts + np.arange(len(baseline.starts))
        self.origin = origins(self.starts)
        self.times, self.jumps, self.g = (
            np.insert(values, baseline.starts[:-1], 0.0)
            for values in (baseline.times, baseline.jumps, baseline.g)
        )
        used = ~self.origin & np.isfinite(self.jumps)
        self.g[~used] = self.g[used][0] if used.any() else 0.0
        self.varying = changes_at_visits(covariates)
        self.rows, self.subject, self.start, self.end = record_nodes(
            covariates, self.strata, self.times, self.starts, baseline.resolution, varying=self.varying
        )
        self.values = by_records(
            lambda part: (
                np.hstack([x[self.rows[part]] for x in (covariates.x, covariates.timed)]) - baseline.reference
            ),
            len(self.rows),
            len(baseline.reference),
        )
        self.missing = ~np.isfinite(self.values.sum(axis=1))
        self.values[self.missing] = 0

    def locate(self, subjects: Ints, times: Floats) -> tuple[Ints, Ints]:
        """The last node at or before each time, and the subject's record that holds there."""
        node = node_at(self.times, self.starts, self.strata[subjects], times + self.fit.baseline.resolution)
        if not self.varying:
            return node, subjects
        width = len(self.times)
        return node, np.searchsorted(self.subject * width + self.end, subjects * width + node)

    def hazard(self, record: Ints, start: Ints, end: Ints) -> Floats:
        """The finite hazard over the nodes (start, end], at each record's covariates."""
        values = np.empty((self.values.shape[1], len(record)))
        for part in record_blocks(len(record), len(values)):
            values[:, part] = self.values[record[part]].T
        spans = Spans(
            start=start.astype(np.uint32),
            end=end.astype(np.uint32),
            subject=record,
            values=values,
            fixed=self.fixed,
            origin=self.origin,
            g=self.g,
            varying=self.varying,
            ones=np.ones(len(record)),
        )
        with np.errstate(all="ignore"):
            hazard = span_risks(spans, self.fit.coefficients).by_span(np.nan_to_num(self.jumps, posinf=0.0))
        # Far from the data a risk overflows, and inf times zero is NaN.
        hazard[np.isnan(hazard)] = np.inf
        return np.where(end > start, np.where(self.missing[record], np.nan, hazard), 0.0)
