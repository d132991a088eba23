from dataclasses import replace

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import PREDICTIONS
from engine.errors import Code, UserError
from engine.estimation.display_options import LEVEL
from engine.language.call import Call
from engine.language.fields import Choice, Flag
from engine.language.model_fields import MarginDimensions
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.postestimation.margins.plot import Layout, margins_figure
from engine.session import Session

SPEC = Command(
    "marginsplot",
    title="Plot of margins",
    summary="Draws the last margins, with their confidence intervals.",
    menu=PREDICTIONS,
    order=31,
    after=ANY_MODEL,
    needs_data=False,
    options=[
        MarginDimensions(
            "xdimension",
            "Along the x axis",
            help="Chosen to suit the margins if empty.",
            several=False,
            short="x",
        ),
        MarginDimensions("plotdimension", "A line for each value of", short="plot"),
        MarginDimensions("bydimension", "A panel for each value of", short="by"),
        Choice(
            "recast", "Draw margins as", {"connected": "Joined points", "line": "Lines", "scatter": "Points"}
        ),
        Choice("recastci", "Draw intervals as", {"rcap": "Bars", "rarea": "Bands"}, excludes=("noci",)),
        Flag("horizontal", "Give each margin a row, as in a forest plot", excludes=("recast", "recastci")),
        Flag("noci", "Leave out the intervals"),
        replace(LEVEL, tab="", help="That of the margins if empty.", default=None, excludes=("noci",)),
        *GRAPH_OPTIONS,
    ],
    help="""
Run `margins` first. The x axis is time if there are several times, else the first covariate with several
values in `at()`, else the first categorical covariate. The other covariates make the lines. Each prediction,
and each effect of `dydx()`, gets a panel.

Besides variables, a dimension can be `_time`, `_predict` or `_deriv`. Overlapping intervals do not show that
two margins are alike: estimate their difference with `dydx()`.
""",
    examples=[*EXAMPLE_FIT, "margins stage, predict(xb) at(bili=(1 5 10))", "marginsplot, xdimension(stage)"],
)


def run(session: Session, call: Call) -> Result:
    model, found = session.state.handed_on.get("margins", (None, None))
    if model is not session.estimates:
        raise UserError(
            "There are no margins of the current model to plot.", Code.NO_ESTIMATES, offer="margins"
        )
    layout = Layout(
        "".join(call["xdimension"]),
        call["plotdimension"],
        call["bydimension"],
        intervals=not call["noci"],
        points=call["recast"] or "",
        band=call["recastci"] == "rarea" if call["recastci"] else None,
        horizontal=call["horizontal"],
        one_scale=not (call["yscale"] and call["yscale"]["log"]),
    )
    return Result(styled(margins_figure(found, layout, call["level"] or found.level), call))
