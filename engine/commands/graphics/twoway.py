import re

from engine.commands.graphics.xy_plots import SCATTER, Layer, xy_graph
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.errors import UserError
from engine.language.binding import Nested
from engine.language.call import Call, make_call
from engine.language.fields import Choice, Raw
from engine.language.scanning import masked, partition, split
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

# How each kind of plot joins its points, and whether it marks them.
_PLOTS = {"scatter": ("none", True), "line": ("line", False), "connected": ("line", True)}
PLOT = Choice("plot", "Kind of plot", {kind: kind for kind in _PLOTS}).within("twoway")
OPTIONS = Nested("options", "Options of the whole graph", options=GRAPH_OPTIONS).scoped("twoway")

SPEC = Command(
    "twoway",
    title="Overlaid plots",
    summary="Lays scatter and line plots over one another in one graph.",
    short="tw",
    aliases=("graph twoway",),
    raw=True,
    arguments=[Raw("plots", "Plots", required=True)],
    help="""
Put each plot in parentheses, or `||` between them. A plot is `scatter`, `line` or `connected` (a line with
markers), followed by what `scatter` takes. Titles and axis options for the whole graph follow a last comma.
""",
    examples=[
        "example ascites, clear",
        "twoway scatter albumin age",
        "twoway (scatter bili age if female) (scatter bili age if !female), "
        'legend(order(1 "Women" 2 "Men")) yscale(log)',
    ],
)


def run(session: Session, call: Call) -> Result:
    plots, options = _cut(call["plots"])
    overall = OPTIONS.parse(options, session.data)
    figure, note = xy_graph(session.data, [_layer(plot, call) for plot in plots])
    return Result(styled(figure, overall), note, title="Overlaid plots" if len(plots) > 1 else "Plot")


def _cut(text: str) -> tuple[list[str], str]:
    """The text of each plot, and the options of the whole graph."""
    plots, options = [], []
    for piece in filter(None, split(text, r"\|\|")):
        while enclosed := re.match(r"\(\0*\)", masked(piece)):
            plots.append(piece[1 : enclosed.end() - 1].strip())
            piece = piece[enclosed.end() :].strip()
        if piece.startswith(","):
            options.append(piece[1:])
        elif piece:
            plots.append(piece)
    if not plots:
        raise UserError("Name a plot, as in twoway scatter y x.")
    return plots, " ".join(options)


def _layer(text: str, whole: Call) -> Layer:
    word, rest = partition(text, r"\s")
    kind = PLOT.parse(word, whole.scope.data)
    return Layer(make_call(SCATTER, text, rest or "", whole.scope, whole.rows), *_PLOTS[kind])
