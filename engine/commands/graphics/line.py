from engine.commands.graphics._xy_plots import ARGUMENTS, OPTIONS, OVERLAYS, Layer, xy_graph
from engine.commands.shared.menus import GRAPHICS
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "line",
    title="Line plot",
    summary="Plots one or more variables against another, as lines or steps.",
    menu=GRAPHICS,
    order=11,
    arguments=ARGUMENTS,
    options=OPTIONS,
    if_in=True,
    refused={"||": OVERLAYS},
    help="""
The last variable goes on the X axis. Points are joined in the order of the rows, so use `sort` unless the
data are in the order of X already. The line passes over rows with a missing value. `connect(J)` draws
steps, as a survivor function or a cumulative hazard needs.
""",
    examples=[
        "example biomarker, clear",
        "line marker time if id == 1, sort",
        'line marker time if id == 1, sort connect(J) ytitle("Marker")',
    ],
)


def run(session: Session, call: Call) -> Result:
    return Result(*xy_graph(session.data, [Layer(call, "line", has_markers=False)]))
