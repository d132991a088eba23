"""An estimate and its confidence interval in the few digits that a paper prints."""

import math

from engine.data.formats import format_number

_USUAL_DECIMALS, _MOST_DECIMALS = 2, 6
_FINEST_GAP = 6e-5


def interval_text(
    estimate: float, low: float, high: float, *, is_ratio: bool, format: str | None = None
) -> tuple[str, str]:
    """The estimate and its interval as text, such as 0.52 and 0.31–0.87. The latter may be empty."""
    width = (high - low) / (1 if is_ratio else 10)  # A coefficient near zero needs another digit.
    null = float(is_ratio)
    if (gap := max(low - null, null - high)) > 0:
        # An interval that excludes "no effect" must not be rounded on to it.
        width = min(width, 4 * max(gap, _FINEST_GAP))
    shown, lower, upper = (
        format_number(number, format or short_format(number, width, is_ratio)).replace("-", "−")
        for number in (estimate, low, high)
    )
    if math.isnan(low):
        return shown, ""
    # A dash beside a minus sign would be misread.
    between = "–" if is_ratio and "−" not in lower + upper else " to "
    return shown, f"{lower}{between}{'∞' if math.isnan(high) else upper}"


def short_format(number: float, width: float, is_ratio: bool) -> str:
    """A format of two decimals, or as many as keep an interval's ends apart and a ratio above zero."""
    if abs(number) >= 1e5 or (is_ratio and number < 10.0 ** (1 - _MOST_DECIMALS)):
        return "%9.1e"
    sizes = [width, *([number] if is_ratio else [])]
    needed = [math.ceil(-math.log10(size / 2)) for size in sizes if 0 < size < math.inf]
    return f"%9.{min(max([_USUAL_DECIMALS, *needed]), _MOST_DECIMALS)}f"
