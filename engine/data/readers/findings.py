"""What a sheet holds beyond the values that the reading library gives: formats, and failed formulas."""

import re
from dataclasses import dataclass, field
from typing import Literal

Place = tuple[int, int]  # A row and a column, from zero.
FormatKind = Literal["percent", "month", "yearless", "day", "clock", "plain"]

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general', re.IGNORECASE)
_BUILT_IN: dict[int, FormatKind] = {
    **dict.fromkeys((9, 10), "percent"),
    **dict.fromkeys((14, 15, 22), "day"),
    **dict.fromkeys((18, 19, 20, 21, 45, 47), "clock"),
    16: "yearless",
    17: "month",
}
EARLY = 10_000  # Below this count of days, a date may not give its number back: Excel has a 29 February 1900.


@dataclass
class SheetDetails:
    errors: dict[Place, str] = field(default_factory=dict)
    uncalculated: list[Place] = field(default_factory=list)
    percentages: list[Place] = field(default_factory=list)
    months: list[Place] = field(default_factory=list)  # Dates that are shown without their day.
    yearless: list[Place] = field(default_factory=list)
    early: dict[Place, float] = field(default_factory=dict)  # The numbers behind early dates.
    has_hidden_rows: bool = False
    counts_from_1904: bool = False

    def add_number(self, place: Place, number: float, look: FormatKind) -> None:
        if look == "percent":
            self.percentages.append(place)
        elif look == "month":
            self.months.append(place)
        elif look == "yearless":
            self.yearless.append(place)
        if number < EARLY and look not in ("percent", "plain") and (look != "clock" or number >= 1):
            self.early[place] = number


def format_kind(number: int, code: str | None) -> FormatKind:
    """How a number format shows a number. Excel's own formats have a number and need no code."""
    if not code:
        return _BUILT_IN.get(number, "plain")
    signs = _LITERAL.sub("", code).lower()
    if "%" in signs:
        return "percent"
    if "d" in signs:
        return "day" if "y" in signs else "yearless"
    return "month" if "y" in signs or "mmm" in signs else "clock" if "h" in signs or "s" in signs else "plain"
