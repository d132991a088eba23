"""Each group's Turnbull curve with its limits: the likelihood ratio's, or Greenwood's for exact times."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import SILENT, Monitor
from engine.curves.functions import step_values
from engine.nonparametric.turnbull.estimate import Turnbull
from engine.nonparametric.turnbull.likelihood_ratio import LikelihoodRatio
from engine.nonparametric.turnbull.limits import Median, confidence_limits, median
from engine.nonparametric.turnbull.variance import survival_variance
from engine.numerics.thin_tail import Tail

# Budgets, in positions times intervals. A band is to take a second or so, whatever the size of the data.
BAND_WORK, LISTING_WORK = 8e5, 1e7
MOST_BAND_POSITIONS, BAND_POINTS = 400, 1_000


@dataclass(frozen=True, eq=False)
class GroupCurve:
    label: str
    curve: Turnbull
    level: float
    ratio: LikelihoodRatio | None  # None if every time of every group is exact or right-censored.
    share: float = 1.0  # The group's share of all the subjects, and so of the budget.

    @property
    def subjects(self) -> int:
        return len(self.curve.upper)

    @property
    def events(self) -> int:
        return int(np.count_nonzero(self.curve.upper <= len(self.curve.times)))

    @cached_property
    def tail(self) -> Tail | None:
        return self.curve.tail()

    @cached_property
    def median(self) -> Median:
        return self.ratio.median() if self.ratio else median(self.curve, *self._limits)

    @property
    def has_interpolated_limits(self) -> bool:
        return self.ratio is not None and len(self.curve.times) > self._affordable_positions(LISTING_WORK)

    def estimates(self, failure: bool) -> tuple[Floats, Floats, Floats, Floats]:
        """The estimate at the end of each span, its standard error and its limits."""
        values, low, high = survival_or_failure(self.curve.survival, *self._limits, failure=failure)
        return values, np.sqrt(self._variance), low, high

    def at(self, times: Floats) -> tuple[Floats, Floats, Floats]:
        """Survival and its limits."""
        values = self.curve.at(times)
        if self.ratio:
            return values, *self.ratio.limits(self.curve.positions(times))
        low, high = (step_values(self.curve.times, limit, times, np.nan) for limit in self._limits)
        low[np.isnan(values)] = high[np.isnan(values)] = np.nan
        return values, low, high

    def band(self) -> tuple[Floats, Floats, Floats]:
        """Times, and the limits that hold from each until the next."""
        curve = self.curve
        if self.ratio is None:
            times = np.union1d(curve.times, [0.0, curve.last_time])
            low, high = (step_values(curve.times, limit, times, 1.0) for limit in self._limits)
            return times, low, high
        positions = self._band_positions()
        most = min(self._affordable_positions(BAND_WORK), MOST_BAND_POSITIONS)
        return curve.ends[positions // 2], *self.ratio.interpolated_limits(positions, most)

    @cached_property
    def _variance(self) -> Floats:
        return survival_variance(self.curve)

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """The limits at the end of each span."""
        if self.ratio is None:
            return confidence_limits(self.curve.survival, self._variance, self.level)
        positions = self.curve.positions(self.curve.times)
        return self.ratio.interpolated_limits(positions, self._affordable_positions(LISTING_WORK))

    def _affordable_positions(self, work: float) -> int:
        assert self.ratio is not None
        return self.ratio.affordable_positions(work * self.share)

    def _band_positions(self) -> Ints:
        """The positions between two ends, and the last end. A great many are thinned to what can be seen."""
        curve, last = self.curve, len(self.curve.ends) - 1
        by_rank = np.linspace(0, last, BAND_POINTS).round().astype(np.int64)
        times = np.concatenate((np.linspace(0, curve.last_time, BAND_POINTS), curve.after, curve.times))
        return (2 * np.union1d(by_rank, curve.positions(times) // 2) + 1).clip(max=2 * last)


def group_curves(
    labels: Sequence[str], curves: Sequence[Turnbull], level: float, monitor: Monitor = SILENT
) -> list[GroupCurve]:
    """Each group's curve. All the groups get one kind of limits, so that they can be compared."""
    exact, subjects = all(curve.is_product_limit for curve in curves), sum(len(c.upper) for c in curves)
    return [
        GroupCurve(
            label=label,
            curve=curve,
            level=level,
            ratio=None if exact else LikelihoodRatio(curve, level, monitor),
            share=len(curve.upper) / subjects,
        )
        for label, curve in zip(labels, curves, strict=True)
    ]


def survival_or_failure(
    values: Floats, low: Floats, high: Floats, *, failure: bool
) -> tuple[Floats, Floats, Floats]:
    """Survival and its limits, or with `failure` their complements."""
    return (1 - values, 1 - high, 1 - low) if failure else (values, low, high)
