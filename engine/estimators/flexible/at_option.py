"""The covariate values for predict after stpm: the three forms of at(), and zero."""

import re
from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed
from engine.estimators.flexible.form import Form
from engine.language.design import Design, Part, part_values
from engine.language.numlist import NUMBER, parse_number
from engine.language.scanning import unquote, words
from engine.language.varlist import one_variable

Values = Callable[[Part], float | Floats]


def covariate_values(form: Form, data: Dataset, at: str, *, zero: bool) -> tuple[Values, float]:
    """Each part's values, and what is added to the linear predictor."""
    designs = {name: design for design in (form.varying, form.main) for name in design.variables}

    def values_in(part: Part, source: Dataset) -> Floats:
        values = designs[part.variable].values_of(part.variable, source)
        return np.where(np.isnan(values), np.nan, part_values(part, values))

    if at.startswith("@"):
        rows = _rows_named(at.lstrip("@"), data)
        return lambda part: _mean(values_in(part, data)[rows]), 0.0
    shift = parse_number(at[1:]) if at.startswith("+") else 0.0
    chosen = {} if at.startswith("+") else _pairs(at, data, designs)

    def value_of(part: Part) -> float | Floats:
        if part.variable in chosen:
            return np.where(np.isnan(chosen[part.variable]), np.nan, part_values(part, chosen[part.variable]))
        return 0.0 if zero else values_in(part, data)

    return value_of, shift


def number_or_variable(text: str, data: Dataset) -> Floats:
    if re.fullmatch(f"[+-]?{NUMBER}", text):
        return np.full(len(data), parse_number(text))
    return data.numbers(one_variable(text, data))


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _rows_named(text: str, data: Dataset) -> np.ndarray:
    if len(pieces := words(text)) != 2:
        raise UserError("after @ give a variable and one of its values, as in at(@id 25).")
    column = data[one_variable(pieces[0], data)]
    rows = column.values == (unquote(pieces[1]) if column.is_text else parse_number(pieces[1]))
    if not rows.any():
        raise UserError(f"no row has {column.name} equal to {pieces[1]}.", Code.NOT_FOUND)
    return rows


def _pairs(text: str, data: Dataset, designs: dict[str, Design]) -> dict[str, Floats]:
    pieces = words(text.replace("=", " "))
    if len(pieces) % 2:
        raise UserError("give each covariate and then its value, as in at(treat 1 age 60).")
    chosen = {}
    for typed, value in zip(pieces[::2], pieces[1::2], strict=True):
        name = typed if typed in designs else one_variable(typed, data)
        if name not in designs:
            raise UserError(
                f"{name} is not in the model, which has {listed(list(designs)) or 'no covariates'}.",
                Code.NOT_FOUND,
            )
        factor = designs[name].factors.get(name)
        if factor and unquote(value) in factor.labels and value.startswith('"'):
            value = str(factor.levels[factor.labels.index(unquote(value))])
        chosen[name] = values = number_or_variable(value, data)
        if factor and not np.isin(values[~np.isnan(values)], factor.levels).all():
            raise UserError(
                f"{name} has only the levels {listed([f'{level:.0f}' for level in factor.levels])}."
            )
    return chosen
