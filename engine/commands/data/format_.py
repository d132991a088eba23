from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.data.formats import parse_format
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import DisplayFormat
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "format",
    title="Set a display format",
    summary="Sets how the values of variables are shown, without changing them.",
    menu=LABELS,
    order=40,
    short="form",
    arguments=[
        Variables("varlist", "Variables", required=True),
        DisplayFormat(
            "format", "Format", required=True, pattern=r"%\S*", help="%9.2f for two decimals; %td for a date."
        ),
    ],
    help="| format | shows |\n| --- | --- |\n| `%9.2f` | 1234.50 |\n| `%12.0fc` | 1,234 |\n"
    "| `%10.0g` | 1234.5 |\n| `%9.2e` | 1.23e+03 |\n| `%td` | 19may1963 |\n| `%tc` | a date and time |\n"
    "| `%20s` | text |",
    examples=[EXAMPLE, "format ltime rtime %6.2f"],
)


def run(session: Session, call: Call) -> Result:
    columns = [session.data[name] for name in call["varlist"]]
    for column in columns:
        if column.is_text != (parse_format(call["format"]).kind == "s"):
            kind, example = ("text", "%20s") if column.is_text else ("numbers", "%9.2f")
            message = f"{column.name} holds {kind}, so it needs a format such as {example}."
            raise UserError(message, Code.TYPE_MISMATCH, field="format")
    session.data = session.data.with_columns(*(replace(column, format=call["format"]) for column in columns))
    if parse_format(call["format"]).pattern:
        return Result(Note("Dates are shown as 19may1963. The pattern is kept for tostring and for Stata."))
    return Result()
