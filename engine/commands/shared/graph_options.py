"""The options that every graph has, and their effect on a Figure."""

from dataclasses import replace
from typing import Any

from engine.base.arrays import Ints, Mask
from engine.commands.shared.graph_fields import Labelled, Styles, Title, style_at
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.formats import GENERAL, format_number
from engine.errors import UserError
from engine.language.binding import Arguments, Nested
from engine.language.fields import Choice, DisplayFormat, Field, Flag, Number, Numbers, Word
from engine.language.variable_fields import Variable
from engine.output.figure import (
    LARGEST_FONT,
    SMALLEST_FONT,
    Axis,
    Figure,
    LegendPlace,
    Panel,
    ReferenceLine,
    Series,
)

TAB, AXES_TAB = "Titles", "Axes"
_OUTSIDE: dict[int, LegendPlace] = {
    **dict.fromkeys((11, 12, 1), "top"),
    **dict.fromkeys((2, 3, 4), "right"),
    **dict.fromkeys((5, 6, 7), "bottom"),
}
_INSIDE: dict[int, LegendPlace] = {
    **dict.fromkeys((1, 2), "top right"),
    **dict.fromkeys((4, 5), "bottom right"),
    **dict.fromkeys((7, 8), "bottom left"),
    **dict.fromkeys((10, 11), "top left"),
}
_SHAPES = {"O": "circle", "D": "diamond", "T": "triangle", "S": "square"}
_FILLS = (("", "Filled"), ("h", "Hollow"))
_CODES = [code + hollow for shape in _SHAPES for hollow in ("", "h") for code in (shape, shape.lower())]
SYMBOLS = (
    *((code, code) for code in (*_CODES, "+", "X", "x", "p", "i")),
    *((name, code) for code, name in _SHAPES.items()),
    *((f"{name}_hollow", f"{code}h") for code, name in _SHAPES.items()),
    *{"smcircle": "o", "plus": "+", "point": "p", "none": "i"}.items(),
)


def _scale(axis: str) -> Nested:
    options = [
        Numbers("range", "Range", parts=("From", "To"), short="r"),
        Flag("log", "Logarithmic"),
        Flag("reverse", "Reversed", hidden=True),
    ]
    help = "The ends of the axis, and its kind of scale."
    return Nested(
        f"{axis}scale", f"{axis.upper()} axis", options=options, short=f"{axis}sc", help=help, tab=AXES_TAB
    )


def _ticks(axis: str) -> Nested:
    label = f"{axis.upper()} axis ticks"
    options = [
        DisplayFormat("format", "Format of the numbers", hidden=True),
        Choice("angle", "Angle", {"0": "Level", "horizontal": "Level"}, hidden=True),
    ]
    help = 'Such as 0(12)60 for every 12 from 0 to 60, or 0 "No" 1 "Yes".'
    arguments = [Labelled("at", label, default=(), help=help)]
    return Nested(
        f"{axis}label",
        label,
        arguments=arguments,
        options=options,
        short=f"{axis}la",
        help=help,
        tab=AXES_TAB,
    )


_CLOCK = "As on a clock: 12 above the plot, 3 to its right, 6 below it."
_SIDES = {"12": "Above the plot", "3": "To its right", "6": "Below it"}
_LEGEND = Nested(
    "legend",
    "Legend",
    options=[
        Flag("off", "No legend"),
        Flag("on", "Show the legend", hidden=True, excludes=("off",)),
        Number("position", "Position", whole=True, minimum=1, maximum=12, help=_CLOCK, suggestions=_SIDES),
        Number("ring", "0 puts it in a corner of the plot", whole=True, minimum=0, hidden=True),
        Number("cols", "Columns", whole=True, positive=True, hidden=True, excludes=("rows",)),
        Number("rows", "Rows", whole=True, positive=True, hidden=True),
        Labelled("order", "Entries to show, each with any new text", hidden=True),
        Labelled("label", "An entry and its new text", hidden=True, repeats=True),
    ],
    help="Where the legend goes and what it says. By itself it takes a place that covers no data.",
    short="leg",
    tab=TAB,
)
GRAPH_OPTIONS: tuple[Field, ...] = (
    Title("title", "Title", short="ti", help='title("") gives a graph with none.', tab=TAB),
    Title("subtitle", "Subtitle", short="sub", tab=TAB),
    Title("note", "Note below the graph", tab=TAB),
    Title("xtitle", "X axis title", short="xti", tab=TAB),
    Title("ytitle", "Y axis title", short="yti", tab=TAB),
    _scale("x"),
    _scale("y"),
    _ticks("x"),
    _ticks("y"),
    Numbers("xline", "Vertical lines at", short="xli", tab=AXES_TAB),
    Numbers("yline", "Horizontal lines at", short="yli", tab=AXES_TAB),
    _LEGEND,
    Number(
        "fontsize", "Font size (points)", default=10.0, minimum=SMALLEST_FONT, maximum=LARGEST_FONT, tab=TAB
    ),
    Nested(
        "graphregion",
        "Ground of the graph",
        options=[Choice(name, "Colour", {"white": "White"}) for name in ("color", "fcolor", "lcolor")],
        help="Only white, which it always is in a file.",
        short="graphr",
        hidden=True,
    ),
    Nested(
        "name",
        "Name of the graph",
        arguments=[Word("name", "Name", required=True)],
        options=[Flag("replace", "Take the name from an earlier graph")],
        help="For graph export to find it by. The latest graph of a name is the one found.",
        hidden=True,
    ),
)
MARKER_OPTIONS: tuple[Field, ...] = (
    Styles(
        "msymbol",
        "Marker symbols",
        styles=SYMBOLS,
        short="m",
        suggestions={code + h: f"{kind} {name}" for code, name in _SHAPES.items() for h, kind in _FILLS},
        help="O circle, D diamond, T triangle, S square; small in lower case, hollow with h (Oh); + or X.",
    ),
    Variable("mlabel", "Label each point with", short="ml"),
)


def styled(figure: Figure, call: Arguments) -> Figure:
    """The figure as GRAPH_OPTIONS ask for it."""
    changes: dict[str, Any] = {name: call[name] for name in ("title", "subtitle", "note") if call.given(name)}
    if call.given("fontsize"):
        changes["font_size"] = call["fontsize"]
    if call.given("name"):
        changes["name"] = call["name"]["name"]
    figure = replace(figure, panels=tuple(_styled_panel(panel, call) for panel in figure.panels), **changes)
    return _with_legend(figure, call["legend"]) if call.given("legend") else figure


def marked(series: Series, call: Arguments, data: Dataset, rows: Ints | Mask, place: int = 0) -> Series:
    """Points as MARKER_OPTIONS ask for them, tied to their rows. `rows` are those of the points, in order."""
    labels = series.point_labels
    if name := call.get("mlabel"):
        values, missing = data[name].values[rows].tolist(), data[name].missing()[rows].tolist()
        labels = tuple("" if gap else data.show(name, v) for v, gap in zip(values, missing, strict=True))
    symbol = style_at(call.get("msymbol", ()), place) or series.symbol
    return replace(series, symbol=symbol, point_labels=labels, row_ids=data.row_ids[rows])


def axis_of(column: Column) -> Axis:
    return Axis(column.caption, format=column.format if column.is_date else "")


def _styled_panel(panel: Panel, call: Arguments) -> Panel:
    lines = [ReferenceLine("vertical", at) for at in call.get("xline") or ()]
    lines += [ReferenceLine("horizontal", at) for at in call.get("yline") or ()]
    for name in ("yscale", "ylabel", "ytitle"):
        if panel.rows and call.given(name):
            raise UserError(f"This graph has rows and no y axis, so {name}() does not apply.", field=name)
    x, y = _styled_axis(panel.x, "x", call), _styled_axis(panel.y, "y", call)
    return replace(panel, x=x, y=y, references=(*panel.references, *lines))


def _styled_axis(axis: Axis, which: str, call: Arguments) -> Axis:
    if call.given(f"{which}title"):
        axis = replace(axis, label=call[f"{which}title"])
    if ticks := call.get(f"{which}label"):
        axis = replace(axis, format=ticks["format"] or axis.format)
    if ticks and ticks["at"]:
        format = axis.format or GENERAL
        texts = tuple((at, format_number(at, format) if text is None else text) for at, text in ticks["at"])
        reach = [*(axis.limits or ()), *(at for at, _ in texts)]
        axis = replace(axis, ticks=texts, limits=axis.limits and (min(reach), max(reach)))
    if scale := call.get(f"{which}scale"):
        axis = replace(axis, log=axis.log or scale["log"], reverse=axis.reverse or scale["reverse"])
        if scale["range"]:
            low, high = sorted(scale["range"])
            if low == high or (axis.log and low <= 0):
                needs = "two different numbers" if low == high else "numbers above zero on a logarithmic axis"
                raise UserError(f"In {which}scale(): range() needs {needs}.", field=f"{which}scale")
            axis = replace(axis, limits=(low, high))
    return axis


def _with_legend(figure: Figure, legend: Arguments) -> Figure:
    if legend["off"]:
        return replace(figure, legend="off")
    place: LegendPlace | None = "auto" if legend["on"] and figure.legend == "off" else figure.legend
    if legend["position"]:
        place = (_INSIDE if legend["ring"] == 0 else _OUTSIDE).get(legend["position"])
    if place is None:
        raise UserError(
            "In legend(): position() can be 12, 3 or 6, or with ring(0) a corner: 1, 5, 7 or 11.",
            field="legend",
        )
    figure = _relabelled(figure, legend)
    entries = len(figure.legend_entries or figure.labels)
    columns = -(-entries // legend["rows"]) if legend["rows"] else legend["cols"] or 0
    return replace(figure, legend=place, legend_columns=columns)


def _relabelled(figure: Figure, legend: Arguments) -> Figure:
    labels = figure.labels
    by_number = dict(enumerate(labels, 1))
    asked = [*(pair for pairs in legend["label"] for pair in pairs), *(legend["order"] or ())]
    for number, _ in asked:
        if number not in by_number:
            raise UserError(
                f"In legend(): there is no entry {number:g}; it has {len(labels)}.", field="legend"
            )
    texts = {label: label for label in labels} | {by_number[n]: text for n, text in asked if text is not None}
    shown = [by_number[number] for number, _ in legend["order"]] if legend["order"] else labels
    return (
        replace(figure, legend_entries=tuple((label, texts[label]) for label in shown)) if asked else figure
    )
