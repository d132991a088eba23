"""Dates that a variable holds as text, whole or in part, as days since 1960."""

import re
from calendar import monthrange
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.data.column import Column, text_codes
from engine.data.formats import EPOCH
from engine.data.missing import missing_value
from engine.data.written_dates import DAY, ORDERS, DateParts, default_top_year, possible_orders, split_date
from engine.errors import Code, UserError

UNKNOWN = missing_value(".u")
_GLANCE = 200
_NO_SUCH_DATE = re.compile(
    r"[-–—.]*|n\.?/?a\.?|#n/a|nan|nat|null|none|nil|no|never( \w+)?|not (applicable|yet|reached|positive)|"
    r"not detected|none yet|no (sero)?conversion|alive|does not apply|no (event|positive)|"
    r"event.?free|(still )?neg(ative)?|censored|ongoing"
)
_SOMETHING_UNKNOWN = re.compile(
    r"[\d?#]|\b(unk\w*|u\.?k|n\.?k|not (known|recorded)|don.t know|missing|"
    r"unbekannt|inconnue?|desconocid[oa]|"
    r"sconosciut[oa]|onbekend|yes|pos|positive)\b",
    re.IGNORECASE,
)
_GAP = r"(?:unk?|uk|nk|u{2,3}|x{2,3}|\?{1,3}|-{1,2}|00|99)"  # Stands for a day or a month that is not known.
_YEAR, _MONTH = r"(?P<y>(?:1[6-9]|2[0-2]|99)\d\d)", r"(?P<m>0?[1-9]|1[0-2]|[^\W\d_]{3,10})\.?"
_CLOCK_PART = r"(?:T[-\d:]*)?"
_PARTIAL = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_YEAR}(?:[-/. ]{_GAP}(?:[-/. ](?:{_GAP}|\d\d))?)?{_CLOCK_PART}",  # SDTM writes 2020---15.
        rf"(?:(?:{_GAP}|\d\d)[-/. ]?)?{_GAP}[-/. ]?{_YEAR}",
        rf"{_YEAR}[-/ ]{_MONTH}(?:[-/ ]{_GAP})?{_CLOCK_PART}",
        rf"(?:{_GAP}[-/. ]?)?{_MONTH}(?:[-/. ,]{{1,2}}|(?<!\d)){_YEAR}",
        rf"{_MONTH}[-/ ]{_GAP}[-/, ]{{1,2}}{_YEAR}",
    )
)
_COMPACT = re.compile(r"((?:1[6-9]|2\d|99)\d\d)(\d\d)(\d\d)")
_TWO_FIRST = re.compile(rf"^(\d\d?|{_GAP})[-/](\d\d?|{_GAP})[-/](?=\d{{4}})", re.IGNORECASE)
_CUT_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d)T(?:\d\d|[-\d:]*-[-\d:]*)")  # Such as T10, and T-:15.


@dataclass(frozen=True, eq=False)
class DateRanges:
    """For each row, the first and the last day that its text can mean. A clock time is a fraction of a day.

    Both are "." where there is no such date, and .u where a text tells nothing of the date.
    """

    earliest: Floats
    latest: Floats
    timed: Mask  # A clock time is written.

    @property
    def days(self) -> Floats:
        """The whole dates. One that is known only in part is .u."""
        return np.where(self.earliest < self.latest, UNKNOWN, self.earliest)


def says_no_such_date(text: str) -> bool:
    """Whether the text says that there is no date, as "never" does. "Unknown" does not: that date exists."""
    return bool(_NO_SUCH_DATE.fullmatch(" ".join(text.casefold().split())))


def hides_a_value(text: str) -> bool:
    """Whether an entry that is no date or number says that there is one, as "UNK" and "2020-09" do."""
    return bool(_SOMETHING_UNKNOWN.search(text)) and not says_no_such_date(text)


def holds_dates(column: Column) -> bool:
    """Whether it is text that is mostly dates. Bare years could be any numbers, and do not count."""
    if not column.is_text:
        return False
    filled = column.values[~column.missing()]
    texts = {text.strip() for text in filled[:: max(1, len(filled) // _GLANCE)].tolist()}
    texts = {text for text in texts if re.search(r"\d", text) and not re.fullmatch(r"\d{4}", text)}
    return 2 * sum(bool(_whole(text) or _partial(text)) for text in texts) > len(texts)


def shown_order(columns: Iterable[Column]) -> str:
    """The one order of day and month that fits all the dates in these columns of text, if there is one."""
    texts = {text.strip() for column in columns for text in set(column.values.tolist())}
    orders = possible_orders(filter(None, map(_whole, texts)), default_top_year())
    return orders[0] if len(orders) == 1 else ""


def text_dates(column: Column, order: str = "") -> DateRanges:
    """The dates in a column of text.

    `order` is "dmy", "mdy" or "ymd". Without it, a column that does not show its order is refused.
    """
    texts, codes = text_codes(column.values)
    texts = [text.strip() for text in texts]
    written = [_whole(text) for text in texts]
    order = order or _own_order(column.name, texts, written)
    top_year = default_top_year()
    ends, timed = np.full((len(texts), 2), UNKNOWN), np.zeros(len(texts), bool)
    for place, (text, whole) in enumerate(zip(texts, written, strict=True)):
        if whole and (moment := whole.moment(order, top_year)) is not None:
            ends[place], timed[place] = moment / DAY, bool(whole.clock or re.search(r"\b0?0:00|T00:00", text))
        elif partial := _partial(text, order):
            ends[place] = partial
        elif says_no_such_date(text):
            ends[place] = np.nan
    return DateRanges(ends[codes, 0], ends[codes, 1], timed[codes])


def _whole(text: str) -> DateParts | None:
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    elif cut := _CUT_CLOCK.fullmatch(text):
        text = cut[1]
    return split_date(text)


def _partial(text: str, order: str = "") -> tuple[int, int] | None:
    """The first and last day of the month or the year that is written."""
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    elif order == "mdy":
        text = _TWO_FIRST.sub(r"\2/\1/", text)
    found = next(filter(None, (form.fullmatch(text) for form in _PARTIAL)), None) if len(text) < 40 else None
    if not found:
        return None
    year, first, last = int(found["y"]), 1, 12
    if month := found.groupdict().get("m"):
        named = split_date(f"{year:04}-{month}-01")
        if not named:
            return None
        first = last = named.month
    ends = date(year, first, 1), date(year, last, monthrange(year, last)[1])
    return (ends[0] - EPOCH.date()).days, (ends[1] - EPOCH.date()).days


def _own_order(name: str, texts: list[str], written: list[DateParts | None]) -> str:
    top_year = default_top_year()
    orders = possible_orders(filter(None, written), top_year)
    if not orders:
        message = f"In {name}, some dates can only have the day first and others only the month first."
        raise UserError(message, Code.BAD_DATA)
    for text, whole in zip(texts, written, strict=True):
        if whole and whole.mark and len({whole.moment(order, top_year) for order in orders}) > 1:
            choices = " or the ".join(ORDERS[order] for order in orders)
            message = f'In {name}, nothing shows whether a date such as "{text}" has the {choices}.'
            raise UserError(message, Code.BAD_DATA)
    return orders[0]
