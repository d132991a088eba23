"""The model of one event. stintcox has one of these, and stmgintcox one for each event."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import SILENT, Monitor
from engine.covariates.design_matrix import design_matrix
from engine.covariates.time_function import TimeFunction
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.inference.fitted_model import HazardCurve, Outcome, Pattern
from engine.language.design import Coefficient, Design, Order, Status
from engine.numerics import npmle
from engine.numerics.npmle import Covariates, Fit, Problem
from engine.times.intervals.layout import Layout, Records


@dataclass(frozen=True, eq=False)
class EventDesign:
    main: Design
    timed: Design  # The tvc() terms.
    time_function: TimeFunction
    strata: tuple[str, ...]
    label: str = ""
    value: float | str | None = None

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return self.main.coefficients + self.timed.coefficients

    @property
    def free(self) -> tuple[Coefficient, ...]:
        return self.main.free + self.timed.free

    @property
    def outcome(self) -> Outcome:
        designs = (self.main, self.timed) if self.timed.coefficients else (self.main,)
        return Outcome(designs, self.label, self.value, self.strata)

    def marking(self, status: Status, positions: tuple[int, ...]) -> "EventDesign":
        """Give a status to the free coefficients at these positions."""
        chosen: Mask = np.isin(np.arange(len(self.free)), positions)
        main, timed = np.split(chosen, [len(self.main.free)])
        return replace(self, main=self.main.marking(status, main), timed=self.timed.marking(status, timed))

    def problem(self, data: Dataset, layout: Layout, records: Records, monitor: Monitor = SILENT) -> Problem:
        order: Order = "F" if records.time is None else "C"  # Visits are sorted row by row.
        x = design_matrix(self.main, data, records.rows, order)
        z = design_matrix(self.timed, data, records.rows, order) if self.timed.free else None
        monitor.check()
        covariates = Covariates(x, z)
        if records.time is not None:
            covariates, _ = npmle.visit_covariates(records.subject, records.time, x, z, layout.imputation)
        return Problem(
            records.left,
            records.right,
            covariates,
            self.stratum_codes(data, records.last_rows),
            None if z is None else self.time_function,
        )

    def stratum_codes(self, data: Dataset, rows: Ints) -> Ints | None:
        return group_by(data, self.strata, rows).codes if self.strata else None


@dataclass(frozen=True, eq=False)
class EventFit:
    design: EventDesign
    fit: Fit
    start: int  # Its rows are those from start to stop in the estimation sample.
    stop: int
    stratum_labels: tuple[str, ...]
    last_times: tuple[float, ...]  # The end of follow-up in each stratum.

    def curves(self, pattern: Pattern) -> tuple[HazardCurve, ...]:
        baseline = self.fit.baseline
        jumps = self.jumps_at(pattern)
        parts = [
            slice(start, stop) for start, stop in zip(baseline.starts, baseline.starts[1:], strict=False)
        ]
        return tuple(
            HazardCurve(baseline.times[part], np.cumsum(jumps[part]), last, label)
            for part, last, label in zip(parts, self.last_times, self.stratum_labels, strict=True)
        )

    def jumps_at(self, pattern: Pattern) -> Floats:
        """Each jump of the baseline, for these covariates."""
        baseline, fixed = self.fit.baseline, len(self.design.main.free)
        times = baseline.times
        designs = (self.design.main, self.design.timed)
        columns = np.hstack([d.evaluate(lambda part: pattern(part, times), len(times)) for d in designs])
        columns -= baseline.reference
        columns[:, fixed:] *= baseline.g[:, None]
        with np.errstate(all="ignore"):
            jumps = baseline.jumps * np.exp(columns @ self.fit.coefficients)
        return np.where(np.isinf(baseline.jumps), np.inf, jumps)
