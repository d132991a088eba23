"""Text that a command reads itself, and that a dialog builds from lists and rows."""

from collections.abc import Mapping
from typing import ClassVar

from engine.language.fields import Raw, Text, Word


class CodeLabels(Raw):
    """As in 0 "No" 1 "Yes"."""

    placeholder = '# "label" ...'


class RecodeRules(Raw):
    """As in (min/50 = 1 "Young") (else = 2)."""

    placeholder = "(rule) ..."


class SortKeys(Raw):
    """As in treat -age."""

    placeholder = "[-]varname ..."


class LabelSet(Word):
    """A dialog offers the sets of value labels that exist."""


class LabelSets(Raw):
    placeholder = "names"


class VariablesText(Raw):
    """A dialog offers the variables, though the text may hold more than their names."""


class VariableValues(Raw):
    """A dialog offers the values of the variable in the field "variable": numbers, or texts in quotes."""

    placeholder = "values"


class MarkedNumbers(Raw):
    """Numbers after a character that says what they are. A dialog starts with the first of `marks`."""

    marks: ClassVar[Mapping[str, str]]  # Each with its meaning; "" is for numbers without one.


class Stubs(Raw):
    """A dialog offers what numbered columns start with: bp, for bp1 and bp2."""

    placeholder = "stubs"


class FilePart(Text):
    """A dialog offers the sheets, or the datasets, of the file in the field "file"."""


class CoefficientNames(Raw):
    """Names or patterns. A dialog offers those of the current model."""

    placeholder = "names"
