"""The weights of descriptive commands."""

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError, name_rows
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.operators import is_text


def row_weights(call: Call) -> Floats:
    """One for every row of the data: zero where the row is not chosen or its weight is missing."""
    if call.weight is None:
        return call.rows.astype(float)
    values = evaluate_rows(parse_expression(call.weight.expression), call.scope)
    if is_text(values):
        raise UserError("Weights must be numbers.", Code.TYPE_MISMATCH, field="weight")
    weights = np.where(call.rows, np.nan_to_num(values), 0.0)
    if (wrong := (weights < 0) | (weights > 1e100)).any():
        raise UserError(
            f"The weight is negative or too large in {name_rows(wrong)}.", Code.BAD_DATA, field="weight"
        )
    if call.weight.kind == "fweight" and (wrong := weights != np.floor(weights)).any():
        message = f"Frequency weights must be whole numbers, and are not in {name_rows(wrong)}."
        raise UserError(message, Code.BAD_DATA, field="weight")
    return weights
