from dataclasses import replace

from engine.commands.data._labels import label_sets
from engine.commands.shared.changes import EXAMPLE
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "label drop",
    title="Drop value labels",
    summary="Removes sets of value labels, so that their variables show codes.",
    short="la drop",
    arguments=[Raw("names", "Names of the sets, or _all", required=True)],
    needs_data=False,
    examples=[EXAMPLE, "label drop _all"],
)


def run(session: Session, call: Call) -> Result:
    gone = label_sets(call["names"], session.data)
    kept = {name: labels for name, labels in session.data.value_labels.items() if name not in gone}
    session.data = replace(session.data, value_labels=kept)
    return Result()
