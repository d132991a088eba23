from engine.commands.graphics._xy_plots import ARGUMENTS, OPTIONS, OVERLAYS, Layer, xy_graph
from engine.commands.shared.menus import GRAPHICS
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "scatter",
    title="Scatter plot",
    summary="Plots one or more variables against another, with a point for each row.",
    menu=GRAPHICS,
    order=10,
    short="sc",
    arguments=ARGUMENTS,
    options=OPTIONS,
    if_in=True,
    refused={"||": OVERLAYS},
    help="""
The last variable goes on the X axis. In the Graphs pane, point at a marker to read its values, and click it
to go to its row in the data. Outlying points are labelled first; a label that would cover another is left
out, and shows when you point at its marker.
""",
    examples=[
        "example ascites, clear",
        "scatter albumin age, yline(3.5)",
        "scatter bili age if stage == 1, mlabel(id) yscale(log)",
        'scatter albumin age, by(treat) msymbol(Oh) title("Albumin at entry")',
    ],
)


def run(session: Session, call: Call) -> Result:
    return Result(*xy_graph(session.data, [Layer(call, "none", has_markers=True)]))
