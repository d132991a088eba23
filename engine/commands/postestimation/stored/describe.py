from engine.commands.postestimation.stored._annotations import notes_of, title_of
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models, saved_model
from engine.language.call import Call
from engine.language.fields import File, Number, When
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session
from engine.storage.documents import ESTIMATES_KINDS

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    size = {}
    if call["file"]:
        model, count = saved_model(call)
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
