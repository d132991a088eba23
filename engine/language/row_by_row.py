"""Replacing values from the top down, so that each row sees the new values of the rows above it."""

import math
import operator
import struct
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.data.column import Values
from engine.data.matrix import Matrix
from engine.data.missing import LARGEST_NUMBER, comparable
from engine.errors import UserError
from engine.language.evaluation import Scope, evaluate_condition, evaluate_rows
from engine.language.expression import Node
from engine.language.functions import FUNCTIONS
from engine.language.operators import COMPARISONS, apply_operator, as_values, is_text
from engine.language.varlist import one_variable

ROWS_BETWEEN_CHECKS = 5_000
_OfRow = Callable[[int], Any]
# The commonest steps, on plain floats, which is many times faster than the general code on one row.
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else math.nan,
}


def looks_back(node: Node | None, name: str, scope: Scope) -> bool:
    """Whether the expression reads the variable in a row above its own."""
    for part in node.walk() if node else ():
        if _subscripts(part, name, scope):
            sources = _sources(part, scope)
            if ((sources >= 0) & (sources < np.arange(len(sources)))).any():
                return True
    return False


def replace_in_order(
    name: str, formula: Node, condition: Node | None, rows: Mask, scope: Scope, check: Callable[[], None]
) -> Values:
    """The new values of the variable. `rows` are those to visit, before `condition` is applied."""
    if condition is not None and not looks_back(condition, name, scope):
        rows, condition = rows & evaluate_condition(condition, scope), None
    old = scope.data[name].values
    if (
        condition is None
        and _subscripts(formula, name, scope)
        and not looks_back(formula.operands[1], name, scope)
    ):
        return _carried(old, np.where(rows, _sources(formula, scope), np.arange(len(old))))
    if condition is not None and any(n.kind == "function" and n.value == "sum" for n in formula.walk()):
        raise _too_tangled("sum()", name)
    values = old.tolist()
    compiler = _Compiler(name, values, replace(scope, rows=rows))
    holds, new = compiler.compile(condition or Node("constant", 1.0)), compiler.compile(formula)
    for step, row in enumerate(np.flatnonzero(rows).tolist()):
        if step % ROWS_BETWEEN_CHECKS == 0:
            check()
        if holds(row) != 0:
            values[row] = new(row)
    return np.array(values, old.dtype)


def _subscripts(node: Node, name: str, scope: Scope) -> bool:
    is_row = node.kind == "subscript" and len(node.operands) == 2
    return is_row and one_variable(str(node.operands[0].value), scope.data) == name


def _sources(subscript: Node, scope: Scope) -> Ints:
    """The position that each row reads; -1 outside its group."""
    index = evaluate_rows(subscript.operands[1], scope)
    start, size = scope.group_bounds
    return np.where((index >= 1) & (index < size + 1), start + index - 1, -1).astype(np.int64)


def _carried(old: Values, sources: Ints) -> Values:
    """Each row copies its source. A chain of copies is followed to its head in log n steps."""
    own = np.arange(len(old))
    head = np.where((sources >= 0) & (sources < own), sources, own)
    while not np.array_equal(further := head[head], head):
        head = further
    return np.where(sources[head] >= 0, old[sources[head]], "" if is_text(old) else np.nan)


def _too_tangled(what: str, name: str) -> UserError:
    return UserError(f"{what} cannot depend on earlier rows of {name} while it is replaced. Use two steps.")


class _Compiler:
    """Turns a tree into a function of the row. Parts that cannot change are worked out once, for all rows."""

    def __init__(self, name: str, values: list[Any], scope: Scope) -> None:
        self.name, self.values, self.scope = name, values, scope

    def compile(self, node: Node) -> _OfRow:
        if not any(_subscripts(part, self.name, self.scope) for part in node.walk()):
            return evaluate_rows(node, self.scope).tolist().__getitem__
        if node.kind == "subscript":
            return self._subscript(node)
        word = str(node.value)
        if node.kind == "operator":
            return _operation(word, [self.compile(operand) for operand in node.operands])
        if FUNCTIONS[word].takes_scope or "m" in FUNCTIONS[word].kinds:
            raise _too_tangled(f"{word}()", self.name)
        return _call(word, [self.compile(operand) for operand in node.operands])

    def _subscript(self, node: Node) -> _OfRow:
        if len(node.operands) != 2:
            raise _too_tangled("An element of a matrix", self.name)
        data = self.scope.data
        column = data[one_variable(str(node.operands[0].value), data)]
        values = self.values if column.name == self.name else column.values.tolist()
        absent = "" if column.is_text else math.nan
        starts, sizes = (np.broadcast_to(bound, len(data)).tolist() for bound in self.scope.group_bounds)
        index = self.compile(node.operands[1])
        return lambda row: (
            values[starts[row] + int(i) - 1] if 1 <= (i := index(row)) < sizes[row] + 1 else absent
        )


def _operation(sign: str, operands: list[_OfRow]) -> _OfRow:
    first, last = operands[0], operands[-1]

    def general(row: int) -> Any:
        return apply_operator(sign, [as_values(operand(row)) for operand in operands]).item()

    def arithmetic(row: int) -> Any:
        result = _ARITHMETIC[sign](first(row), last(row))
        return result if isinstance(result, str) or abs(result) <= LARGEST_NUMBER else math.nan

    if sign == "!":
        return lambda row: float(first(row) == 0)
    if sign == "&":
        return lambda row: float(first(row) != 0 and last(row) != 0)
    if sign == "|":
        return lambda row: float(first(row) != 0 or last(row) != 0)
    if compare := COMPARISONS.get(sign):
        return lambda row: float(compare(_rank(first(row)), _rank(last(row))))
    return arithmetic if sign in _ARITHMETIC and len(operands) == 2 else general


def _rank(value: Any) -> Any:
    return value if value == value else _missing_rank(struct.pack("d", value))


@cache
def _missing_rank(bits: bytes) -> float:
    return float(comparable(np.frombuffer(bits))[0])


def _call(name: str, operands: list[_OfRow]) -> _OfRow:
    function = FUNCTIONS[name]
    if function.name == "missing":
        return lambda row: float(any((x := operand(row)) != x or x == "" for operand in operands))
    if name == "cond" and len(operands) == 3:
        return lambda row: operands[1 if operands[0](row) != 0 else 2](row)
    if name in ("min", "max"):
        choose = min if name == "min" else max
        return lambda row: choose([x for operand in operands if (x := operand(row)) == x], default=math.nan)

    def general(row: int) -> Any:
        result = function.apply([as_values(operand(row)) for operand in operands], None)
        assert not isinstance(result, Matrix)
        return result.item()

    return general
