from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import DESCRIBE_DATA
from engine.data.column import Column
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.output.table import COUNT, Cell, Facts, Heading, Number, Row, Table
from engine.session import Session

SPEC = Command(
    "describe",
    title="Describe variables",
    summary="Lists the variables with their types, labels and numbers of missing values.",
    menu=DESCRIBE_DATA,
    order=10,
    short="d",
    arguments=[Variables("varlist", "Variables", help="All, if left empty.")],
    options=[
        Flag("short", "Show only the size of the data", excludes=("simple",), short="s"),
        Flag("simple", "Show only the names", short="si"),
        Flag("fullnames", "Show names in full, as is always done", hidden=True),
    ],
    needs_data=False,
    help="Look at this first after opening a file. A measurement whose type is text holds entries that are "
    "not numbers; destring finds them.",
    examples=[EXAMPLE, "describe"],
    stores={
        "r(N)": "number of rows",
        "r(k)": "number of variables",
        "r(changed)": "1 if changes are unsaved",
    },
)


def run(session: Session, call: Call) -> Result:
    data, state = session.data, session.state
    names = call["varlist"] or data.names
    returned = {"N": len(data), "k": len(data.columns), "changed": float(state.frame in state.changed_frames)}
    if call["simple"]:
        return Result(Note("  ".join(names)), returned=returned)
    items: list[tuple[str, Cell]] = [
        ("Source", data.source),
        ("Rows", Number(len(data), COUNT)),
        ("Variables", Number(len(data.columns), COUNT)),
        ("Sorted by", " ".join(data.sorted_by)),
    ]
    facts = Facts(data.label, tuple(item for item in items if item[1] != ""))
    texts = [Heading(text) for text in ("Variable", "Label", "Type", "Format", "Value labels")]
    rows = tuple(
        Row((c.name, c.label, type_of(c), c.format, c.value_label, int(c.missing().sum())))
        for c in map(data.__getitem__, names)
    )
    table = Table("", (*texts, Heading("Missing", COUNT)), rows) if rows and not call["short"] else None
    return Result(facts, table, returned=returned)


def type_of(column: Column) -> str:
    return "text" if column.is_text else "date" if column.is_date else "number"
