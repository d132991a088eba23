import re

from engine.commands.shared.changes import new_column
from engine.data.column import Column, Values
from engine.data.dataset import Dataset
from engine.data.editing import blanks, lengthened
from engine.errors import Code, UserError, counted
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.functions.strings import read_number
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import check_new_name
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "input",
    title="Type in data",
    summary="Creates variables from the lines that follow it in a do-file, up to a line that says end.",
    arguments=[Raw("block", "newvars, then rows of values, then end", required=True)],
    raw=True,
    needs_data=False,
    help="Put `str` or a type such as `str20` before the name of a text variable. Values are separated by "
    "blanks, and a point is a missing number.",
    examples=['input id str arm ltime rtime\n1 "Drug A" 0 6\n2 Placebo 12 .\nend', "list"],
)


def run(session: Session, call: Call) -> Result:
    head, *lines = call["block"].split("\n")
    if lines[-1:] != ["end"]:
        raise UserError("input needs the names of new variables, rows of values below them, and then end.")
    columns = declared_columns(head, session.data)
    rows = [[unquote(word) for word in words(line)] for line in lines[:-1]]
    for number, row in enumerate(rows, 1):
        if len(row) != len(columns):
            raise UserError(f"Row {number} has {counted(len(row), 'value')}, not {len(columns)}.")
    data = lengthened(session.data, len(rows))
    session.data = data.with_columns(
        *(c.with_values(_values(c, [row[j] for row in rows], len(data))) for j, c in enumerate(columns))
    )
    return Result(Note(f"Read {counted(len(rows), 'row')} of {counted(len(columns), 'variable')}."))


def declared_columns(text: str, data: Dataset) -> list[Column]:
    """Columns without rows, from a list such as `id str20 name double(x y)`."""
    columns: list[Column] = []
    for kind, several, one in re.findall(
        r"(?:(byte|int|long|float|double|strL|str\d*)\b\s*)?(?:\(([^()]*)\)|(\S+))", text
    ):
        for name in (several or one).split():
            if any(column.name == name for column in columns):
                raise UserError(f"{name} is named twice.")
            columns.append(new_column(check_new_name(name, data), blanks(0, text=kind.startswith("str"))))
    return columns


def _values(column: Column, texts: list[str], length: int) -> Values:
    values = blanks(length, text=column.is_text)
    for row, text in enumerate(texts):
        value = text if column.is_text else read_number(text)
        if value is None:
            message = (
                f'"{text}" in row {row + 1} is not a number. Put str before {column.name} if it holds text.'
            )
            raise UserError(message, Code.TYPE_MISMATCH)
        values[row] = value
    return values
