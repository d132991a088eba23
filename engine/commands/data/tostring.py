import numpy as np

from engine.commands.data._conversion import TARGET, targets
from engine.commands.shared.changes import EXAMPLE, differing, new_column
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Values
from engine.data.formats import exact_text, format_number, pad
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.language.call import Call
from engine.language.fields import DisplayFormat, Flag
from engine.language.functions.strings import read_number
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "tostring",
    title="Numbers to text",
    summary="Turns numbers into text.",
    menu=CHANGE_DATA,
    order=23,
    arguments=[Variables("varlist", "Variables", required=True)],
    options=[
        *TARGET,
        DisplayFormat("format", "Format", help="Such as %05.0f for leading zeros. All digits if empty."),
        Flag("usedisplayformat", "Use each variable's own format", excludes=("format",)),
        Flag("force", "Convert even if the format loses digits"),
    ],
    help="A missing number becomes empty text. For the labels of a labelled variable, use decode.",
    examples=[EXAMPLE, "tostring id, generate(code) format(%04.0f)"],
)


def run(session: Session, call: Call) -> Result:
    data, notes = session.data, []
    for name, target in targets(session, call).items():
        column = data[name]
        if column.is_text:
            notes.append(f"{name} holds text already.")
            continue
        groups = group_by(data, [name])
        distinct = column.values[groups.first_rows]
        texts = _texts(distinct, column.format if call["usedisplayformat"] else call["format"])
        read_back = np.array([read_number(text.replace(",", "")) for text in texts], float)
        lost = differing(distinct, read_back)[groups.codes]
        if column.is_date and call["usedisplayformat"]:  # A date is no number, but is kept if none merge.
            lost &= len(set(texts)) < len(texts)
        if lost.any() and not call["force"]:
            message = (
                f"The text would alter {name} in {name_rows(lost)}. Without a format every digit is kept; "
                "force allows the loss."
            )
            raise UserError(message, Code.BAD_DATA, field="force")
        session.data = session.data.with_columns(new_column(target, texts[groups.codes], column.label))
        notes.append(f"{target} holds text.")
    return Result(Note("\n".join(notes)))


def _texts(values: Values, format: str | None) -> Values:
    def text(value: float) -> str:
        if not format or np.isnan(value):
            return exact_text(value).removesuffix(".")
        return pad(format_number(value, format, patterns=True), format).strip()

    return np.array([text(value) for value in values.tolist()], object)
