from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import STORED_MODELS
from engine.language.call import Call
from engine.language.fields import File, Flag
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result
from engine.session import Session
from engine.storage.documents import ESTIMATES_KINDS, read_estimates, write_estimates

SPEC = Command(
    "estimates save",
    title="Save the model to a file",
    summary="Writes the current model, with its baseline hazard, to a file.",
    menu=STORED_MODELS,
    order=40,
    short="est save",
    after=ANY_MODEL,
    needs_data=False,
    arguments=[File("file", "File", mode="write", kinds=ESTIMATES_KINDS, required=True)],
    options=[REPLACE, Flag("append", "Add it to the models in the file", excludes=("replace",), hidden=True)],
    help="The file is Intervale's own; Stata cannot read it. It holds the model but not the data.",
    examples=[*EXAMPLE_FIT, 'estimates save "adjusted", replace'],
)


def run(session: Session, call: Call) -> Result:
    path = call["file"]
    earlier = read_estimates(path) if call["append"] and path.exists() else ()
    write_estimates(path, (*earlier, session.estimates), replace=call["replace"] or call["append"])
    return Result(Note(f"The model was saved as {path}."))
