import numpy as np

from engine.commands.shared.changes import EXAMPLE, add_columns, new_column
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.groups import group_by
from engine.data.missing import missing_name
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variable
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "decode",
    title="Labelled numbers to text",
    summary="Makes a text variable from the value labels of a numeric one.",
    menu=CHANGE_DATA,
    order=21,
    short="dec",
    arguments=[Variable("varname", "Labelled variable", kind="numeric", required=True)],
    options=[NewVariable("generate", "New variable", required=True)],
    if_in=True,
    help="A value that has no label becomes empty text.",
    examples=[EXAMPLE, "decode treat, generate(arm)"],
)


def run(session: Session, call: Call) -> Result:
    data, source = session.data, session.data[call["varname"]]
    if source.value_label not in data.value_labels:
        dates = " with usedisplayformat, which keeps its dates" if source.is_date else ""
        raise UserError(
            f"{source.name} has no value labels. Use tostring{dates}.", Code.NOT_FOUND, field="varname"
        )
    labels, groups = data.value_labels[source.value_label], group_by(data, [source.name])
    keys = (missing_name(value) if np.isnan(value) else value for value in source.values[groups.first_rows])
    texts = np.array([labels.get(key, "") for key in keys], object)[groups.codes]
    return Result(
        add_columns(session, new_column(call["generate"], np.where(call.rows, texts, ""), source.label))
    )
