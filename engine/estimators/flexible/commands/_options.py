"""The options of stpm, some of which stpmcompare shares."""

import re
from dataclasses import dataclass
from typing import ClassVar

from engine.commands.shared.model_options import (
    DECLARED,
    MODEL,
    MORE,
)
from engine.data.dataset import Dataset
from engine.errors import UserError, listed
from engine.estimators.flexible.knots import MOST_KNOTS, KnotRule
from engine.language.data_fields import MarkedNumbers
from engine.language.fields import Choice, Field
from engine.language.numlist import parse_number, parse_numlist
from engine.language.variable_fields import Terms, Variable
from engine.numerics.newton import TECHNIQUES

TURNS_OF_A_TECHNIQUE = 5
EXAMPLE_DATA = ("example gbsg, clear", "stset years, failure(recur)")
EXAMPLE_FIT = (*EXAMPLE_DATA, "stpm i.hormon nodes, scale(hazard) df(3)")


@dataclass(frozen=True)
class Knots(MarkedNumbers):
    marks: ClassVar = {"l": "Times", "%": "Centiles of the event times", "": "Logarithms of times"}
    placeholder = "l times, or % centiles"

    def parse(self, text: str, data: Dataset) -> KnotRule:
        sign = text[0] if text[0] in "l%u" else ""
        values = parse_numlist(text.removeprefix(sign))
        rule = KnotRule({"": "log times", "l": "times", "%": "centiles", "u": "random"}[sign], values)  # type: ignore[arg-type]
        if sign == "u" and not (
            len(values) == 3 and values[0] % 1 == 0 and 0 <= values[1] < values[2] <= 100
        ):
            raise UserError("give the number of knots and two rising centiles, as in knots(u 2 10 90).")
        if not values or not 1 <= rule.count <= MOST_KNOTS:
            raise UserError(f"give from 1 to {MOST_KNOTS} knots.")
        if sign == "l" and min(values) <= 0:
            raise UserError("times must be above zero.")
        if sign == "%" and not 0 < min(values) <= max(values) < 100:
            raise UserError("centiles must lie between 0 and 100.")
        return rule


@dataclass(frozen=True)
class Theta(Field):
    """The value is a number, or None to estimate it."""

    placeholder = "est | #"

    def parse(self, text: str, data: Dataset) -> float | None:
        if "estimate".startswith(text):
            return None
        if parse_number(text) <= 0:
            raise UserError("theta must be above zero. Zero is the model of scale(hazard).")
        return parse_number(text)


@dataclass(frozen=True)
class Techniques(Field):
    """Such as "bhhh 10 nr". The value pairs each technique with its number of iterations."""

    placeholder = "nr | bhhh | dfp | bfgs"

    def parse(self, text: str, data: Dataset) -> tuple[tuple[str, int], ...]:
        turn = rf"({'|'.join(TECHNIQUES)})\b\s*([1-9]\d{{0,5}})?\s*"
        if not re.fullmatch(f"(?:{turn})+", text):
            raise UserError(
                f"use {listed(list(TECHNIQUES), 'or')}, each with a number of iterations if you like."
            )
        return tuple((name, int(count or TURNS_OF_A_TECHNIQUE)) for name, count in re.findall(turn, text))


LEFT = Variable(
    "left",
    "Start of the interval, or late entry",
    help="Where it is below _t: with an event, the event came between the two; without, entry was late.",
    kind="numeric",
    when=DECLARED,
    short="l",
    tab=MORE,
)
SCALE = Choice(
    "scale",
    "Scale",
    {"hazard": "Proportional hazards", "odds": "Proportional odds", "normal": "Probit"},
    preset="hazard",
    short="sc",
    tab=MODEL,
)
STRATIFY = Terms(
    "stratify",
    "Covariates whose effect varies with time",
    help="Each gets a spline of its own. Put it among the covariates too.",
    short="st",
    tab="Time varying",
)
