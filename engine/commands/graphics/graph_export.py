from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import EXPORT
from engine.errors import Code, UserError, suggest
from engine.language.call import Call
from engine.language.fields import File, Number, Word
from engine.language.spec import Command
from engine.output.figure import Figure
from engine.output.graph_files import GRAPH_KINDS, write_graph
from engine.output.painter import default_painter
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "graph export",
    title="Graph to a file",
    summary="Writes the current graph as a picture or a drawing, or its plotted values to Excel.",
    menu=EXPORT,
    order=11,
    short="gr export",
    needs_data=False,
    arguments=[File("file", "File", mode="write", kinds=GRAPH_KINDS, required=True)],
    options=[
        Number(
            "width",
            "Width in pixels",
            whole=True,
            minimum=100,
            maximum=16_000,
            help="For PNG, TIFF and SVG. If empty, a PNG has 1,950 pixels and a TIFF 3,900.",
        ),
        Word("name", "The graph with this name", help="As given by name() when it was drawn.", hidden=True),
        Word("as", "Kind of file", help="It must agree with the ending of the name.", hidden=True),
        REPLACE,
    ],
    refused={"height": "The height follows from width() and from what the graph holds."},
    help="""
The ending of the name chooses the kind of file. PDF and SVG are drawings, which stay sharp at any size. PNG
has 300 dots an inch and TIFF 600. The graph is 6.5 inches wide and on white, whatever the window's theme.
An .xlsx file holds the plotted values with the picture beside them.
""",
    examples=["example ascites, clear", "scatter albumin age", 'graph export "albumin.pdf", replace'],
)


def run(session: Session, call: Call) -> Result:
    figure = _named(session, call["name"]) if call["name"] else session.state.graph
    if figure is None:
        raise UserError("There is no graph yet. Draw one first.", Code.NOT_FOUND)
    path = call["file"]
    if call["as"] and not path.suffix.lower().startswith(f".{call['as'].lower()}"):
        raise UserError(
            f"as({call['as']}) needs a name that ends in .{call['as']}, not {path.name}.", field="as"
        )
    painter, check = session.painter or default_painter, session.monitor.check
    write_graph(figure, path, painter, replace=call["replace"], width=call["width"], check=check)
    return Result(Note(f"Wrote the graph to {path}."))


def _named(session: Session, name: str) -> Figure:
    blocks = [*(block for entry in session.results for block in entry.blocks), session.state.graph]
    named = {block.name: block for block in blocks if isinstance(block, Figure) and block.name}
    if name not in named:
        raise UserError(
            f"There is no graph named {name}.{suggest(name, named)}", Code.NOT_FOUND, field="name"
        )
    return named[name]
