"""A model's terms as columns of numbers, with their levels fixed by the estimation sample."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import text_codes
from engine.data.dataset import Dataset
from engine.errors import Code, UserError

# "base", "empty" and "omitted" coefficients are fixed at zero. An "infinite" one has no finite estimate.
Status = Literal["estimated", "base", "empty", "omitted", "infinite"]
# How a matrix lies in memory, as in numpy. "F" is quicker to fill, and to read column by column.
Order = Literal["C", "F"]
VARYING_MARK = " (varies with time)"


@dataclass(frozen=True)
class Part:
    """A continuous variable, or the indicator of one level of a categorical one."""

    variable: str
    level: float | None = None

    def __str__(self) -> str:
        return self.variable if self.level is None else f"{self.level:.0f}.{self.variable}"


@dataclass(frozen=True)
class Coefficient:
    name: str  # As in _b[]: age, 1.drug, 1.drug#c.age, _cons.
    parts: tuple[Part, ...] = ()  # Its column is their product.
    equation: str = ""
    status: Status = "estimated"
    heading: str = ""  # The term, by its variables' labels.
    level_label: str = ""  # The level or cell, by its value labels.

    @property
    def is_free(self) -> bool:
        return self.status in ("estimated", "infinite")

    @property
    def full_name(self) -> str:
        return f"{self.equation}:{self.name}" if self.equation else self.name

    @property
    def caption(self) -> str:
        heading = self.heading or self.name
        return f"{heading}: {self.level_label}" if self.level_label else heading


@dataclass(frozen=True)
class CategoricalVariable:
    levels: tuple[float, ...]
    labels: tuple[str, ...]
    base: float | None
    is_text: bool = False  # Then the levels are 1, 2, ... and the labels are the texts.


@dataclass(frozen=True)
class Design:
    coefficients: tuple[Coefficient, ...] = ()
    factors: Mapping[str, CategoricalVariable] = field(default_factory=dict)

    @property
    def free(self) -> tuple[Coefficient, ...]:
        """The coefficients that have a column in `matrix`."""
        return tuple(coefficient for coefficient in self.coefficients if coefficient.is_free)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(part.variable for c in self.coefficients for part in c.parts))

    def matrix(self, data: Dataset, rows: Ints | Mask | slice = slice(None), order: Order = "C") -> Floats:
        """Rows by free coefficients. A missing value, or a level that the fit never saw, gives NaN."""
        values = {name: self.values_of(name, data, rows) for name in self.variables}
        length = len(data.row_ids[rows])
        matrix = self.evaluate(lambda part: part_values(part, values[part.variable]), length, order)
        for column in values.values():
            matrix[np.isnan(column)] = np.nan
        return matrix

    def evaluate(self, value_of: Callable[[Part], float | Floats], length: int, order: Order = "C") -> Floats:
        """The matrix for any values of the parts, such as their means."""
        matrix = np.ones((length, len(self.free)), order=order)
        for j, coefficient in enumerate(self.free):
            for part in coefficient.parts:
                matrix[:, j] *= value_of(part)
        return matrix

    def values_of(self, name: str, data: Dataset, rows: Ints | Mask | slice = slice(None)) -> Floats:
        """A covariate as numbers: text as its level, and a level that the fit never saw as NaN."""
        factor = self.factors.get(name)
        if factor is None:
            return data.numbers(name)[rows]
        if not factor.is_text:
            values = data.numbers(name)[rows]
            return np.where(np.isin(values, factor.levels), values, np.nan)
        if not data[name].is_text:
            raise UserError(
                f"{name} held text when the model was fitted, and now does not.", Code.TYPE_MISMATCH
            )
        texts, codes = text_codes(data[name].values[rows])
        level_of = dict(zip(factor.labels, factor.levels, strict=True))
        return np.array([level_of.get(text, np.nan) for text in texts])[codes]

    def marking(self, status: Status, which: Iterable[bool]) -> "Design":
        """Give a status to those of the free coefficients for which `which` is true."""
        marked = {c for c, chosen in zip(self.free, which, strict=True) if chosen}
        changed = tuple(replace(c, status=status) if c in marked else c for c in self.coefficients)
        return replace(self, coefficients=changed)

    def marked_as_varying(self, variables: Container[str]) -> "Design":
        """Say in the headings of these variables' terms that their effects are not constant."""
        marked = (
            replace(c, heading=c.heading + VARYING_MARK)
            if any(part.variable in variables for part in c.parts)
            else c
            for c in self.coefficients
        )
        return replace(self, coefficients=tuple(marked))

    def in_equation(self, equation: str) -> "Design":
        return replace(self, coefficients=tuple(replace(c, equation=equation) for c in self.coefficients))


def part_values(part: Part, values: Floats) -> Floats:
    return values if part.level is None else (values == part.level).astype(np.float64)
