"""Pieces that the survival figures share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import Groups
from engine.errors import Code, UserError
from engine.output.figure import Axis, Panel, Series

TIME_AXIS = Axis("Analysis time")
MOST_GROUPS = 24


def probability_axis(label: str) -> Axis:
    return Axis(label, limits=(0.0, 1.0))


def group_labels(data: Dataset, groups: Groups) -> list[str]:
    if len(groups) > MOST_GROUPS:
        raise UserError(
            f"{' by '.join(groups.names)} has {len(groups):,} values, too many for a curve each. Group them "
            f"into {MOST_GROUPS} or fewer.",
            Code.TOO_LARGE,
        )
    return [groups.caption(data, group) for group in range(len(groups))]


def label_columns(lengths: Sequence[int], **labels: Sequence[str]) -> list[Column]:
    """Columns that name curves of these lengths, saved one below another. Empty labels get none."""
    used = {name: np.array(own, object) for name, own in labels.items() if any(own)}
    return [Column(name, np.repeat(own, lengths), name.title()) for name, own in used.items()]


def steps(x: Floats, y: Floats, label: str = "", group: int = 0, dashed: bool | None = None) -> Series:
    """A step function. If it turns infinite, its last finite step runs up to that point."""
    finite = np.flatnonzero(np.isfinite(y))
    if len(finite) and finite[-1] < len(y) - 1:
        x, y = x[: finite[-1] + 2], np.append(y[: finite[-1] + 1], y[finite[-1]])
    return Series("step", x, y, label, group, dashed)


def on_common_axes(panels: Sequence[Panel]) -> tuple[Panel, ...]:
    """The panels with the same scales, so that they can be compared."""
    if len(panels) < 2:
        return tuple(panels)
    series = [one for panel in panels for one in panel.series]
    x_limits = _extent([values for one in series for values in (one.x, one.x_end)])
    y_limits = _extent([values for one in series for values in (one.y, one.low, one.high)])
    return tuple(
        replace(
            p, x=replace(p.x, limits=p.x.limits or x_limits), y=replace(p.y, limits=p.y.limits or y_limits)
        )
        for p in panels
    )


def with_common_styles(by_event: Sequence[Sequence[Panel]]) -> list[list[Panel]]:
    """Give a group one style in every panel, even if some lack a group, since one legend serves all."""
    styles: dict[str, int] = {}

    def restyled(panel: Panel) -> Panel:
        moved: dict[int, int] = {}
        for series in panel.series:
            if series.group not in moved:
                first_free = max(styles.values(), default=-1) + 1
                moved[series.group] = styles.setdefault(series.label, max(series.group, first_free))
        return replace(panel, series=tuple(replace(s, group=moved[s.group]) for s in panel.series))

    return [[restyled(panel) for panel in panels] for panels in by_event]


def _extent(arrays: Sequence[Floats | None]) -> tuple[float, float] | None:
    values = np.concatenate([array[np.isfinite(array)] for array in arrays if array is not None])
    return (float(values.min()), float(values.max())) if len(values) and np.ptp(values) else None
