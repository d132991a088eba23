"""What the scalar, matrix, return and ereturn commands share."""

from engine.data.column import check_name
from engine.data.matrix import Matrix, Stored, StoredValue
from engine.errors import Code, UserError, suggest
from engine.output.result import Block, Note
from engine.output.table import Cell, Facts, Number
from engine.session import Session

FULL_PRECISION = "%18.0g"


def store(session: Session, name: str, value: StoredValue) -> None:
    session.update(named_values={**session.state.named_values, check_name(name): value})


def chosen(session: Session, text: str, kind: str) -> Stored:
    """The scalars or the matrices that the text names; all of them for _all."""
    values = session.state.named_values
    known = {name: value for name, value in values.items() if isinstance(value, Matrix) == (kind == "matrix")}
    names = list(known) if text == "_all" else text.split()
    for name in names:
        if name not in known:
            raise UserError(f"There is no {kind} {name}.{suggest(name, known)}", Code.NOT_FOUND)
    return {name: known[name] for name in names}


def forget(session: Session, text: str, kind: str) -> None:
    gone = chosen(session, text, kind)
    session.update(named_values={n: v for n, v in session.state.named_values.items() if n not in gone})


def listing(values: Stored, template: str = "{}") -> Block:
    items = tuple((template.format(name), _cell(value)) for name, value in values.items())
    return Facts("", items) if items else Note("There are none.")


def _cell(value: StoredValue) -> Cell:
    if isinstance(value, Matrix):
        return f"{len(value.row_names)} x {len(value.column_names)} matrix"
    return value if isinstance(value, str) else Number(float(value), FULL_PRECISION)
