"""The range of an axis and its ticks."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Floats
from engine.data.formats import EPOCH, format_number, parse_format
from engine.output.figure import Axis, Panel

Ticks = list[tuple[float, str]]
_LARGEST = 1e300  # Differences of such numbers still fit a double.
_LOG_MULTIPLES = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Scale:
    """The values at the left or lower end and at the other, as logarithms on a logarithmic axis."""

    start: float
    end: float
    log: bool = False

    def fraction(self, values: ArrayLike) -> Floats:
        """The values' places on the axis, from 0 to 1.

        Zero and below are infinitely far down a logarithmic one.
        """
        with np.errstate(all="ignore"):
            return (_transformed(np.asarray(values, float), self.log) - self.start) / (self.end - self.start)

    def value(self, fraction: float) -> float:
        position = self.start + fraction * (self.end - self.start)
        return 10 ** min(position, 308) if self.log else position

    def part(self, first: float, last: float) -> "Scale":
        span = self.end - self.start
        start, end = self.start + first * span, self.start + last * span
        return replace(self, start=start, end=end) if start != end else self

    def holds(self, value: float) -> bool:
        return bool(-1e-9 <= self.fraction(value) <= 1 + 1e-9)

    @property
    def limits(self) -> tuple[float, float]:
        low, high = sorted((self.value(0), self.value(1)))
        return low, high


def whole_scales(panel: Panel) -> tuple[Scale, Scale]:
    """The x and y scales that the panel asks for, or that hold everything in it."""
    xs: list[ArrayLike] = [[line.at for line in panel.references if line.kind == "vertical"]]
    ys: list[ArrayLike] = [[line.at for line in panel.references if line.kind == "horizontal"]]
    xs.append(panel.risk_table.times if panel.risk_table else ())
    for series in panel.series:
        xs += [series.x] if series.x_end is None else [series.x, series.x_end]
        ys.append(series.y)
        ends = [end for end in (series.low, series.high) if end is not None]
        (xs if series.kind == "horizontal bars" else ys).extend(ends)
    if panel.rows:
        places = [row.y for row in panel.rows]
        x = _scale_containing(panel.x, xs)
        return x if panel.x.limits else x.part(-0.03, 1.03), Scale(max(places) + 0.3, min(places) - 0.3)
    return _scale_containing(x_axis_of(panel), xs), _scale_containing(panel.y, ys)


def x_axis_of(panel: Panel) -> Axis:
    """The x axis, with its ticks at the times of any numbers at risk unless it has its own."""
    if panel.x.ticks or not panel.risk_table:
        return panel.x
    return replace(panel.x, ticks=tuple((time, tick_text(time, panel.x)) for time in panel.risk_table.times))


def ticks_of(axis: Axis, scale: Scale, most: int) -> Ticks:
    given = [(at, text) for at, text in axis.ticks if scale.holds(at)]
    if given and (len(given) > 1 or len(axis.ticks) == 1):
        return sorted(given)
    low, high = scale.limits
    is_date = bool(axis.format) and parse_format(axis.format).kind == "date"
    if is_date and (calendar := _calendar_ticks(low, high, most)):
        return calendar
    values = _log_values(scale, most) if scale.log else []
    if len(values) >= 3:
        return [(value, tick_text(value, axis)) for value in values]
    step = max(_step(high - low, most), 1 if is_date else 0)
    values = [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    if axis.format or decimals > 6 or max(-low, high) >= 1e12:
        return [(value, tick_text(value, axis)) for value in values]
    comma = "," if max(-low, high) >= 1e4 else ""
    return [(value, f"{value:z{comma}.{decimals}f}".replace("-", "−")) for value in values]


def tick_text(value: float, axis: Axis, digits: int = 13) -> str:
    if axis.format:
        return format_number(value, axis.format)
    text = f"{value:z.{digits}g}"
    if 1e4 <= abs(value) < 1e9 and value == round(value):
        text = f"{value:,.0f}"
    elif abs(value) >= 1e9:
        text = np.format_float_scientific(value, digits, trim="-")
    return text.replace("-", "−")


def _transformed(values: Floats, log: bool) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log10(np.maximum(values, 0)) if log else values


def _scale_containing(axis: Axis, groups: list[ArrayLike]) -> Scale:
    fixed = axis.limits is not None and not (axis.log and min(axis.limits) <= 0)
    wanted = [axis.limits or ()] if fixed else [*groups, axis.limits or (), [at for at, _ in axis.ticks]]
    values = _transformed(np.concatenate([np.asarray(group, float) for group in wanted]), axis.log)
    values = np.clip(values[np.isfinite(values)], -_LARGEST, _LARGEST)
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    if high - low <= max(1e-12 * abs(high), 1 / _LARGEST):
        margin = 0.3 if axis.log else max(1.0, 0.1 * abs(high))
        low, high = low - margin, high + margin
    elif not fixed and not axis.ticks:
        low, high = _rounded_out(low, high, axis.log)
    return Scale(high, low, axis.log) if axis.reverse else Scale(low, high, axis.log)


def _rounded_out(low: float, high: float, log: bool) -> tuple[float, float]:
    """The range with each end moved out to a round number, if one is near."""
    if log:
        rounds = [d + math.log10(m) for d in range(math.floor(low), math.ceil(high) + 1) for m in (1, 2, 5)]
        below, above = max(r for r in rounds if r <= low), min(r for r in rounds if r >= high)
    else:
        step = _step(high - low, 7)
        below, above = math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step
    near = (0.2 if log else 0.1) * (high - low)
    return below if low - below <= near else low, above if above - high <= near else high


def _step(span: float, most: int) -> float:
    least = max(span, 1e-305) / most
    power = 10.0 ** math.floor(math.log10(least))
    return next(m * power for m in (1, 2, 5, 10) if m * power >= least * (1 - 1e-9))


def _log_values(scale: Scale, most: int) -> list[float]:
    low, high = sorted((scale.start, scale.end))
    decades = range(max(math.floor(low), -307), min(math.ceil(high), 307) + 1)
    for multiples in _LOG_MULTIPLES:
        values = [v for d in decades for m in multiples if scale.holds(v := float(f"{m}e{d}"))]
        if len(values) <= most + 1:
            return values
    every = math.ceil(len(values) / most)
    return [value for value in values if round(math.log10(value)) % every == 0]


def _calendar_ticks(low: float, high: float, most: int) -> Ticks:
    """The starts of years or months; none if the span is only weeks."""
    try:
        first, last = (EPOCH + timedelta(days=end) for end in (low, high))
    except OverflowError:
        return []
    months = (high - low) / 30.44
    every = next((m for m in (1, 2, 3, 6) if months / m <= most), 0) or 12 * math.ceil(
        _step(months / 12, most)
    )
    counts = range(first.year * 12, last.year * 12 + last.month)
    days = [datetime(count // 12, count % 12 + 1, 1) for count in counts if count % every == 0]
    style = "%Y" if every >= 12 else "%b %Y"
    ticks = [(float((day - EPOCH).days), day.strftime(style)) for day in days if day >= first]
    return ticks if len(ticks) > 1 else []
