from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.language.call import Call
from engine.language.fields import Text
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "label variable",
    title="Label a variable",
    summary="Gives a variable the description that tables and graphs show in place of its name.",
    menu=LABELS,
    order=20,
    short="la var",
    arguments=[
        Variable("varname", "Variable", required=True),
        Text("label", "Label", default="", help="Leave empty to remove the label."),
    ],
    examples=[EXAMPLE, 'label variable age "Age at entry (years)"'],
)


def run(session: Session, call: Call) -> Result:
    session.data = session.data.with_columns(replace(session.data[call["varname"]], label=call["label"]))
    return Result()
