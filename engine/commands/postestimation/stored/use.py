from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import saved_model
from engine.language.call import Call
from engine.language.fields import File, Number
from engine.language.spec import Command
from engine.output.result import Note, Result, warning
from engine.session import Session
from engine.storage.documents import ESTIMATES_KINDS

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    model = session.estimates = saved_model(call)[0]
    cautions = map(warning, model.cautions)
    return Result(Note(f"The current model is now: {model.stored.get('cmdline', model.command)}"), *cautions)
