"""The plain kinds of argument and option. Each turns the text that was typed into a value.

A command may subclass any of them; a dialog then uses the widget of the nearest class that has one.
A subclass needs @dataclass only if it adds a field or changes a default.
"""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from engine.base.files import is_file, path_from
from engine.data.dataset import Dataset
from engine.data.formats import parse_format
from engine.errors import UserError, listed, suggest
from engine.language.abbreviations import resolve_abbreviation
from engine.language.expression import Node, parse_expression
from engine.language.numlist import parse_number, parse_numlist
from engine.language.scanning import unquote


@dataclass(frozen=True)
class When:
    """Enables a field while another has one of these values; with no values, while it is filled in."""

    field: str
    values: tuple[str, ...] = ()
    negated: bool = False


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    _: KW_ONLY
    help: str = ""
    hint: str = ""  # For an empty box, where the help is too long to stand there.
    default: Any = None  # The value when nothing is typed. Dialogs show it and do not write it.
    preset: str = ""  # Text that a new dialog starts with, and does write.
    required: bool = False  # While it is enabled.
    short: str = ""  # The shortest abbreviation. Without one, a new option is typed in full.
    aliases: tuple[str, ...] = ()
    word: str = ""  # The option as typed, where that differs from `name`.
    tab: str = ""  # The dialog's first tab if empty.
    when: When | None = None
    excludes: tuple[str, ...] = ()
    hidden: bool = False  # Typed only: not in the dialog.
    repeats: bool = False  # at() at(), or at1() at2(); the value is then a tuple.
    bare: Any = None  # The value of the option written without parentheses, if it may be.
    lead: str = ""  # What comes before an argument: "=" or "using"; "using?" if it may be left out.
    suggestions: Mapping[str, str] | None = None  # Words that a dialog lists, each with its meaning.
    pattern: str = ""  # Finds an argument by its look, wherever it stands, as for a display format.
    enclosed: bool = False  # The last argument, in parentheses right after the one before: mean(age).

    one_word: ClassVar[bool] = False  # As an argument it takes one word, not all the rest.
    placeholder: ClassVar[str] = "text"  # Stands for the value in the syntax line.

    @property
    def keyword(self) -> str:
        return self.word or self.name

    def within(self, scope: str) -> Self:
        """The field as part of a command or an option. Only a Vocabulary needs to know which."""
        return self

    def parse(self, text: str, data: Dataset) -> Any:
        return text


@dataclass(frozen=True, kw_only=True)
class Vocabulary(Field):
    """A field with words of its own, which may be abbreviated: choices, or options."""

    scope: str = field(default="", compare=False)  # Finds its released spellings. The Command sets it.

    def within(self, scope: str) -> Self:
        return replace(self, scope=f"{scope}/{self.keyword}")


class Raw(Field):
    """Text that the handler reads itself."""


class Word(Field):
    one_word = True
    placeholder = "name"

    def parse(self, text: str, data: Dataset) -> str:
        return unquote(text)


class Text(Field):
    """The user's own words, such as a title. Dialogs add the quotes."""

    placeholder = '"text"'

    def parse(self, text: str, data: Dataset) -> str:
        return unquote(text)


@dataclass(frozen=True, kw_only=True)
class Flag(Field):
    """An option that is there or not."""

    default: Any = False

    def parse(self, text: str, data: Dataset) -> bool:
        return True


@dataclass(frozen=True)
class Choice(Vocabulary):
    """One of some words, as in ties(efron). `choices` maps each word to its label."""

    choices: Mapping[str, str]
    _: KW_ONLY
    shorts: Mapping[str, str] | None = None  # For a word, its shortest abbreviation.
    unchosen: str = "Automatic"  # What a dialog calls leaving it out, where there is no default.
    hides: bool = False  # A dialog hides the fields that it disables.

    one_word = True

    def parse(self, text: str, data: Dataset) -> str:
        shorts = {word: (self.shorts or {}).get(word, "") for word in self.choices}
        word = resolve_abbreviation(text, shorts, self.scope)
        if word is None:
            known = listed(list(self.choices), "or")
            raise UserError(f"{text} is not a choice here. Use {known}.{suggest(text, self.choices)}")
        return word


class OneOf(Choice):
    """Bare options of which one may be given, as in `reduced` or `full`. The value is the word."""


class Switch(Choice):
    """A question that only the dialog asks; it is never written. Fields that it disables are hidden.

    Its value is the choice that enables the fields given, else its default.
    """


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    minimum: float | None = None
    maximum: float | None = None
    positive: bool = False
    whole: bool = False

    one_word = True
    placeholder = "#"

    def parse(self, text: str, data: Dataset) -> Any:
        return self.checked(parse_number(text))

    def checked(self, value: float) -> float:
        if self.whole and value != int(value):
            raise UserError(f"{value:g} is not a whole number.")
        if self.positive and value <= 0:
            raise UserError(f"It must be above zero, not {value:g}.")
        if self.minimum is not None and value < self.minimum:
            raise UserError(f"It must be at least {self.minimum:g}, not {value:g}.")
        if self.maximum is not None and value > self.maximum:
            raise UserError(f"It must be at most {self.maximum:g}, not {value:g}.")
        return int(value) if self.whole else value


@dataclass(frozen=True, kw_only=True)
class Numbers(Number):
    parts: tuple[str, ...] = ()  # Labels of exactly so many numbers, such as ("From", "To").

    one_word = False
    placeholder = "numlist"

    def parse(self, text: str, data: Dataset) -> tuple[float, ...]:
        values = tuple(self.checked(value) for value in parse_numlist(text))
        if self.parts and len(values) != len(self.parts):
            raise UserError(f"{len(self.parts)} numbers are needed, not {len(values)}.")
        return values


class Expression(Field):
    placeholder = "exp"

    def parse(self, text: str, data: Dataset) -> Node:
        return parse_expression(text)


class DisplayFormat(Field):
    one_word = True
    placeholder = "%fmt"

    def parse(self, text: str, data: Dataset) -> str:
        parse_format(unquote(text))
        return unquote(text)


@dataclass(frozen=True, kw_only=True)
class File(Field):
    mode: Literal["read", "write"] = "read"
    # Each suffix with its description. A name without a suffix gets the first.
    kinds: Mapping[str, str] | None = None

    placeholder = '"file"'

    def parse(self, text: str, data: Dataset) -> Path:
        name = unquote(text)
        if re.match(r"[a-z][a-z0-9+.-]+://", name, re.IGNORECASE):
            raise UserError("Intervale opens no network address. Download the file, and open your copy.")
        try:
            path = path_from(name)
            return self._with_ending(path, next(iter(self.kinds))) if self.kinds else path
        except (ValueError, RuntimeError):
            raise UserError(f'"{name}" is not a file name.') from None

    def _with_ending(self, path: Path, usual: str) -> Path:
        """The .2 of "trial v1.2" is no ending, unless there is a file to read by just that name."""
        if re.fullmatch(r"\.[^\W\d]\w*", path.suffix) or (
            path.suffix and self.mode == "read" and is_file(path)
        ):
            return path
        return path.with_name(path.name + usual)
