"""The kinds of argument and option that name parts of a model: events, coefficients, covariate values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.language.binding import Nested, bind
from engine.language.fields import Choice, Field, Flag, Raw, When, Word
from engine.language.scanning import masked, partition, unquote, words
from engine.language.terms import Term, parse_terms
from engine.language.variable_fields import Variable

CONTRAST_OPERATORS = {
    "r": "Each level against the reference level",
    "a": "Each level against the next",
    "ar": "Each level against the one before",
    "g": "Each level against the mean of all",
    "p": "Linear, quadratic and higher trends",
}


@dataclass(frozen=True, kw_only=True)
class AtValues(Raw):
    """Values of covariates, as in at(age=60 stage=(1 2 3)). The handler reads the text."""

    unset: str = "Not set"  # What a dialog says of a covariate that is given no value.

    placeholder = "var=values"


@dataclass(frozen=True, kw_only=True)
class CoefficientText(Raw):
    """An expression in the coefficients, which a dialog offers in a list. The handler reads the text."""

    several: bool = False  # A list of hypotheses or expressions, each in parentheses.

    placeholder = "exp"


@dataclass(frozen=True, kw_only=True)
class ContrastTerms(Raw):
    """The model's categorical terms, as in r.stage treat#sex. The handler reads the text."""

    operators: Mapping[str, str] = field(default_factory=lambda: CONTRAST_OPERATORS)  # Empty for none.

    placeholder = "terms"


@dataclass(frozen=True, kw_only=True)
class Events(Field):
    """Events of the current model. The value is a tuple of each as typed: a value, #2 or a quoted label."""

    default: Any = ()
    several: bool = True

    placeholder = "events"

    def parse(self, text: str, data: Dataset) -> tuple[str, ...]:
        events = tuple(words(text))
        if len(events) > 1 and not self.several:
            raise UserError("Name one event. Put a label of several words in quotes.")
        return events


class EventsFlag(Flag):
    """A dialog shows it only after a model of several events."""


@dataclass(frozen=True, kw_only=True)
class StoredModels(Field):
    """The value is a tuple of names as typed, which may hold wildcards or "." for the current model."""

    default: Any = ()
    most: int | None = None
    current: bool = False  # A dialog offers the current model too.

    placeholder = "models"

    def parse(self, text: str, data: Dataset) -> tuple[str, ...]:
        names = tuple(unquote(word) for word in words(text))
        if self.most is not None and len(names) > self.most:
            raise UserError(f"{len(names)} models are too many; {self.most} can be given.")
        return names


class ModelVariable(Variable):
    """A dialog offers only the covariates of the current model."""


class EquationName(Word):
    """A dialog offers the equations of the current model, if it has several."""

    placeholder = "equation"


@dataclass(frozen=True, kw_only=True)
class MarginDimensions(Raw):
    """A dialog offers the ways in which the last margins differ. The value is a tuple of names."""

    default: Any = ()
    several: bool = True

    placeholder = "names"

    def parse(self, text: str, data: Dataset) -> tuple[str, ...]:
        if len(text.split()) > 1 and not self.several:
            raise UserError("Give one name.")
        return tuple(text.split())


class FrameName(Word):
    """A dialog offers the frames that exist."""

    placeholder = "frame"


@dataclass(frozen=True, kw_only=True)
class DataValues(Field):
    """Values of some variables. The value is a tuple of each as typed: a number, a label or a text."""

    default: Any = ()
    of: tuple[str, ...] = ()  # The fields that name those variables, whose values a dialog then offers.

    placeholder = "values"

    def parse(self, text: str, data: Dataset) -> tuple[str, ...]:
        return tuple(unquote(word) for word in words(text))


@dataclass(frozen=True)
class OwnTerms:
    """One parenthesis of an EventTerms."""

    events: tuple[str, ...]  # As typed: a value, #2, or a label with its quotes.
    terms: tuple[Term, ...]
    options: str = ""


@dataclass(frozen=True)
class TermsByEvent:
    common: tuple[Term, ...] = ()
    own: tuple[OwnTerms, ...] = ()


@dataclass(frozen=True, kw_only=True)
class EventTerms(Field):
    """Covariates of all events and of some: age ("Diabetes": bmi, tvc(bmi)). The value is a TermsByEvent."""

    default: Any = field(default_factory=TermsByEvent)
    event_field: str = "event"  # The field that names the variable whose values are the events.

    placeholder = "covariates (event: covariates)"

    @staticmethod
    def split(text: str) -> tuple[str, list[tuple[str, str, str]]]:
        """The common covariates, and the events, covariates and options of each parenthesis."""
        common, own, position = "", [], 0
        for found in re.finditer(r"\(\0*\)", masked(text)):
            main, options = partition(text[found.start() + 1 : found.end() - 1], ",")
            events, terms = partition(main, ":")
            if terms is not None:
                own.append((events, terms, options or ""))
                common, position = f"{common} {text[position : found.start()].strip()}", found.end()
        return f"{common.strip()} {text[position:].strip()}".strip(), own

    def parse(self, text: str, data: Dataset) -> TermsByEvent:
        common, parentheses = self.split(text)
        if not all(events for events, _, _ in parentheses):
            raise UserError('Name the event before the colon, as in ("Diabetes": bmi).')
        own = (OwnTerms(tuple(words(e)), parse_terms(t, data), options) for e, t, options in parentheses)
        return TermsByEvent(parse_terms(common, data), tuple(own))


class Vce(Nested):
    """vce(kind [clustvar] [, options]). Make one with vce_option."""


def vce_option(kinds: Mapping[str, str], default: str | None, options: Sequence[Field] = ()) -> Vce:
    """The value is always an Arguments, with "kind", "cluster" and the options."""
    shorts = {"robust": "r", "cluster": "cl"}
    arguments = [
        Choice("kind", "Standard errors", kinds, default=default, shorts=shorts),
        Variable(
            "cluster",
            "Cluster variable",
            help="Subjects with the same value, such as those of one centre, may be correlated.",
            required=True,
            when=When("kind", ("cluster",)),
        ),
    ]
    return Vce(
        "vce",
        "Standard errors",
        help="How the variance of the estimates is computed.",
        arguments=arguments,
        options=options,
        default=bind(arguments, options, {}, Dataset()),
        tab="SE/Robust",
    )
