"""The Kaplan-Meier graph."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from engine.base.arrays import Floats
from engine.curves.drawing import probability_axis
from engine.curves.functions import FUNCTIONS, Request, reader_for
from engine.errors import UserError
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.kaplan_meier.life_tables import estimate_of, hazard_curve
from engine.output.figure import Axis, Panel, RiskTable, Series

MOST_RISK_TIMES = 30


@dataclass(frozen=True)
class Plot:
    request: Request  # Its span is the part of the time axis to draw.
    time_label: str
    level: float | None = None  # The confidence level of the band, if there is one.
    censored: str = "none"  # "single" for marks; "number" adds how many.
    risk_times: tuple[float, ...] | None = None  # None for no table.
    origin: bool = True  # Draw from the start, not from the first exit.
    risk_title: str | None = None
    risk_labels: Sequence[str | None] = ()  # For the table's rows, in place of the groups' own.

    def panel(self, tables: Sequence[LifeTable], labels: Sequence[str]) -> Panel:
        function = self.request.function
        draw = self._smoothed if function == "hazard" else self._steps
        pairs = enumerate(zip(tables, labels, strict=True))
        series = tuple(one for group, (table, label) in pairs for one in draw(table, label, group))
        if not series:
            raise UserError("Nobody is under observation between tmin() and tmax().", field="tmin")
        name = "Smoothed hazard" if function == "hazard" else FUNCTIONS[function]
        y = probability_axis(name) if function in ("survival", "failure") else Axis(name)
        return Panel(
            series, Axis(self.time_label, self.request.span), y, risk_table=self._at_risk(tables, labels)
        )

    def _steps(self, table: LifeTable, label: str, group: int) -> list[Series]:
        estimate = estimate_of(table, self.request.function, self.level or 95.0)
        first, last = self.request.span or (0.0, math.inf)
        begins = table.times[0] if self.origin else table.times[(table.failures + table.censored) > 0][0]
        first, last = max(first, begins), min(last, table.times[-1])
        if first > last:
            return []
        inside = (table.times >= first) & (table.times <= last)
        x = np.unique(np.r_[first, table.times[inside & (table.failures > 0)], last])
        y = table.at(estimate.values, x, estimate.start)
        tail = table.tail()
        series = [Series("step", x, y, label, group, pale_after=tail.after if tail else None)]
        if self.level:
            # Where there are no limits, before the first failure or after the last, the band closes.
            low, high = (
                table.at(np.where(np.isnan(e), estimate.values, e), x) for e in (estimate.low, estimate.high)
            )
            series.insert(0, Series("step band", x, y, group=group, low=low, high=high))
        if self.censored != "none" and (lost := inside & (table.censored > 0)).any():
            counts = (
                tuple(f"{count:g}" for count in table.censored[lost]) if self.censored == "number" else ()
            )
            series.append(
                Series("marks", table.times[lost], estimate.values[lost], group=group, point_labels=counts)
            )
        return series

    def _smoothed(self, table: LifeTable, label: str, group: int) -> list[Series]:
        curve = hazard_curve(table, label, product_limit=False)
        reader = reader_for(curve, self.request)
        return [Series("line", reader.times, reader.hazards(curve), label, group)]

    def _at_risk(self, tables: Sequence[LifeTable], labels: Sequence[str]) -> RiskTable | None:
        if self.risk_times is None:
            return None
        times = np.unique(self.risk_times)
        if len(times) > MOST_RISK_TIMES:
            raise UserError(
                f"A table has room for {MOST_RISK_TIMES} times, not {len(times)}.", field="risktable"
            )
        names = (
            usual if own is None else own
            for usual, own in zip_longest(_short_labels(labels), self.risk_labels)
        )
        rows = zip(names, tables, strict=True)
        counts = tuple(
            (label, tuple(table.at_risk_at(table.snapped(times)).round().tolist())) for label, table in rows
        )
        title = RiskTable.title if self.risk_title is None else self.risk_title
        return RiskTable(tuple(times.tolist()), counts, title)


def _short_labels(labels: Sequence[str]) -> Sequence[str]:
    """The groups' values without the variable's name, unless a value could be taken for a count."""
    values = [label.partition(" = ")[2] for label in labels]
    return values if all(value[:1].isalpha() and " = " not in value for value in values) else labels


def round_times(first: float, last: float, most_steps: float = 7.5) -> Floats:
    """Evenly spaced round numbers in the range; by default four to eight of them."""
    rough = (last - first) / most_steps
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    multiples = np.arange(math.ceil(first / step - 1e-9), math.floor(last / step + 1e-9) + 1)
    return np.array([float(f"{multiple * step:.12g}") for multiple in multiples])
