"""Matrix expressions: literals, sums, products, transposes and submatrices.

Whatever is an ordinary expression is left to the ordinary grammar.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.data.column import Values
from engine.data.matrix import Matrix
from engine.data.missing import finite_or_missing
from engine.errors import Code, UserError
from engine.language.evaluation import Scope, evaluate_any, evaluate_scalar
from engine.language.expression import Node, parse_expression
from engine.language.functions import call_function
from engine.language.functions.matrices import checked_shape, place_of
from engine.language.operators import apply_operator, is_text
from engine.language.scanning import is_enclosed, masked, split

DEEPEST = 60
_Operand = Matrix | Values
# A sign that follows an operand, and is not that of an exponent such as 1e-5.
_SUM = re.compile(r"(?<=[\w.)\]'])(?<![\d.][eE](?=[+-]\d))\s*([+-])")
_PRODUCT = re.compile(r"([*/])|(?<=')()(?=[\w(])")


def evaluate_matrix(text: str, scope: Scope) -> Matrix:
    return _as_matrix(_value(text, scope, 0))


def _as_matrix(value: _Operand) -> Matrix:
    if isinstance(value, Matrix):
        return value
    if is_text(value):
        raise UserError("A matrix holds numbers, not text.", Code.TYPE_MISMATCH)
    return Matrix.of(value.flat[0] if value.size else np.nan)


def _value(text: str, scope: Scope, depth: int) -> _Operand:
    if depth > DEEPEST:
        raise UserError(f"The expression is more than {DEEPEST} steps deep. Split it up.", Code.TOO_LARGE)
    text = text.strip()
    for axis, sign in enumerate((r"\\", ",")):
        if len(pieces := split(text, sign)) > 1:
            return _joined([_as_matrix(_value(piece, scope, depth + 1)) for piece in pieces], axis)
    if isinstance(scope.names.get(text), Matrix):
        return evaluate_any(Node("function", "matrix", (Node("name", text),)), scope)
    try:
        node = parse_expression(text)
        if not _needs_matrix_rules(node, scope):
            return evaluate_any(node, scope)
    except UserError:
        if not re.search(r"[-+*/'(\[]", text):
            raise
    return _compound(text, scope, depth + 1)


def _needs_matrix_rules(node: Node, scope: Scope) -> bool:
    """A name may be both a variable and a matrix, and a subscript may name a whole row."""
    parts = node.walk()
    indexed = {id(part.operands[0]) for part in parts if part.kind == "subscript"}
    names = (str(part.value) for part in parts if part.kind == "name" and id(part) not in indexed)
    return any(name in scope.data and isinstance(scope.names.get(name), Matrix) for name in names)


def _compound(text: str, scope: Scope, depth: int) -> _Operand:
    outline = masked(text)
    for pattern in (_SUM, _PRODUCT):
        if signs := list(pattern.finditer(outline)):
            left, right = text[: signs[-1].start()], text[signs[-1].end() :]
            return _combined(signs[-1][1] or "*", _value(left, scope, depth), _value(right, scope, depth))
    if text.startswith("-"):
        return _combined("*", np.array(-1.0), _value(text[1:], scope, depth))
    if text.endswith("'"):
        matrix = _as_matrix(_value(text[:-1], scope, depth))
        return Matrix(matrix.values.T, matrix.column_names, matrix.row_names)
    if is_enclosed(text):
        return _value(text[1:-1], scope, depth)
    if (found := re.fullmatch(r"(.+)\[(\0+)\]", outline)) and len(split(text[found.start(2) : -1], ",")) == 2:
        matrix = _as_matrix(_value(text[: found.end(1)], scope, depth))
        return _submatrix(matrix, split(text[found.start(2) : -1], ","), scope)
    if found := re.fullmatch(r"(\w+)\((\0+)\)", outline):
        arguments = [_value(piece, scope, depth) for piece in split(text[found.start(2) : -1], ",")]
        return call_function(found[1], arguments, scope)
    return evaluate_any(parse_expression(text), scope)


def _combined(sign: str, first: _Operand, second: _Operand) -> _Operand:
    if not isinstance(first, Matrix) and not isinstance(second, Matrix):
        return apply_operator(sign, [first, second])
    left, right = _as_matrix(first), _as_matrix(second)
    a, b = left.values, right.values
    scales = sign in "*/" and b.size == 1
    if scales and isinstance(first, Matrix):
        return replace(left, values=apply_operator(sign, [a, b]))
    if (sign == "*" and a.size == 1) or scales or (sign in "+-" and a.shape == b.shape):
        return replace(right, values=apply_operator(sign, [a, b]))
    if sign == "*" and a.shape[1] == b.shape[0]:
        with np.errstate(all="ignore"):
            return Matrix(finite_or_missing(a @ b), left.row_names, right.column_names)
    raise UserError(
        f"A {_shape(left)} and a {_shape(right)} matrix cannot be joined by {sign}.", Code.TYPE_MISMATCH
    )


def _shape(matrix: Matrix) -> str:
    return " x ".join(map(str, matrix.values.shape))


def _joined(parts: Sequence[Matrix], axis: int) -> Matrix:
    if odd := [part for part in parts if part.values.shape[1 - axis] != parts[0].values.shape[1 - axis]]:
        place = "side by side" if axis else "one above the other"
        raise UserError(
            f"A {_shape(parts[0])} and a {_shape(odd[0])} matrix do not fit {place}.", Code.TYPE_MISMATCH
        )
    checked_shape(sum(part.values.shape[axis] for part in parts), 1)
    letter = "rc"[axis]
    given = (name for part in parts for name in (part.column_names if axis else part.row_names))
    names = tuple(f"{letter}{i + 1}" if re.fullmatch(rf"{letter}\d+", n) else n for i, n in enumerate(given))
    values = np.concatenate([part.values for part in parts], axis)
    return Matrix(values, parts[0].row_names, names) if axis else Matrix(values, names, parts[0].column_names)


def _submatrix(matrix: Matrix, subscripts: list[str], scope: Scope) -> Matrix:
    rows = _span(subscripts[0], matrix.row_names, scope)
    columns = _span(subscripts[1], matrix.column_names, scope)
    return Matrix(matrix.values[rows, columns], matrix.row_names[rows], matrix.column_names[columns])


def _span(text: str, names: tuple[str, ...], scope: Scope) -> slice:
    """From 2, "age", 1..3 or 2..., which runs to the end."""
    ends = split(text.removesuffix("..."), r"\.\.") + ([str(len(names))] if text.endswith("...") else [])
    values = [evaluate_scalar(parse_expression(end), scope) for end in ends]
    places = [place_of(value, names) if isinstance(value, str) else value for value in values]
    if len(places) > 2 or not 1 <= places[0] <= places[-1] <= len(names):
        raise UserError(
            f"{text} is not within the matrix, which runs from 1 to {len(names)}.", Code.NOT_FOUND
        )
    return slice(int(places[0]) - 1, int(places[-1]))
