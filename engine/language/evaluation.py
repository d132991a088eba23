"""Evaluating an expression for all rows at once, by Stata's rules for missing values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import Values
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError
from engine.language.expression import Node
from engine.language.functions import call_function
from engine.language.functions.matrices import matrix_element, subscript_places
from engine.language.operators import apply_operator, as_values, is_text, truth
from engine.language.varlist import one_variable


def _nothing_stored(reference: str) -> float:
    return math.nan


def _not_here(reference: str) -> float:
    raise UserError(f"{reference} cannot be used here.")


@dataclass(frozen=True, eq=False)
class Scope:
    """What the names in an expression mean. Use dataclasses.replace to vary it."""

    data: Dataset = field(default_factory=Dataset)
    names: Mapping[str, StoredValue | Values] = field(default_factory=dict)  # Scalars, matrices, _rc.
    stored: Callable[[str], StoredValue | Values] = _nothing_stored  # Given "e(N)" or "r(mean)".
    coefficient: Callable[[str], float] = _not_here  # Given "_b[age]", "_se[age]" or "[eq]age".
    predict: Callable[[str], float | Floats] = lambda options: _not_here(f"predict({options})")
    group_codes: Ints | None = None  # Under `by`; rows of a group are next to each other.
    random: Callable[[], np.random.Generator] = np.random.default_rng
    rows: Mask | None = None  # Those that a running sum takes in; all if None.

    @cached_property
    def group_bounds(self) -> tuple[Ints, Ints]:
        """For each row, where its by-group starts and how many rows it has."""
        if self.group_codes is None:
            return np.array(0), np.array(len(self.data))
        sizes = np.bincount(self.group_codes)
        return (np.cumsum(sizes) - sizes)[self.group_codes], sizes[self.group_codes]


def evaluate(node: Node, scope: Scope) -> Values:
    """One value a row; or an array of no dimensions, if the expression is the same for every row."""
    value = evaluate_any(node, scope)
    if isinstance(value, Matrix):
        raise UserError(f"{node.value} is a matrix. Choose an element, as in [1,1].", Code.TYPE_MISMATCH)
    return value


def evaluate_rows(node: Node, scope: Scope) -> Values:
    return np.broadcast_to(evaluate(node, scope), len(scope.data))


def evaluate_condition(node: Node, scope: Scope) -> Mask:
    return truth(evaluate_rows(node, scope))


def evaluate_scalar(node: Node, scope: Scope) -> float | str:
    """A variable stands for its first row, as in Stata."""
    value = evaluate(node, scope)
    if value.size == 0:
        return "" if is_text(value) else math.nan
    return str(value.flat[0]) if is_text(value) else float(value.flat[0])


def evaluate_any(node: Node, scope: Scope) -> Values | Matrix:
    word = str(node.value)
    match node.kind:
        case "constant":
            return as_values(node.value)
        case "name":
            return _named(word, scope)
        case "stored":
            return _wrapped(scope.stored(word))
        case "coefficient":
            return as_values(scope.coefficient(word))
        case "predict":
            return as_values(scope.predict(word))
        case "operator":
            return apply_operator(word, [evaluate(operand, scope) for operand in node.operands])
        case "subscript":
            return _subscripted(node, scope)
        case _:
            return _function(word, node.operands, scope)


def _wrapped(value: StoredValue | Values) -> Values | Matrix:
    return value if isinstance(value, Matrix) else as_values(value)


def _named(name: str, scope: Scope) -> Values | Matrix:
    if name == "_n":
        return np.arange(1.0, max(len(scope.data), 1) + 1)[: len(scope.data)] - scope.group_bounds[0]
    if name in ("_N", "_pi"):
        return as_values(math.pi if name == "_pi" else scope.group_bounds[1])
    if name in scope.names and name not in scope.data:
        return _wrapped(scope.names[name])
    return scope.data[one_variable(name, scope.data)].values


def _function(name: str, operands: tuple[Node, ...], scope: Scope) -> Values | Matrix:
    if name in ("scalar", "matrix") and len(operands) == 1:
        if operands[0].value not in scope.names:
            raise UserError(f"There is no {name} {operands[0].value}.", Code.NOT_FOUND)
        return _wrapped(scope.names[str(operands[0].value)])
    return call_function(name, [evaluate_any(operand, scope) for operand in operands], scope)


def _subscripted(node: Node, scope: Scope) -> Values:
    target, *index_nodes = node.operands
    indices = [evaluate(index, scope) for index in index_nodes]
    if len(indices) == 2:
        is_named_matrix = isinstance(scope.names.get(str(target.value)), Matrix)
        matrix = scope.names[str(target.value)] if is_named_matrix else evaluate_any(target, scope)
        if not isinstance(matrix, Matrix):
            raise UserError(f"{target.value} is not a matrix.", Code.TYPE_MISMATCH)
        return matrix_element(matrix, *indices)
    values = scope.data[one_variable(str(target.value), scope.data)].values
    start, size = scope.group_bounds
    place, inside = subscript_places(indices[0], size)
    absent = "" if is_text(values) else np.nan
    return as_values(np.where(inside, values[start + place], absent) if len(values) else absent)
