from engine.commands.programming.macros import set_macro
from engine.data.formats import exact_text
from engine.data.groups import group_by
from engine.language.call import Call
from engine.language.fields import Flag, Text, Word
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "levelsof",
    title="Distinct values",
    summary="Lists the distinct values of a variable in order, for use in a loop.",
    arguments=[Variable("varname", "Variable", required=True)],
    options=[
        Word("local", "Local macro to keep them in"),
        Flag("missing", "Include missing values"),
        Flag("clean", "Put no quotes around text"),
        Text("separate", "Between values", default=" "),
    ],
    if_in=True,
    examples=["example ascites, clear", "levelsof stage, local(stages)"],
    stores={"r(levels)": "the values", "r(r)": "number of distinct values", "r(N)": "number of rows"},
)


def run(session: Session, call: Call) -> Result:
    column = session.data[call["varname"]]
    rows = call.rows if call["missing"] else call.rows & ~column.missing()
    values = column.values[group_by(session.data, [column.name], rows).first_rows].tolist()
    template = '`"{}"\'' if column.is_text and not call["clean"] else "{}"
    levels = call["separate"].join(template.format(exact_text(value)) for value in values)
    if call["local"]:
        set_macro(session, call["local"], levels)
    return Result(Note(levels), returned={"levels": levels, "r": len(values), "N": int(rows.sum())})
