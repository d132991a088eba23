"""project open and project save."""

from pathlib import Path

from engine.commands.file._saving import is_temporary, keeping_other_version, preserved_warning
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.file_options import REPLACE
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import File, Flag
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.runtime.known_files import ProjectContents
from engine.session import Session
from engine.storage.documents import PROJECT_KINDS, Project, read_project, write_project

OPEN = Command(
    "project open",
    title="Open project",
    summary="Brings back a saved project whole, without running any command again.",
    needs_data=False,
    arguments=[File("file", "File", kinds=PROJECT_KINDS, required=True)],
    options=[Flag("clear", "Discard unsaved changes to the data")],
    help="The project takes the place of the present data, models, results and history.",
    examples=[
        *EXAMPLE_FIT,
        'project save "study.intervale", replace',
        'project open "study.intervale", clear',
    ],
)


def run_open(session: Session, call: Call) -> Result:
    earlier = session.state
    if earlier.changed_frames and not call["clear"]:
        message = "The data have unsaved changes. Save them, or use the clear option to discard them."
        raise UserError(message, Code.UNSAVED_DATA, field="clear")
    path, stamp = call["file"], session.files.stamp(call["file"])
    project = read_project(path, session.monitor)
    session.state = state = project.state()
    if not is_temporary(path, earlier):
        contents = ProjectContents.of(state, project.results, project.history)
        session.files.note_project(path, stamp, contents, state.work)
    for source in {data.source for data in state.frames.values() if data.source.lower().endswith(".dta")}:
        session.files.note_source(Path(source), stamp.changed_at if stamp else 0)
    session.results, session.history = list(project.results), list(project.history)
    return Result(Note(f"Opened the project {path}."), in_history=False)


SAVE = Command(
    "project save",
    title="Save project",
    summary="Saves everything in one file: data, models, results, graphs and history.",
    needs_data=False,
    arguments=[File("file", "File", mode="write", kinds=PROJECT_KINDS, required=True)],
    options=[REPLACE],
    help="The project holds a copy of the data, so keep it as safe as the data themselves. "
    "It does not hold data that preserve has set aside.",
    examples=[*EXAMPLE_FIT, 'project save "study.intervale", replace'],
)


def run_save(session: Session, call: Call) -> Result:
    session.update(changed_frames=frozenset())
    path, state, files = call["file"], session.state, session.files
    now = (state, tuple(session.results), tuple(session.history))
    own = files.project_of(state.work)
    with keeping_other_version(session, path, replace=call["replace"]) as notes:
        write_project(path, Project.of(*now), replace=call["replace"], monitor=session.monitor)
    if not is_temporary(path, state):
        # A part may be written out between preserve and restore. Save must not put the whole there later.
        is_extract = state.set_aside is not None and not (own and own.path.resolve() == path.resolve())
        files.note_project(
            path, files.last_stamp(path), ProjectContents.of(*now), None if is_extract else state.work
        )
    if state.set_aside is not None:
        notes.append(preserved_warning(state.set_aside, path))
    return Result(Note(f"The project was saved as {path}."), *notes, in_history=False)


HANDLERS = {OPEN: run_open, SAVE: run_save}
