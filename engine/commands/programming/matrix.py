"""matrix, matrix list and matrix drop."""

import re
from dataclasses import replace

from engine.commands.shared.named_values import forget, store
from engine.data.matrix import Matrix
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.evaluation import Scope
from engine.language.fields import DisplayFormat, Flag, Raw, Text, Word
from engine.language.matrix_expression import evaluate_matrix
from engine.language.scanning import partition, unquote, words
from engine.language.spec import Command
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.session import Session

DEFINE = Command(
    "matrix",
    title="Keep a matrix",
    summary="Keeps a matrix under a name, such as a copy of e(b) or r(V).",
    short="mat",
    aliases=("matrix define", "matrix input"),
    arguments=[Raw("definition", "name = expression", required=True)],
    raw=True,
    needs_data=False,
    help="| write | for |\n| --- | --- |\n| `(1, 2 \\ 3, 4)` | columns by commas, rows by backslashes |\n"
    "| `A + B`, `A - B`, `A * B`, `A / 2` | arithmetic |\n| `A'` | the transpose |\n"
    '| `A[1..2, 2...]`, `A[1, "age"]` | a part |\n| `matrix A[2,1] = 5` | changing elements |\n'
    "| `matrix colnames A = x y` | naming columns; rownames for rows |\n\n"
    "In any other expression, `A[i,j]` is one element.",
    examples=["matrix A = (2, 1 \\ 1, 3)", "matrix B = inv(A) * A'", "display B[1,1]"],
)


def run_define(session: Session, call: Call) -> Result:
    target, formula = partition(call["definition"], "=")
    found = re.fullmatch(r"(?:(row|col)n(?:ames?)?\s+)?(\w+)\s*(?:\[(.+)\])?", target)
    if not found or not formula or (found[1] and found[3]):
        raise UserError("Write matrix NAME = expression, or matrix list, drop, rownames or colnames.")
    side, name, corner = found.groups()
    if not side and not corner:
        store(session, name, evaluate_matrix(formula, call.scope))
        return Result()
    old = session.state.named_values.get(name)
    if not isinstance(old, Matrix):
        raise UserError(f"There is no matrix {name}.", Code.NOT_FOUND)
    new = _named(old, side, formula) if side else _with_submatrix(old, corner, formula, call.scope)
    store(session, name, new)
    return Result()


def _named(matrix: Matrix, side: str, text: str) -> Matrix:
    names = tuple(unquote(word) for word in words(text))
    if len(names) != (needed := matrix.values.shape[side == "col"]):
        raise UserError(f"{needed} names are needed, not {len(names)}.")
    return replace(matrix, column_names=names) if side == "col" else replace(matrix, row_names=names)


def _with_submatrix(matrix: Matrix, corner: str, formula: str, scope: Scope) -> Matrix:
    place, patch = evaluate_matrix(corner, scope).values.ravel() - 1, evaluate_matrix(formula, scope).values
    if len(place) != 2 or not ((place >= 0) & (place + patch.shape <= matrix.values.shape)).all():
        raise UserError(f"The new values do not fit in the matrix at [{corner}].", Code.TYPE_MISMATCH)
    row, column = map(int, place)
    values = matrix.values.copy()
    values[row : row + patch.shape[0], column : column + patch.shape[1]] = patch
    return replace(matrix, values=values)


LIST = Command(
    "matrix list",
    title="List a matrix",
    summary="Shows a matrix, such as e(V), as a table.",
    short="mat li",
    aliases=("matlist",),
    arguments=[Word("name", "Matrix", required=True)],
    options=[
        DisplayFormat("format", "Format of the numbers", default="%10.0g"),
        Text("title", "Title"),
        Flag("nohalf", "Show both halves of a symmetric matrix, as is always done"),
    ],
    needs_data=False,
    examples=["matrix A = (2, 1 \\ 1, 3)", "matrix list A, format(%5.2f)"],
)


def run_list(session: Session, call: Call) -> Result:
    name = call["name"]
    matrix = call.scope.stored(name) if name.startswith(("e(", "r(")) else call.scope.names.get(name)
    if not isinstance(matrix, Matrix):
        raise UserError(f"There is no matrix {name}.", Code.NOT_FOUND)
    headings = (Heading(""), *(Heading(column, call["format"]) for column in matrix.column_names))
    rows = tuple(
        Row((row, *values)) for row, values in zip(matrix.row_names, matrix.values.tolist(), strict=True)
    )
    return Result(Table(call["title"] or name, headings, rows))


DROP = Command(
    "matrix drop",
    title="Drop matrices",
    summary="Forgets matrices that matrix has kept.",
    short="mat drop",
    arguments=[Raw("names", "Names, or _all", required=True)],
    needs_data=False,
    examples=["matrix A = I(2)", "matrix drop A"],
)


def run_drop(session: Session, call: Call) -> Result:
    forget(session, call["names"], "matrix")
    return Result()


HANDLERS = {DEFINE: run_define, LIST: run_list, DROP: run_drop}
