from pathlib import Path

from engine.commands.file._saving import is_temporary
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import File, Flag
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.runtime.known_files import ProjectContents
from engine.session import Session
from engine.storage.documents import PROJECT_KINDS, read_project

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
