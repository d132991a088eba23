"""estimates save, use and describe: models in files."""

from engine.commands.postestimation.stored.annotations import notes_of, title_of
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.errors import Code, UserError, counted
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import File, Flag, Number, When
from engine.language.model_fields import StoredModels
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result, warning
from engine.session import Session
from engine.storage.documents import ESTIMATES_KINDS, read_estimates, write_estimates

SAVE = Command(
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


def run_save(session: Session, call: Call) -> Result:
    path = call["file"]
    earlier = read_estimates(path) if call["append"] and path.exists() else ()
    write_estimates(path, (*earlier, session.estimates), replace=call["replace"] or call["append"])
    return Result(Note(f"The model was saved as {path}."))


USE = Command(
    "estimates use",
    title="Open a saved model",
    summary="Makes a model that was saved to a file the current one.",
    menu=STORED_MODELS,
    order=41,
    short="est use",
    needs_data=False,
    arguments=[File("file", "File", kinds=ESTIMATES_KINDS, required=True)],
    options=[
        Number("number", "Which of the file's models", default=1, whole=True, positive=True, hidden=True)
    ],
    help="""
Tests work at once, and so do hazard ratios for any data with the same variables. Residuals and curves need
the rows that the model was fitted to, as they were opened then.
""",
    examples=[*EXAMPLE_FIT, 'estimates save "adjusted", replace', 'estimates use "adjusted"'],
)


def run_use(session: Session, call: Call) -> Result:
    model = session.estimates = _saved_model(call)[0]
    cautions = map(warning, model.cautions)
    return Result(Note(f"The current model is now: {model.stored.get('cmdline', model.command)}"), *cautions)


DESCRIBE = Command(
    "estimates describe",
    title="Describe a model",
    summary="Shows a model's title, the command that fitted it, and its notes.",
    short="est des",
    needs_data=False,
    arguments=[
        StoredModels("models", "Model", most=1, current=True),
        File("file", "File", lead="using", kinds=ESTIMATES_KINDS, excludes=("models",)),
    ],
    options=[
        Number(
            "number", "Which of the file's models", default=1, whole=True, positive=True, when=When("file")
        )
    ],
    examples=[*TWO_MODELS, "estimates describe small"],
    stores={
        "r(title), r(cmdline)": "the title, and the command",
        "r(nestresults)": "with using, the number of models in the file",
    },
)


def run_describe(session: Session, call: Call) -> Result:
    size = {}
    if call["file"]:
        model, count = _saved_model(call)
        name, size = call["file"].name, {"nestresults": count}
    else:
        name, model = next(iter(named_models(session, call["models"]).items()))
    title, command = title_of(model), str(model.stored.get("cmdline", model.command))
    notes = (f"Note {number}: {note}" for number, note in enumerate(notes_of(model), 1))
    return Result(
        Note("\n".join([title or model.title, f"Fitted by: {command}", *notes])),
        *cautions_of({name: model}),
        returned={"title": title, "cmdline": command, **size},
    )


def _saved_model(call: Call) -> tuple[Estimates, int]:
    """The model that number() picks from the file, and how many the file holds."""
    models = read_estimates(call["file"])
    if call["number"] > len(models):
        message = f"{call['file'].name} holds {counted(len(models), 'model')}."
        raise UserError(message, Code.NOT_FOUND, field="number")
    return models[call["number"] - 1], len(models)


HANDLERS = {SAVE: run_save, USE: run_use, DESCRIBE: run_describe}
