"""The options of a lowess smooth."""

from engine.base.arrays import Floats
from engine.base.monitor import Monitor
from engine.curves.smooth_plot import smooth_note
from engine.language.binding import Arguments
from engine.language.fields import Flag, Number
from engine.numerics.smoothing.lowess import lowess

BANDWIDTH = Number(
    "bwidth",
    "Bandwidth",
    help="The share of the points that each part of the smooth uses. Less follows the data more closely.",
    default=0.8,
    positive=True,
    maximum=100,
    short="bw",
)
SMOOTHER_OPTIONS = (
    BANDWIDTH,
    Flag("mean", "Use running means, not local lines", short="m"),
    Flag("noweight", "Weight near and far points alike", short="now"),
)


def smoothed(x: Floats, y: Floats, call: Arguments, monitor: Monitor) -> Floats:
    return lowess(x, y, call["bwidth"], mean=call["mean"], weighted=not call["noweight"], monitor=monitor)


def described(count: int, call: Arguments) -> str:
    return smooth_note(call["bwidth"], count, mean=call["mean"], weighted=not call["noweight"])
