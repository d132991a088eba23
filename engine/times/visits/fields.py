"""The options of stintbuild that name times. These may be numbers, dates, or text that holds either."""

from dataclasses import dataclass

from engine.language.variable_fields import Variable, Variables


@dataclass(frozen=True)
class TimeVariable(Variable):
    """The value is one full name."""


@dataclass(frozen=True)
class TimeVariables(Variables):
    """The value is a tuple of full names."""
