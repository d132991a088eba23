from engine.data.dataset import Dataset
from engine.language.call import Call
from engine.language.fields import Choice
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.state import DEFAULT_FRAME
from engine.session import Session

SPEC = Command(
    "clear",
    title="Clear the data",
    summary="Removes the data from memory, without asking.",
    arguments=[
        Choice(
            "what",
            "What to clear",
            {"all": "Every frame, model, scalar, matrix and timer", "results": "Models and stored results"},
        )
    ],
    needs_data=False,
    help="Files are not touched. Macros and the settings of set are kept.",
    examples=["clear", "clear all"],
)


def run(session: Session, call: Call) -> Result:
    if call["what"]:
        session.update(estimates=None, stored_estimates={}, returned={}, handed_on={})
    if call["what"] == "all":
        session.update(frames={DEFAULT_FRAME: Dataset()}, frame=DEFAULT_FRAME, changed_frames=frozenset())
        session.update(named_values={}, timers={}, graph=None)
    if call["what"] != "results":
        session.begin_other_work(Dataset())
    return Result()
