import re
from dataclasses import replace

from engine.commands.shared.named_values import store
from engine.data.matrix import Matrix
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.evaluation import Scope
from engine.language.fields import Raw
from engine.language.matrix_expression import evaluate_matrix
from engine.language.scanning import partition, unquote, words
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
    store(
        session,
        name,
        _named(old, side, formula) if side else _with_submatrix(old, corner, formula, call.scope),
    )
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
