"""Where the spline's knots go."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.base.arrays import Floats
from engine.data.centiles import percentiles
from engine.errors import Code, UserError, counted, listed
from engine.numerics.spline import Spline

CENTILES_BY_DF = {1: (), 2: (50,), 3: (33, 67), 4: (25, 50, 75), 5: (20, 40, 60, 80), 6: (17, 33, 50, 67, 83)}
MOST_KNOTS = 30
COINCIDING = 1e-8  # In log time.


@dataclass(frozen=True)
class KnotRule:
    """For "random", the values are the number of knots and the two centiles between which they fall."""

    kind: Literal["log times", "times", "centiles", "random"]
    values: tuple[float, ...]
    field: str = "knots"

    @staticmethod
    def of_df(df: int) -> "KnotRule":
        return KnotRule("centiles", CENTILES_BY_DF[df], "df")

    @staticmethod
    def of_spline(spline: Spline) -> "KnotRule":
        return KnotRule("log times", tuple(spline.knots[1:-1].tolist()))

    def drawn(self, random: Callable[[], np.random.Generator]) -> "KnotRule":
        """The rule with any random centiles drawn, so that a refit has the same."""
        if self.kind != "random":
            return self
        return KnotRule(
            "centiles", tuple(random().uniform(self.values[1], self.values[2], self.count).tolist())
        )

    @property
    def count(self) -> int:
        return int(self.values[0]) if self.kind == "random" else len(self.values)


def place_knots(rule: KnotRule, event_times: Floats, counts: Floats | None) -> Floats:
    """In log time, with the earliest and latest event as the boundary knots."""
    log_times = np.log(event_times)
    first, last = log_times.min(), log_times.max()
    if not rule.count:
        return np.array([first, max(last, first + COINCIDING)])
    if (distinct := len(np.unique(log_times))) < rule.count + 2:
        raise UserError(
            f"There are too few distinct event times for {counted(rule.count, 'interior knot')}: "
            f"{distinct}, where {rule.count + 2} are needed. Use fewer degrees of freedom.",
            Code.BAD_DATA,
            field=rule.field,
        )
    if rule.kind == "centiles":
        interior = percentiles(log_times, rule.values, counts)
    else:
        interior = np.log(rule.values) if rule.kind == "times" else np.array(rule.values)
    knots = np.concatenate([[first], np.sort(interior), [last]])
    _check(knots, rule)
    return knots


def knot_times(knots: Floats) -> str:
    with np.errstate(over="ignore"):
        return listed([f"{time:.4g}" for time in np.exp(knots)])


def _check(knots: Floats, rule: KnotRule) -> None:
    interior = knots[1:-1]
    if len(outside := interior[(interior < knots[0]) | (interior > knots[-1])]):
        hint = (
            " Plain numbers are log times; write knots(l ...) for times." if rule.kind == "log times" else ""
        )
        raise UserError(
            f"A knot at time {knot_times(outside)} lies outside the event times, which are between "
            f"{knot_times(knots[[0, -1]])}.{hint}",
            Code.BAD_DATA,
            field=rule.field,
        )
    if len(tied := np.unique(knots[1:][np.diff(knots) < COINCIDING])):
        raise UserError(
            f"Knots coincide at time {knot_times(tied)}; the first and last event times count as knots. Use "
            "fewer degrees of freedom, or place the knots with knots(l ...).",
            Code.BAD_DATA,
            field=rule.field,
        )
