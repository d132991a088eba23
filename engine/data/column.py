"""One variable: its values and how they are shown."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Ints, Mask
from engine.data.formats import GENERAL, parse_format
from engine.data.missing import comparable
from engine.errors import UserError

# Doubles, or Python strings in an object array, where "" is missing.
Values = NDArray[Any]

NAME = r"[^\W\d]\w*"
LONGEST_NAME = 32
RESERVED_NAMES = frozenset(
    {"_all", "_b", "_coef", "_cons", "_n", "_N", "_pi", "_rc", "_se", "if", "in", "using", "with"}
    | {"byte", "int", "long", "float", "double", "strL"}
)
LONGEST_IN_LEGEND = 24


@dataclass(frozen=True, eq=False)
class Column:
    """Takes over `values` and makes them read-only, because snapshots share them."""

    name: str
    values: Values
    label: str = ""
    format: str = GENERAL
    value_label: str = ""  # A key of Dataset.value_labels.

    def __post_init__(self) -> None:
        values = np.asarray(self.values)
        values = values.astype(object if values.dtype.kind in "OUT" else np.float64, copy=False)
        values.flags.writeable = False
        object.__setattr__(self, "values", values)

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object

    @property
    def is_date(self) -> bool:
        return parse_format(self.format).kind in ("date", "datetime")

    @property
    def short_caption(self) -> str:
        """The caption, or the name if the label is so long that it would crowd a legend."""
        return self.caption if len(self.caption) <= LONGEST_IN_LEGEND else self.name

    @property
    def caption(self) -> str:
        """What to call the variable in a table or on an axis."""
        return self.label or self.name

    def missing(self) -> Mask:
        return self.values == "" if self.is_text else np.isnan(self.values)

    def with_values(self, values: Values) -> "Column":
        return replace(self, values=values)

    def sort_key(self) -> Floats:
        """Numbers in the order of the values: missing numbers last, empty text first."""
        return text_codes(self.values)[1].astype(np.float64) if self.is_text else comparable(self.values)


def text_codes(values: Values) -> tuple[list[str], Ints]:
    """The distinct texts in order, and each value's place among them."""
    texts = values.tolist()
    distinct = sorted(set(texts))
    place = {text: index for index, text in enumerate(distinct)}
    return distinct, np.fromiter(map(place.__getitem__, texts), np.int64, len(texts))


def check_name(name: str) -> str:
    if name in RESERVED_NAMES:
        raise UserError(f"{name} is a reserved word. Choose another name.")
    if not re.fullmatch(NAME, name) or len(name) > LONGEST_NAME:
        raise UserError(
            f'"{name}" cannot be a name. Use up to {LONGEST_NAME} letters, digits and underscores, '
            "and do not start with a digit."
        )
    return name
