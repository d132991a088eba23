import numpy as np

from engine.commands.data._other_file import PART, READING, USING, case_variants, read_other
from engine.commands.shared.changes import EXAMPLE, settings_lost
from engine.commands.shared.menus import COMBINE_DATA
from engine.data.column import Column
from engine.data.combining import appended
from engine.data.editing import without_survival_settings
from engine.errors import counted, listed
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, check_new_name
from engine.output.result import Note, Result, warning
from engine.session import Session

SPEC = Command(
    "append",
    title="Add rows from a file",
    summary="Puts the rows of another file below those of the open data.",
    menu=COMBINE_DATA,
    order=21,
    short="ap",
    arguments=[USING],
    options=[
        PART,
        NewVariable("generate", "Mark the added rows with 1 in", short="g"),
        Raw("keep", "Variables to take from the file", default="", help="All, if left empty."),
        *READING,
    ],
    needs_data=False,
    help="Variables are matched by name. One that only one side has is missing in the other's rows. The "
    "file may be of any kind that use opens, and takes the same options, such as sheet(). "
    "Variables whose types or value labels disagree are refused.",
    examples=[EXAMPLE, "save centre2, replace", "append using centre2, generate(centre)"],
)


def run(session: Session, call: Call) -> Result:
    data, file = session.data, call["file"].name
    other, notes = read_other(session, call, call["keep"])
    both = without_survival_settings(appended(data, other, file))
    if call["generate"]:
        both = both.with_columns(
            Column(check_new_name(call["generate"], both), np.arange(len(both)) >= len(data))
        )
    session.data = both
    for place, own, rest in (("the open data", data, other), (file, other, data)):
        if rest.columns and (alone := [name for name in own.names if name not in rest]):
            notes.append(Note(f"Only in {place}: {listed(alone)}."))
    if twins := [
        f"{new} and {old}" for new, old in case_variants(other.names, data.names).items() if new not in data
    ]:
        notes.append(
            warning(
                f"These differ only in capitals, and became separate variables: {'; '.join(twins[:5])}. "
                "If they are the same, undo this, rename the open data's, and append again."
            )
        )
    return Result(
        Note(f"Added {counted(len(other), 'row')}; now {len(both):,}."), *notes, settings_lost(data, both)
    )
