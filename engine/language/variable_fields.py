"""The kinds of argument and option that name variables."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from engine.data.column import Column, check_name
from engine.data.dataset import Dataset
from engine.data.text_dates import holds_dates
from engine.errors import Code, UserError, listed, name_rows
from engine.language.fields import Field
from engine.language.numlist import NUMBER
from engine.language.terms import Term, parse_terms
from engine.language.varlist import expand_varlist

# "numeric" and "text" are enforced. "grouping" (few values) and "binary" only guide a dialog's picker.
VariableKind = Literal["any", "numeric", "text", "grouping", "binary", "time"]
STORAGE_TYPE = re.compile(r"^(?:byte|int|long|float|double|strL|str\d*)\s+(?=\S)")


@dataclass(frozen=True, kw_only=True)
class Variables(Field):
    """The value is a tuple of full names."""

    default: Any = ()
    kind: VariableKind = "any"
    parts: tuple[str, ...] = ()  # Labels of exactly so many variables, such as the two ends of an interval.
    most: int | None = None

    placeholder = "varlist"

    def parse(self, text: str, data: Dataset) -> Any:
        names = expand_varlist(text, data)
        if self.parts and len(names) != len(self.parts):
            wanted = listed([part.lower() for part in self.parts])
            raise UserError(f"{len(self.parts)} variables are needed, not {len(names)}: {wanted}.")
        if self.most is not None and len(names) > self.most:
            raise UserError(f"{listed(names)} are too many variables; {self.most} can be given.")
        for column in (data[name] for name in names):
            wants_numbers = self.kind in ("numeric", "binary") or (
                self.kind == "time" and not holds_dates(column)
            )
            if wants_numbers and column.is_text:
                raise UserError(_text_where_numbers_belong(column), Code.TYPE_MISMATCH)
            if self.kind == "text" and not column.is_text:
                raise UserError(f"{column.name} holds numbers, but text is needed here.", Code.TYPE_MISMATCH)
        return names


@dataclass(frozen=True, kw_only=True)
class Variable(Variables):
    """The value is one full name."""

    default: Any = None
    most: int | None = 1

    one_word = True
    placeholder = "varname"

    def parse(self, text: str, data: Dataset) -> str:
        names = super().parse(text, data)
        if not names:
            raise UserError("Name a variable.")
        return str(names[0])


@dataclass(frozen=True, kw_only=True)
class Terms(Field):
    """Covariates, with factor variables. The value is a tuple of Term."""

    default: Any = ()
    in_model: bool = False  # A dialog offers only the terms of the current model.
    for_model: bool = True  # If not, a dialog offers no interactions and no reference levels.

    placeholder = "covariates"

    def parse(self, text: str, data: Dataset) -> tuple[Term, ...]:
        return parse_terms(text, data)


class NewVariable(Field):
    """The name of a variable to create. A storage type before it is accepted and ignored."""

    placeholder = "newvar"

    def parse(self, text: str, data: Dataset) -> Any:
        return check_new_name(STORAGE_TYPE.sub("", text), data)


@dataclass(frozen=True)
class NewNames:
    names: tuple[str, ...] = ()
    stub: str = ""

    def exactly(self, count: int, data: Dataset, meaning: str = "") -> tuple[str, ...]:
        """Names for `count` variables. `meaning` says what they are, for the error."""
        if self.stub:
            return tuple(check_new_name(f"{self.stub}{i + 1}", data) for i in range(count))
        if len(self.names) != count:
            wanted = (
                "one new name" if count == 1 else f"{count} new names, or a stub such as {self.names[0]}*"
            )
            raise UserError(f"Give {wanted}{': ' + meaning if meaning else ''}.", field="newvars")
        return self.names


class NewVariables(Field):
    """Several new names, or stub* for stub1, stub2, ... The value is a NewNames."""

    placeholder = "newvars"

    def parse(self, text: str, data: Dataset) -> NewNames:
        names = STORAGE_TYPE.sub("", text).split()
        if len(names) == 1 and names[0].endswith("*"):
            return NewNames(stub=check_name(names[0][:-1]))
        if len(set(names)) < len(names):
            raise UserError("The same new name is given twice.")
        return NewNames(tuple(check_new_name(name, data) for name in names))


def check_new_name(name: str, data: Dataset) -> str:
    if name in data:
        raise UserError(f"There is already a variable {name}. Choose another name, or drop it.", Code.EXISTS)
    return check_name(name)


def _text_where_numbers_belong(column: Column) -> str:
    number = re.compile(rf"\s*([+-]?{NUMBER}|\.?)\s*")
    wrong = np.flatnonzero([not number.fullmatch(text) for text in column.values])
    if not len(wrong):
        return f"{column.name} holds numbers that are stored as text. Convert it with destring."
    example = column.values[wrong[0]]
    return f'{column.name} must hold numbers, but has text such as "{example}" in {name_rows(wrong)}.'
