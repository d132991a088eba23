"""scatter and line, and the graph of variables against one another that twoway also draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.commands.shared.graph_fields import Styles, style_at
from engine.commands.shared.graph_options import GRAPH_OPTIONS, MARKER_OPTIONS, axis_of, marked, styled
from engine.commands.shared.menus import GRAPHICS
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, counted
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variable, Variables
from engine.output.figure import NEUTRAL, Axis, Figure, Panel, Series, SeriesKind
from engine.output.result import Note, Result
from engine.session import Session

MOST_PANELS = 24
OVERLAYS = "To lay one plot over another, start the command with twoway."
_CONNECTIONS = {"l": "line", "direct": "line", "J": "step", "stairstep": "step", "i": "none", "none": "none"}
_KINDS: dict[str, SeriesKind] = {"line": "line", "step": "step", "none": "scatter"}


@dataclass(frozen=True)
class _Plotted(Variables):
    def parse(self, text: str, data: Dataset) -> Any:
        if "||" in text:
            raise UserError(OVERLAYS)
        return super().parse(text, data)


ARGUMENTS = (
    _Plotted("y", "Y variables", kind="numeric", required=True),
    Variable("x", "X variable", kind="numeric", required=True),
)
OPTIONS = (
    Variable("by", "A panel for each value of", kind="grouping"),
    Flag(
        "sort",
        "Join the points in the order of X",
        help="Otherwise they are joined in the order of the rows.",
    ),
    Styles(
        "connect",
        "Join the points by",
        styles=tuple(_CONNECTIONS.items()),
        short="c",
        suggestions={"l": "Straight lines", "J": "Steps", "i": "Nothing"},
        help="l for straight lines, J for steps, i for nothing; one for each Y variable.",
    ),
    *MARKER_OPTIONS,
    Styles(
        "lpattern", "Line patterns", styles=(("solid", "solid"), ("dash", "dash")), short="lp", hidden=True
    ),
    Styles(
        "lstyle",
        "Line styles",
        styles=(("refline", "refline"),),
        aliases=("clstyle",),
        help="refline draws a variable thin and grey, for comparison.",
        hidden=True,
    ),
    *GRAPH_OPTIONS,
)


@dataclass(frozen=True)
class Layer:
    """One plot of a graph."""

    call: Call
    connect: str  # Unless connect() says otherwise.
    has_markers: bool


def xy_graph(data: Dataset, layers: Sequence[Layer]) -> tuple[Figure, Note | None]:
    """The figure, styled by each layer's options, and a note of the points that are missing."""
    panels = [_panel(data, layers, rows, title) for title, rows in _subsets(data, layers)]
    drawn = sum(len(series.x) for panel in panels for series in panel.series)
    if not drawn:
        raise UserError("There is nothing to plot: no chosen row has both an X and a Y value.", Code.NO_ROWS)
    figure = Figure("", tuple(_on_common_axes(panels, layers[0].call)), lineage=data.lineage)
    for layer in layers:
        figure = styled(figure, layer.call)
    missing = sum(int(layer.call.rows.sum()) * len(layer.call["y"]) for layer in layers) - drawn
    return figure, Note(f"Left out for missing values: {counted(missing, 'point')}.") if missing else None


def _subsets(data: Dataset, layers: Sequence[Layer]) -> list[tuple[str, Mask]]:
    names = {layer.call["by"] for layer in layers} - {None}
    if not names:
        return [("", np.ones(len(data), bool))]
    if len(names) > 1:
        raise UserError("The plots of one graph must share their by() variable.", field="by")
    (name,) = names
    rows = np.flatnonzero(np.any([layer.call.rows for layer in layers], axis=0) & ~data[name].missing())
    groups = group_by(data, [name], rows)
    if len(groups) > MOST_PANELS:
        raise UserError(
            f"{name} has {len(groups):,} values, and {MOST_PANELS} panels can be drawn.", field="by"
        )
    codes = np.full(len(data), -1)
    codes[rows] = groups.codes
    values = [data.show(name, value) for value in data[name].values[groups.first_rows].tolist()]
    return [(f"{data[name].caption} = {value}", codes == group) for group, value in enumerate(values)]


def _panel(data: Dataset, layers: Sequence[Layer], rows: Mask, title: str) -> Panel:
    members = [(layer, place) for layer in layers for place in range(len(layer.call["y"]))]
    series = [_series(data, layer, place, rows, group) for group, (layer, place) in enumerate(members)]
    ys = {name for layer in layers for name in layer.call["y"]}
    y = axis_of(data[layers[0].call["y"][0]])
    if len(series) == 1:
        series = [replace(series[0], label="")]
    elif len(ys) > 1:
        y = Axis(format=y.format)
    labels = [one.label for one in series]
    for i, (layer, _) in enumerate(members):
        if labels.count(labels[i]) > 1:
            which = f"if {layer.call.texts['if']}" if layer.call.given("if") else f"({i + 1})"
            series[i] = replace(series[i], label=f"{labels[i]} {which}")
    return Panel(tuple(series), axis_of(data[layers[0].call["x"]]), y, title)


def _series(data: Dataset, layer: Layer, place: int, within: Mask, group: int) -> Series:
    call = layer.call
    column = data[call["y"][place]]
    x, y = data.numbers(call["x"]), column.values
    rows = np.flatnonzero(call.rows & within & ~np.isnan(x) & ~np.isnan(y))
    if call["sort"]:
        rows = rows[np.argsort(x[rows], kind="stable")]
    kind = _KINDS[style_at(call["connect"], place) or layer.connect]
    series = Series(
        kind,
        x[rows],
        y[rows],
        column.caption,
        NEUTRAL if style_at(call["lstyle"], place) else group,
        dashed={"solid": False, "dash": True}.get(style_at(call["lpattern"], place)),
        symbol="O" if layer.has_markers and kind != "scatter" else "",
    )
    return marked(series, call, data, rows, place)


def _on_common_axes(panels: list[Panel], call: Call) -> list[Panel]:
    if len(panels) == 1:
        return panels
    limits = {}
    for axis in "xy":
        values: Floats = np.concatenate([getattr(s, axis) for panel in panels for s in panel.series])
        if (scale := call[f"{axis}scale"]) and scale["log"]:
            values = values[values > 0]
        limits[axis] = (float(values.min()), float(values.max())) if len(values) else None
    return [
        replace(p, x=replace(p.x, limits=limits["x"]), y=replace(p.y, limits=limits["y"])) for p in panels
    ]


SCATTER = Command(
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


def run_scatter(session: Session, call: Call) -> Result:
    return Result(*xy_graph(session.data, [Layer(call, "none", has_markers=True)]))


LINE = Command(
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


def run_line(session: Session, call: Call) -> Result:
    return Result(*xy_graph(session.data, [Layer(call, "line", has_markers=False)]))


HANDLERS = {SCATTER: run_scatter, LINE: run_line}
