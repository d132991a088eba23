"""One calendar for stset's times, where they come as dates, clock times, months or years."""

from dataclasses import dataclass

from engine.base.arrays import Floats
from engine.data.calendar_units import BARE_YEAR, CLOCK, DATE, CalendarUnit, calendar_unit, holds_bare_years
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.text_dates import holds_dates, text_dates
from engine.errors import UserError, listed
from engine.language.calendar_units import expression_unit
from engine.language.expression import parse_expression
from engine.output.result import Note, warning
from engine.times.st.rules import KEYWORDS, Rule
from engine.times.st.settings import StSettings


@dataclass(frozen=True)
class Calendar:
    units: dict[str, CalendarUnit]  # By variable or expression; plain numbers are left out.

    @property
    def is_mixed(self) -> bool:
        return len(set(self.units.values())) > 1

    def unit_of(self, text: str) -> CalendarUnit | None:
        """The unit in which `read` gives this time."""
        return DATE if self.is_mixed and text in self.units else self.units.get(text)

    def read(self, text: str, values: Floats) -> Floats:
        """A time's values. If units are mixed they are whole days, since some of the dates have no hour."""
        return self.units[text].first_day(values) if self.is_mixed and text in self.units else values

    def notes(self) -> list[Note]:
        notes = []
        for text, unit in self.units.items() if self.is_mixed else ():
            others = listed([other for other, its in self.units.items() if its is not unit])
            if unit is CLOCK:
                notes.append(Note(f"{text} has clock times, unlike {others}, so time counts in whole days."))
            elif unit is not DATE:
                notes.append(
                    warning(
                        f"{text} holds {unit.holds}, unlike {others}, so each was taken as its first day. "
                        f"Follow-up can be wrong by up to {unit.days:.0f} days: give full dates if you can."
                    )
                )
        return notes


def numbers_of(column: Column) -> Floats:
    """A column's numbers. Dates held as text, as in SDTM, give their days, and other text is missing."""
    return text_dates(column).days // 1 if column.is_text else column.values


def time_texts(data: Dataset, settings: StSettings) -> list[str]:
    """The variables and expressions that give times, with the time variable first."""
    rules = (Rule.read(text).time for text in (settings.origin, settings.enter, settings.exit) if text)
    texts = (settings.time, settings.time0, *(text for text in rules if text in data or text not in KEYWORDS))
    return list(dict.fromkeys(filter(None, texts)))


def _unit_of(data: Dataset, text: str) -> CalendarUnit | None:
    if text in data:
        return DATE if holds_dates(data[text]) else calendar_unit(data[text])
    try:
        return expression_unit(parse_expression(text), data)
    except UserError:  # A Stata file's settings may use what we cannot read. Its _t serves all the same.
        return None


def calendar_of(data: Dataset, settings: StSettings) -> Calendar:
    texts = time_texts(data, settings)
    found = {text: _unit_of(data, text) for text in texts}
    if {DATE, CLOCK} & {*found.values()}:
        found |= {t: BARE_YEAR for t in texts if not found[t] and t in data and holds_bare_years(data[t])}
    return Calendar({text: unit for text, unit in found.items() if unit})
