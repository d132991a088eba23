"""The options of stset that name a moment: an event, a time, or both."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Mask
from engine.data.column import NAME
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.binding import Nested
from engine.language.numlist import parse_numlist
from engine.language.scanning import partition, unquote, words
from engine.language.syntax import Texts, Typed
from engine.language.varlist import one_variable

KEYWORDS = ("min", "failure")
# In t - 5 the t is a variable, not the word's abbreviation.
_TIME_WORD = r"(?<!\S)time(?=[\s(])(?!\s*=)|^\s*t(?:im?)?(?=\s+[\w.])"


@dataclass(frozen=True)
class Rule:
    """A moment, as in enter(event==1 2 time admitted+7). A keyword may stand in place of the time."""

    variable: str = ""
    values: str = ""
    time: str = ""

    @staticmethod
    def read(text: str) -> "Rule":
        event, time = partition(text, _TIME_WORD)
        if time is not None and (found := re.search(rf"\s({NAME}\s*==.*)", time)) and ")" not in found[1]:
            event, time = found[1], time[: found.start()]
        variable, values = partition(event, "==?")
        if values is None:
            return Rule(time=text.strip() if time is None or event else time)
        if not values or not variable:
            raise UserError("Give a variable and its values, as in status==1 2.")
        return Rule(variable, values, time or "")

    def __str__(self) -> str:
        time = self.time if self.time in ("", *KEYWORDS) else f"time {self.time}"
        return f"{self.variable}=={self.values} {time}".strip() if self.variable else time


def matches(data: Dataset, variable: str, values: str) -> Mask:
    """The rows in which the variable has one of the values; with none, those neither zero nor missing."""
    column = data[one_variable(variable, data)]
    if column.is_text:
        if not values:
            example = next((text for text in column.values if text), "Yes")
            raise UserError(
                f'{column.name} holds text. Name the values of the event, as in {column.name}=="{example}".',
                Code.TYPE_MISMATCH,
            )
        wanted = {unquote(word) for word in words(values)}
        return np.array([text in wanted for text in column.values], bool)
    if not values:
        return (column.values != 0) & ~column.missing()
    listed = words(values)
    numbers = parse_numlist(" ".join(word for word in listed if word != "."))
    return np.isin(column.values, numbers) | (column.missing() & ("." in listed))


@dataclass(frozen=True)
class FailureOption(Nested):
    """failure(var[==values]); its arguments are "variable" and "values"."""

    def split(self, text: str) -> Texts:
        variable, values = partition(text, "==?")
        if values == "":
            raise UserError("Give the values that mark the event after ==.")
        return {"variable": variable, "values": values} if values else {"variable": variable}

    def compose(self, texts: Mapping[str, Typed]) -> str:
        return "==".join(str(texts[name]) for name in ("variable", "values") if texts.get(name))


@dataclass(frozen=True)
class MomentOption(Nested):
    """A Rule; its arguments are "time", "variable" and "values"."""

    def split(self, text: str) -> Texts:
        return {name: part for name, part in vars(Rule.read(text)).items() if part}

    def compose(self, texts: Mapping[str, Typed]) -> str:
        return str(Rule(**{name: str(text) for name, text in texts.items() if text}))
