"""Everything that a command can change. It is never altered in place, so keeping one is enough to undo."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from engine.data.dataset import Dataset
from engine.data.matrix import Stored
from engine.inference.estimates import Estimates
from engine.output.figure import Figure

DEFAULT_FRAME = "default"
DEFAULT_SEED = 123456789


class Preserved(NamedTuple):
    frame: str
    data: Dataset
    was_changed: bool
    work: object


@dataclass(frozen=True, eq=False)
class State:
    frames: Mapping[str, Dataset] = field(default_factory=lambda: {DEFAULT_FRAME: Dataset()})
    frame: str = DEFAULT_FRAME
    changed_frames: frozenset[str] = frozenset()  # Those that differ from their file.
    estimates: Estimates | None = None
    stored_estimates: Mapping[str, Estimates] = field(default_factory=dict)
    returned: Stored = field(default_factory=dict)  # r()
    named_values: Stored = field(default_factory=dict)  # Scalars and matrices, which share their names.
    macros: Mapping[str, str] = field(default_factory=dict)  # A global's name starts with $.
    graph: Figure | None = None  # The one that graph export writes.
    timers: Mapping[int, tuple[float, int, float | None]] = field(default_factory=dict)  # Total, runs, start.
    level: float = 95.0
    seed: int = DEFAULT_SEED
    draws: int = 0  # How many generators have been taken since the seed was set.
    return_code: int = 0
    preserved: Preserved | None = None
    temporaries: tuple[str, ...] = ()  # Names and files that go when their do-file ends.
    # What one command leaves for a later one, as margins does for marginsplot.
    handed_on: Mapping[str, Any] = field(default_factory=dict)
    # Stands for one piece of work. Opening other data begins another, which Save keeps apart from it.
    work: object = field(default_factory=object)

    @property
    def data(self) -> Dataset:
        return self.frames[self.frame]

    @property
    def set_aside(self) -> Dataset | None:
        """The data that preserve keeps, unless their frame still holds just those."""
        kept = self.preserved
        return (
            kept.data if kept and kept.data.columns and kept.data is not self.frames.get(kept.frame) else None
        )
