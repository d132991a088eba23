from dataclasses import replace
from pathlib import Path

from engine.commands.file._saving import is_temporary, keeping_other_version, preserved_warning, written
from engine.commands.shared.file_options import REPLACE
from engine.data.writers import write_dataset
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import File
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "save",
    short="sa",
    title="Save data",
    summary="Saves the data as a Stata file, with their labels, formats and survival settings.",
    arguments=[File("file", "File", mode="write", kinds={".dta": "Stata dataset"})],
    options=[REPLACE],
    help="""\
Without a name, the data go back to the `.dta` file that they came from. Stata 14 and later can open the file.

An earlier file of that name is replaced only once the new one is whole, so a full disk or a crash cannot
damage it. A name that ends in `.csv`, `.tsv`, `.txt` or `.xlsx` writes a copy in that format.""",
    examples=["example cosmesis, clear", 'save "trial.dta", replace'],
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    path = call["file"] or Path(data.source)
    is_stata = path.suffix.lower() == ".dta"
    if not call["file"] and not is_stata:
        raise UserError("These data have no Stata file yet. Give a file name.", field="file")
    set_aside = session.state.set_aside
    with keeping_other_version(session, path, replace=call["replace"]) as notes:
        warnings = write_dataset(data, path, replace=call["replace"], monitor=session.monitor)
    if is_stata:
        session.data = replace(data, source=str(path.resolve()))
        session.mark_data_saved()
    else:
        warnings.append("This format keeps values only. Save a .dta file to keep labels and settings too.")
    is_lasting = not is_temporary(path, session.state)
    if is_stata and is_lasting:
        session.files.note_contents(path, [data, session.data], is_saved_work=True)
    # Saving a part under a name of its own is what preserve is for, and needs no warning.
    if set_aside is not None and set_aside.source == str(path.resolve()) and is_lasting:
        notes.append(preserved_warning(set_aside, path))
    return Result(*written(data, path, warnings).blocks, *notes)
