from dataclasses import replace

import numpy as np

from engine.commands.data._egen_functions import OF_GROUPS, OF_ROWS, OTHERS, egen_values
from engine.commands.shared.changes import EXAMPLE, add_columns
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Column
from engine.data.editing import unused_label_name
from engine.data.missing import finite_or_missing
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.data_fields import VariablesText
from engine.language.fields import Choice, Flag, Number, Numbers, When
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variables
from engine.output.result import Result
from engine.session import Session

_CUT = When("function", ("cut",))


SPEC = Command(
    "egen",
    title="Create bands or a group statistic",
    summary="Makes a variable from a statistic of each group or each row, or cuts a measurement into bands.",
    menu=CHANGE_DATA,
    order=12,
    arguments=[
        NewVariable("newvar", "New variable", required=True),
        Choice(
            "function",
            "Statistic",
            OF_GROUPS | OTHERS | OF_ROWS,
            lead="=",
            required=True,
            preset="mean",
            hides=True,
        ),
        VariablesText(
            "of",
            "Of the variable",
            enclosed=True,
            required=True,
            help="One or a formula; several for a statistic of each row.",
        ),
    ],
    options=[
        Variables("by", "Within groups of", when=When("function", (*OF_GROUPS,))),
        Number("p", "Percentile", default=50.0, minimum=0, maximum=100, when=When("function", ("pctile",))),
        Numbers("at", "Edges of the bands", when=_CUT, excludes=("group",), help="Such as 0 40 60 120."),
        Number("group", "Or number of bands of equal size", whole=True, minimum=2, maximum=1000, when=_CUT),
        Flag("icodes", "Code the bands 0, 1, 2...", when=_CUT),
        Flag("label", "Label each with its values", when=When("function", ("cut", "group"))),
        Flag(
            "missing",
            "Allow for missing values",
            help="Missing counts as a group, and a total of only missing values is missing.",
            when=When("function", ("group", "tag", "total", "sum", "rowtotal")),
        ),
    ],
    if_in=True,
    by="within",
    help="Statistics pass over missing values. Every row of a group gets the group's value.\n\n"
    "A band of cut includes its lower edge and not its upper, and is coded by its lower edge. Values outside "
    "all bands become missing.",
    examples=[
        EXAMPLE,
        "egen meanage = mean(age), by(stage)",
        "egen band = cut(age), at(20 40 60 80) label",
        "egen gaps = rowmiss(bili albumin)",
    ],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    with blaming("of"), np.errstate(all="ignore"):
        values, labels = egen_values(call)
    column = Column(call["newvar"], finite_or_missing(values))
    source = call["of"]
    if source in data and data[source].is_date and call["function"] in ("min", "max", "mean", "median"):
        column = replace(column, format=data[source].format)
    if labels:
        column = replace(column, value_label=unused_label_name(column.name, data))
        session.data = replace(data, value_labels={**data.value_labels, column.value_label: labels})
    return Result(add_columns(session, column))
