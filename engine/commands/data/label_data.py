from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.language.call import Call
from engine.language.fields import Text
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "label data",
    title="Label the dataset",
    summary="Gives the data a title, which is saved with them.",
    menu=LABELS,
    order=21,
    short="la da",
    arguments=[Text("label", "Title", default="", help="Leave empty to remove it.")],
    examples=[EXAMPLE, 'label data "Ascites, final data"'],
)


def run(session: Session, call: Call) -> Result:
    session.data = replace(session.data, label=call["label"])
    return Result()
