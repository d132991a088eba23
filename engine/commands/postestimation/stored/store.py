from engine.commands.postestimation.stored._annotations import TITLE, annotate
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS
from engine.data.column import check_name
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Text, Word
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "estimates store",
    title="Store the model",
    summary="Keeps the current model under a name, to compare it with others or come back to it.",
    menu=STORED_MODELS,
    order=10,
    short="est sto",
    after=ANY_MODEL,
    needs_data=False,
    arguments=[
        Word("name", "Name", required=True, help="Letters, digits and underscores, such as adjusted.")
    ],
    options=[Text("title", "Title", help="Optional. The list of stored models shows it.")],
    help="A stored model keeps its baseline hazard, so predictions and curves work after it is restored.",
    examples=TWO_MODELS,
)


def run(session: Session, call: Call) -> Result:
    with blaming("name"):
        name = check_name(call["name"])
    if call.given("title"):
        annotate(session, {TITLE: call["title"]}, stored_too=False)
    stored = session.state.stored_estimates
    session.update(stored_estimates={**stored, name: session.estimates})
    return Result(Note(f"Stored as {name}{', in place of the earlier one' if name in stored else ''}."))
