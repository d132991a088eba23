from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.data.column import check_name
from engine.errors import suggest
from engine.language.call import Call
from engine.language.data_fields import LabelSet
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "label values",
    title="Attach a set of value labels",
    summary="Makes variables show the labels of a set in place of their codes.",
    menu=LABELS,
    order=31,
    short="la val",
    arguments=[
        Variables("varlist", "Variables", kind="numeric", required=True),
        LabelSet("name", "Name of the set", default=".", help="If none is given, the labels are detached."),
    ],
    examples=[EXAMPLE, 'label define noyes 0 "No" 1 "Yes"', "label values female noyes"],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    name = "" if call["name"] == "." else check_name(call["name"])
    session.data = data.with_columns(*(replace(data[each], value_label=name) for each in call["varlist"]))
    if name and name not in data.value_labels:
        return Result(Note(f"The value labels {name} are not defined yet.{suggest(name, data.value_labels)}"))
    return Result()
