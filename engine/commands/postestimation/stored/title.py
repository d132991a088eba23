from engine.commands.postestimation.stored._annotations import TITLE, annotate, title_of
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "estimates title",
    title="Give the model a title",
    summary="Sets the title that estimates describe and estimates dir show, or shows it.",
    short="est ti",
    needs_data=False,
    arguments=[Raw("text", "[: text]", default="")],
    raw=True,
    help="A colon with nothing after it removes the title.",
    examples=[*EXAMPLE_FIT, "estimates title: Adjusted model"],
    stores={"e(estimates_title)": "the title"},
)


def run(session: Session, call: Call) -> Result:
    if not call["text"]:
        return Result(Note(title_of(session.estimates) or "The model has no title."))
    if not call["text"].startswith(":"):
        raise UserError("Put a colon before the title, as in estimates title: Adjusted model.")
    annotate(session, {TITLE: call["text"][1:].strip()})
    return Result()
