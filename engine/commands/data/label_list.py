from engine.commands.data._labels import label_sets
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.language.call import Call
from engine.language.data_fields import LabelSets
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.output.table import Heading, Row, Table
from engine.session import Session

SPEC = Command(
    "label list",
    title="List value labels",
    summary="Shows which code stands for which label.",
    menu=LABELS,
    order=32,
    short="la l",
    aliases=("label dir",),
    arguments=[LabelSets("names", "Names of the sets", default="_all", help="All, if left empty.")],
    needs_data=False,
    examples=[EXAMPLE, "label list"],
)


def run(session: Session, call: Call) -> Result:
    rows = []
    for name in label_sets(call["names"], session.data):
        labels = session.data.value_labels[name]
        codes = sorted(labels, key=lambda code: (isinstance(code, str), code))
        rows += [Row(("" if i else name, code, labels[code])) for i, code in enumerate(codes)]
    if not rows:
        return Result(Note("There are no value labels."))
    return Result(Table("", (Heading("Set"), Heading("Code", "%12.0f"), Heading("Label")), tuple(rows)))
