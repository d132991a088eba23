"""The life table of one group, and the functions that follow from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.curves.functions import step_values
from engine.numerics.thin_tail import FEW, Tail
from engine.numerics.tied_times import snapped_to_observed

ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class LifeTable:
    """One entry for each distinct time at which a record starts or ends. Counts are sums of weights."""

    times: Floats
    at_risk: Floats  # Just before the time.
    failures: Floats
    censored: Floats
    entered: Floats  # Just after the time, as is anyone who fails and stays under observation.
    records: Floats  # Those at risk, whatever their weights.

    @staticmethod
    def of(
        entry: Floats, exit: Floats, failed: Mask, weights: Floats, continued: Mask, continues: Mask
    ) -> "LifeTable":
        """A record is `continued` if the subject's next one starts where it ends; that one `continues`."""
        times, places = np.unique(
            np.r_[exit, entry] if entry.any() else np.r_[exit, 0.0], return_inverse=True
        )
        ends = places[: len(exit)]
        starts = places[len(exit) :] if entry.any() else np.zeros(len(exit), np.int64)

        def count(at: Ints, amounts: Floats | Mask | None) -> Floats:
            return np.bincount(at, amounts, len(times)).astype(np.float64)

        def total_at_risk(amounts: Floats | None) -> Floats:
            return np.cumsum((count(ends, amounts) - count(starts, amounts))[::-1])[::-1]

        failures = count(ends, weights * failed)
        # Rounded sums of weights must not leave a survivor where there is none.
        records = total_at_risk(None)
        at_risk = np.where(records == count(ends, failed), failures, total_at_risk(weights))
        entered = count(starts, weights * ~continues) + count(ends, weights * (continued & failed))
        return LifeTable(
            times=times,
            at_risk=at_risk,
            failures=failures,
            censored=count(ends, weights * ~(failed | continued)),
            entered=entered,
            records=records,
        )

    @cached_property
    def hazard(self) -> Floats:
        """The share of those at risk who fail at each time."""
        return np.divide(self.failures, self.at_risk, out=np.zeros(len(self.times)), where=self.failures > 0)

    @cached_property
    def survival(self) -> Floats:
        return np.cumprod(1 - self.hazard, dtype=np.float64)

    @cached_property
    def cumulative_hazard(self) -> Floats:
        return np.cumsum(self.hazard)

    @cached_property
    def _log_variance(self) -> Floats:
        """Greenwood's variance of ln S; NaN where S is 0 or 1."""
        with np.errstate(divide="ignore", invalid="ignore"):
            terms = np.where(self.failures > 0, self.hazard / (self.at_risk - self.failures), 0.0)
        return np.where((self.survival > 0) & (self.survival < 1), np.cumsum(terms), np.nan)

    def survival_error(self) -> Floats:
        return self.survival * np.sqrt(self._log_variance)

    def log_log_error(self) -> Floats:
        """Standard error of ln(-ln S)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.sqrt(self._log_variance) / -np.log(self.survival)

    def survival_limits(self, z: float) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore", divide="ignore"):
            factor = np.exp(z * self.log_log_error())
            known = ~np.isnan(factor)
            low, high = self.survival**factor, self.survival ** (1 / factor)
        return np.where(known, low, np.nan), np.where(known, high, np.nan)

    def cumulative_hazard_error(self) -> Floats:
        variance = np.cumsum(self.hazard / np.where(self.failures > 0, self.at_risk, 1.0))
        return np.sqrt(np.where(variance > 0, variance, np.nan))

    def cumulative_hazard_limits(self, z: float) -> tuple[Floats, Floats]:
        with np.errstate(over="ignore"):
            factor = np.exp(z * self.cumulative_hazard_error() / self.cumulative_hazard)
        return self.cumulative_hazard / factor, self.cumulative_hazard * factor

    def tail(self) -> Tail | None:
        """The part of the curve that rests on one or two subjects, if any.

        With late entry it may start early, since all that follows a drop among so few is a multiple of it.
        """
        few = self.records < FEW
        last_of_many = np.flatnonzero(~few).max(initial=0)
        early = np.flatnonzero((few & (self.failures > 0))[:last_of_many])
        last = early[0] - 1 if len(early) else last_of_many
        if last == len(self.times) - 1 or self.survival[last] == 0:
            return None
        last_early_fall = float(self.times[early[-1]]) if len(early) else None
        return Tail(float(self.times[last]), float(self.survival[last]), last_early_fall)

    def snapped(self, times: Floats) -> Floats:
        """Typed times, each replaced by the table's own if the two differ only by rounding."""
        return snapped_to_observed(times, self.times)

    def at(self, values: Floats, times: Floats, before: float = np.nan) -> Floats:
        """A step function with these values at the table's times, read at others."""
        return step_values(self.times, values, times, before)

    def at_risk_at(self, times: Floats) -> Floats:
        """The number at risk just before each time; at time zero, just after it."""
        places = np.where(times > 0, np.searchsorted(self.times, times), int(self.times[0] == 0))
        return np.r_[self.at_risk, 0.0][places]

    def first_time_below(self, values: Floats, share: float) -> float:
        """The first time at which the values are at most the share; NaN if they never are."""
        reached = np.flatnonzero(values <= share + ROUNDING)
        return float(self.times[reached[0]]) if len(reached) else np.nan

    def percentile(self, percent: float) -> float:
        return self.first_time_below(self.survival, 1 - percent / 100)
