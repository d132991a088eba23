"""Dates that are in order as dates, but show that a spreadsheet has changed what was typed."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from engine.base.arrays import Floats
from engine.data.formats import EPOCH, format_number
from engine.data.missing import MARKED_UNKNOWN
from engine.data.readers.column_types import Part
from engine.data.readers.options import Advice, Report
from engine.data.written_dates import DateParts
from engine.errors import name_rows

_BIRTH = re.compile(r"birth|brth|born|dob|geb|naiss|naci|nasc", re.IGNORECASE)
_YEAR = 366


def _are_plain_numbers(name: str, day_counts: Floats) -> bool:
    """Whether dates, counted as a spreadsheet does, lie in its first decades or centuries from now."""
    distinct = np.unique(day_counts[~np.isnan(day_counts)])
    if not len(distinct) or distinct[-1] == distinct[0] <= 2:  # A lone day at the start is a placeholder.
        return False
    are_early = distinct[0] < 10 * _YEAR and distinct[4 * len(distinct) // 5] < 40 * _YEAR
    are_late = 300 * _YEAR < distinct[(len(distinct) - 1) // 2] < 7000 * _YEAR
    return bool(are_early and not _BIRTH.search(name)) or bool(are_late)


def warn_of_numbers_in_date_cells(part: Part, report: Report) -> bool:
    formats = part.cells.formats
    if formats is None or not _are_plain_numbers(part.name, formats.day_counts):
        return False
    rows = np.flatnonzero(~np.isnan(formats.day_counts))
    row = int(rows[np.argmax(formats.day_counts[rows] >= 1)])
    report.warn(
        f"{part.name} seems to hold plain numbers in cells with a date format: {formats.day_counts[row]:g} "
        f'shows as "{part.cells[row]}" in row {row + 1}. Add numericcols({part.place}) to read the numbers.',
        Advice(f"Read {part.name} as numbers", "numericcols", str(part.place)),
    )
    return True


def settle_months(part: Part, values: Floats, report: Report) -> None:
    """Deal with dates shown as months.

    Typed into a spreadsheet, "Sep 2020" becomes 1 September in a format that hides the day.
    """
    cells, known = part.cells, ~np.isnan(values)
    if cells.formats is None or not (rows := cells.formats.lacks_day & known).any():
        return
    if (rows & ~cells.having([text.endswith("-01") for text in cells.texts])).any():
        return  # The days were entered, and are only hidden.
    if (known & ~rows).any():
        values[rows] = MARKED_UNKNOWN
        report.warn(
            f"In {part.name}, the sheet gives a date without its day in {name_rows(rows)}, such as "
            f"{str(cells[int(np.argmax(rows))])[:7]}. That was read as missing, and marked as not "
            "known. Enter the dates that you can find."
        )
    else:
        report.warn(
            f"The sheet shows {part.name} without days, and holds the first of the month for each date. A "
            "time that is counted from or to such a date can be a month off. Use whole dates if you can."
        )


def warn_of_early_dates(part: Part, days: Floats, epoch: date, report: Report) -> None:
    """A number in a cell with a date format shows as so many days after 1899."""
    name, origin = part.name, (epoch - EPOCH.date()).days
    counts = days - origin
    if not (counts < 10 * _YEAR).any():
        return
    if _are_plain_numbers(name, counts):
        if not part.forced and np.nanmin(counts) >= 0:  # A spreadsheet shows no date before its own start.
            report.warn(
                f"The dates in {name}, such as {format_number(np.nanmin(days), '%td')}, are so early that "
                "they may be plain numbers which a spreadsheet showed as dates. If so, give that column a "
                "number format there, and save the file again."
            )
        return
    is_year = (counts >= 1900) & (counts <= date.today().year + 10)
    # Among the births of a very old cohort, a day in 1905 has neighbours.
    if not is_year.any() or (~is_year & (counts > _YEAR) & (counts < 15 * _YEAR)).any():
        return
    found = np.floor(days[is_year])
    first, last = (f"td({format_number(day, '%td')})" for day in (found.min(), found.max()))
    command = f"replace {name} = .u if inrange({{}}, {first}, {last})"
    command = command.format(f"dofc({name})" if (days % 1 > 0).any() else name)
    report.warn(
        f"{name} is {format_number(found[0], '%td')} in {name_rows(is_year)}"
        f"{', or a day near it' if np.ptp(found) else ''}. That is how a spreadsheet shows a bare year, here "
        f"{found[0] - origin:.0f}, in a date cell. Enter the whole date, or mark it as not known: {command}",
        Advice("Mark as not known", variable=name, commands=command),
    )


def warn_of_added_years(part: Part, report: Report) -> None:
    """Warn of dates shown without a year.

    Typed into a spreadsheet, 3/4 becomes a day of the current year, in a format that hides the year.
    """
    cells = part.cells
    if cells.formats is None or not (rows := np.flatnonzero(cells.formats.lacks_year)).size:
        return
    if len(years := {str(cells[row])[:4] for row in rows.tolist()}) == 1:
        report.warn(
            f"The sheet shows {part.name} without a year in {name_rows(rows)}, and holds {years.pop()} for "
            "each. A spreadsheet adds the current year to an entry such as 3/4, 3-4 or 3.4, even if that was "
            "no date. Check them against your records."
        )


def may_be_swapped(written: DateParts) -> bool:
    return not written.mark and written.day <= 12 and written.day != written.month


def warn_of_swaps(part: Part, written: Sequence[DateParts | None], order: str, report: Report) -> None:
    """Warn of swapped days and months.

    Set to the wrong country, a spreadsheet converts the dates with a day up to 12, and leaves the rest.
    """
    dates = [one for one in written if one]
    typed = [(one.month if order == "mdy" else one.day) > 12 for one in dates if one.mark]
    converted = [one.day <= 12 for one in dates if not one.mark]
    if not typed or sum(typed) < 0.9 * len(typed) or not any(map(may_be_swapped, dates)):
        return
    # By chance, three days in five are above 12.
    if len(typed) >= 6 or (len(dates) > 2 and 3 * sum(converted) >= 2 * len(converted)):
        rows = part.cells.having([bool(one and may_be_swapped(one)) for one in written])
        report.warn(
            f"In {part.name}, the dates with a day up to 12 are stored differently from the rest. A "
            f"spreadsheet set to another country may have swapped their day and month, in {name_rows(rows)}. "
            f"Check them against your records. If they are swapped, add unswapcols({part.place}).",
            Advice(f"Swap them back in {part.name}", "unswapcols", str(part.place)),
        )
