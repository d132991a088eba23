"""lowess: a smooth of one variable against another."""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.commands.shared.graph_options import GRAPH_OPTIONS, MARKER_OPTIONS, axis_of, marked, styled
from engine.commands.shared.menus import GRAPHICS
from engine.commands.shared.smoother_options import SMOOTHER_OPTIONS, described, smoothed
from engine.covariates.complete_rows import complete_rows
from engine.curves.drawing import group_labels, on_common_axes
from engine.curves.smooth_plot import smooth_series
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.language.call import Call
from engine.language.fields import Flag, When
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variable
from engine.numerics.smoothing.lowess import EXACT_UP_TO
from engine.output.figure import Axis, Figure, Panel, Series
from engine.output.result import Note, Result
from engine.session import Session

_MORE = "Options"
_DRAWN = When("nograph", negated=True)
LOGIT_EDGE = 1e-4

SPEC = Command(
    "lowess",
    title="Scatter plot with a smooth (lowess)",
    summary="Plots one variable against another, with a locally weighted smooth through the points.",
    menu=GRAPHICS,
    order=12,
    if_in=True,
    arguments=[
        Variable("y", "Y variable", kind="numeric", required=True),
        Variable("x", "X variable", kind="numeric", required=True),
    ],
    options=[
        *SMOOTHER_OPTIONS,
        Variable("by", "A panel for each value of", kind="grouping"),
        Flag("logit", "Show the smooth of a 0/1 variable as log odds", short="lo", tab=_MORE),
        Flag("adjust", "Scale the smooth to the mean of Y", short="a", tab=_MORE),
        NewVariable("generate", "Keep the smooth as a new variable", short="g", tab=_MORE),
        Flag("nograph", "No graph", short="nog", tab=_MORE),
        *(replace(option, when=_DRAWN, tab=_MORE) for option in MARKER_OPTIONS),
        *(replace(option, when=_DRAWN) for option in GRAPH_OPTIONS),
    ],
    help=f"""
At each point, a line is fitted to its neighbours along X, with more weight on the nearer ones. The smooth
joins those fits. It shows the shape of a relation without assuming one, and is least sure at its two ends.

Points with the same X get the same smooth, whatever the order of the rows. Above {EXACT_UP_TO:,} points
the smooth is interpolated between several hundred exact fits; `mean noweight` is exact at any size.

To smooth a model's martingale residuals in one step, use `estat covform`.
""",
    examples=[
        "example ascites, clear",
        "stintcox age, interval(ltime rtime)",
        "predict mg, mgale",
        "lowess mg bili, mean noweight yline(0)",
    ],
)


def run(session: Session, call: Call) -> Result:
    data, by = session.data, [call["by"]] if call["by"] else []
    if call["nograph"] and not call["generate"]:
        raise UserError("With nograph, name a variable for the smooth in generate().", field="generate")
    rows, note = complete_rows(data, call.rows, [call["y"], call["x"], *by])
    groups = group_by(data, by, rows)
    titles = group_labels(data, groups)
    members = [rows[groups.codes == group] for group in range(len(titles))]
    smooth = np.full(len(data), np.nan)
    for own in members:
        smooth[own] = _smooth(session, call, own)
    created = figure = None
    if not call["nograph"]:
        panels = [_panel(data, call, smooth, own, title) for own, title in zip(members, titles, strict=True)]
        how = described(max(map(len, members)), call)
        figure = styled(Figure("Lowess smooth", on_common_axes(panels), note=how, lineage=data.lineage), call)
    if name := call["generate"]:
        session.data = data.with_columns(Column(name, smooth, f"Lowess smooth of {call['y']} on {call['x']}"))
        created = Note(f"Created {name}: {session.data[name].label}.")
    return Result(note, figure, created)


def _smooth(session: Session, call: Call, rows: Ints) -> Floats:
    x, y = (session.data.numbers(call[name])[rows] for name in "xy")
    if call["logit"] and (outside := (y < 0) | (y > 1)).any():
        message = f"logit needs {call['y']} to be from 0 to 1, and it is not in {name_rows(rows[outside])}."
        raise UserError(message, Code.BAD_DATA, field="logit")
    smooth = smoothed(x, y, call, session.monitor)
    if call["adjust"]:
        if abs(y.mean()) <= 1e-6 * np.abs(y).mean() or smooth.mean() * y.mean() <= 0:
            message = f"adjust cannot scale the smooth, because the mean of {call['y']} is too near zero."
            raise UserError(message, Code.BAD_DATA, field="adjust")
        smooth *= y.mean() / smooth.mean()
    if not call["logit"]:
        return smooth
    edge = 1 / max(len(y), 2)
    smooth = np.select([smooth < LOGIT_EDGE, smooth > 1 - LOGIT_EDGE], [edge, 1 - edge], smooth)
    return np.log(smooth / (1 - smooth))


def _panel(data: Dataset, call: Call, smooth: Floats, rows: Ints, title: str) -> Panel:
    x, y = data[call["x"]], data[call["y"]]
    line = smooth_series(x.values[rows], smooth[rows])
    if call["logit"]:
        if given := [option.name for option in MARKER_OPTIONS if call.given(option.name)]:
            raise UserError(f"With logit there are no points for {given[0]}().", field=given[0])
        return Panel((line,), axis_of(x), Axis(f"Log odds: {y.caption}"), title)
    points = marked(Series("scatter", x.values[rows], y.values[rows], symbol="o"), call, data, rows)
    return Panel((points, line), axis_of(x), axis_of(y), title)
