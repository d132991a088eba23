"""Figures as data: series with labels. How they are painted is up to `plots`."""

from dataclasses import dataclass, field
from typing import Literal

from engine.base.arrays import Floats, Ints

SeriesKind = Literal[
    "line",
    "step",  # y[i] holds from x[i] until x[i + 1].
    "scatter",
    "marks",  # Small ticks, as for censoring.
    "band",  # Shaded between low and high; y is its centre.
    "step band",
    "boxes",  # Shaded rectangles from x to x_end and from low to high.
    "vertical bars",  # A point at (x, y) with a bar from low to high.
    "horizontal bars",  # The same, with low and high on the x axis.
]
# "auto" is an empty corner of the plot if there is one, and otherwise below it.
LegendPlace = Literal[
    "auto", "right", "bottom", "top", "top left", "top right", "bottom left", "bottom right", "off"
]
NEUTRAL = -1  # The group of a series that is only there for comparison: thin and grey.
SMALLEST_FONT, LARGEST_FONT = 5.0, 24.0


@dataclass(frozen=True, eq=False)
class Series:
    kind: SeriesKind
    x: Floats
    y: Floats
    label: str = ""  # Series without one stay out of the legend.
    group: int = 0  # Series of one group share a colour, line style and symbol.
    dashed: bool | None = None  # Overrides the group's line style, to tell two curves of a group apart.
    low: Floats | None = None
    high: Floats | None = None
    x_end: Floats | None = None
    point_labels: tuple[str, ...] = ()
    row_ids: Ints | None = None  # Leads from a point to its row in the data.
    # Stata's code: O, D, T or S, small in lower case and hollow with h; + or X; p a dot; i none.
    symbol: str = ""  # The group's own if empty.
    pale_after: float | None = None  # Beyond this x a step is drawn pale, as it rests on very little.

    @property
    def has_pale_end(self) -> bool:
        return self.pale_after is not None and bool((self.x > self.pale_after).any())


@dataclass(frozen=True)
class Axis:
    label: str = ""
    limits: tuple[float, float] | None = None  # Chosen by the painter, to hold all that is drawn, if None.
    log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()  # Chosen by the painter when empty.
    reverse: bool = False
    format: str = ""  # Of the ticks, such as %4.2f, or %td for dates; as short as can be if empty.


@dataclass(frozen=True)
class ReferenceLine:
    kind: Literal["horizontal", "vertical", "diagonal"]
    at: float = 0.0


@dataclass(frozen=True)
class RiskTable:
    """Numbers under the x axis, aligned with its ticks, which are put at `times`."""

    times: tuple[float, ...]
    rows: tuple[tuple[str, tuple[float, ...]], ...]  # A label and its counts, for groups 0, 1, ...
    title: str = "Number at risk"


@dataclass(frozen=True)
class RowLabel:
    """A line of a forest plot: words to the left of the plot, and figures to its right."""

    y: float
    text: str
    figures: str = ""
    indent: int = 0
    is_heading: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    series: tuple[Series, ...]
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    title: str = ""
    references: tuple[ReferenceLine, ...] = ()
    risk_table: RiskTable | None = None
    rows: tuple[RowLabel, ...] = ()  # They take the place of the y axis.


@dataclass(frozen=True, eq=False)
class Figure:
    title: str
    panels: tuple[Panel, ...]
    subtitle: str = ""
    note: str = ""
    caution: str = ""  # Painted whatever else is edited away: the fit did not converge, say.
    legend: LegendPlace = "auto"
    font_size: float = 10.0
    name: str = ""
    lineage: str = ""  # Of the dataset that the row ids belong to.
    legend_columns: int = 0  # As many as fit if zero.
    legend_entries: tuple[tuple[str, str], ...] = ()  # Series labels, each with its text; all if empty.

    @property
    def caption(self) -> str:
        """What to call the figure in a list."""
        first = self.panels[0] if self.panels else Panel(())
        axes = " by ".join(filter(None, [first.y.label, first.x.label]))
        return " ".join((self.title or axes or self.name or "Graph").split())

    @property
    def labels(self) -> list[str]:
        """The distinct labels of the series, which make the legend."""
        return list(dict.fromkeys(s.label for panel in self.panels for s in panel.series if s.label))
