"""What a graph calls its time axis."""

import re
from collections.abc import Sequence
from dataclasses import replace

from engine.curves.drawing import TIME_AXIS
from engine.data.dataset import Dataset
from engine.inference.estimates import Estimates
from engine.output.figure import Figure, Panel
from engine.times.st.records import time_caption
from engine.times.st.settings import is_stset, settings_of

_UNIT = re.compile(r"\b(hours|days|weeks|months|years)\b", re.IGNORECASE)


def time_title(data: Dataset, variables: Sequence[str]) -> str:
    """The time axis's title: the label of stset's time, or else the unit in the variables' labels."""
    if "_t" in variables:
        return time_caption(data, settings_of(data)) if is_stset(data) else TIME_AXIS.label
    units = {unit.lower() for name in variables if name in data for unit in _UNIT.findall(data[name].label)}
    return f"Time ({units.pop()})" if len(units) == 1 else TIME_AXIS.label


def model_time_title(estimates: Estimates, data: Dataset) -> str:
    return time_title(data, str(estimates.stored.get("depvar", "")).split())


def timed_panel(panel: Panel, title: str) -> Panel:
    return replace(panel, x=replace(panel.x, label=title)) if panel.x.label == TIME_AXIS.label else panel


def timed(figure: Figure, title: str) -> Figure:
    """The figure with `title` on each time axis that still has the default one."""
    return replace(figure, panels=tuple(timed_panel(panel, title) for panel in figure.panels))
