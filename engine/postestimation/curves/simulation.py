"""New outcomes from a fitted model, observed as coarsely as the real ones were.

The visits are not in the data. But if they do not depend on the event, then an event at t is reported as
an interval I that holds t with a chance that is the same for every t in I: the share of subjects who were
seen with I, over the probability of I. So a simulated time borrows a real interval, with those weights.
"""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.inference.fitted_model import Refitting
from engine.nonparametric.turnbull.estimate import turnbull

Ends = tuple[Floats, Floats]
NO_CHANCE = 1e-9


def simulator(refitting: Refitting, groups: Ints, monitor: Monitor) -> Callable[[np.random.Generator], Ends]:
    """A function that simulates outcomes. Subjects borrow intervals within their own stratum and group."""
    left, right = refitting.left, refitting.right
    times = np.append(np.unique(np.concatenate((left[left > 0], right[np.isfinite(right)]))), np.inf)
    _, cells = np.unique(refitting.strata * (groups.max() + 1) + groups, return_inverse=True)
    members = np.split(np.argsort(cells, kind="stable"), np.cumsum(np.bincount(cells))[:-1])
    processes = [VisitProcess(left[own], right[own], monitor) for own in members]

    def simulate(random: np.random.Generator) -> Ends:
        events = _first_times(refitting.cumulative, times, random.exponential(size=len(left)))
        ends = np.empty((2, len(left)))
        for own, process in zip(members, processes, strict=True):
            ends[:, own] = process.observe(events[own], random)
        return ends[0], ends[1]

    return simulate


def _first_times(cumulative: Callable[[Floats], Floats], times: Floats, hazards: Floats) -> Floats:
    """The first of the times by which each subject has met that much hazard. The last time is infinite."""
    low, high = np.zeros(len(hazards), np.int64), np.full(len(hazards), len(times) - 1)
    while (open_ := low < high).any():
        middle = np.minimum((low + high) // 2, len(times) - 2)
        reached = cumulative(times[middle]) >= hazards
        low, high = np.where(open_ & ~reached, middle + 1, low), np.where(open_ & reached, middle, high)
    return times[low]


class VisitProcess:
    """A visit process that turns event times into intervals like the given ones."""

    def __init__(self, left: Floats, right: Floats, monitor: Monitor) -> None:
        coarse = left < right
        self.has_exact = not coarse.all()
        self.ends = np.unique(np.concatenate(([0.0], left, right[np.isfinite(right)])))
        self.left, self.right = left[coarse], right[coarse]
        self.weights = 1 / (len(left) * turnbull(left, right, monitor).probabilities[coarse])
        self.totals = np.cumsum(self.weights)

    def observe(self, events: Floats, random: np.random.Generator) -> Ends:
        chance = self._weight_before(self.left, events) - self._weight_before(self.right, events)
        borrows = chance > (random.random(len(events)) + NO_CHANCE if self.has_exact else NO_CHANCE)
        # The others are exact; or they lie in a gap that no real interval covers, or beyond follow-up.
        place = np.searchsorted(self.ends, events)
        left, right = self.ends[np.maximum(place - 1, 0)], np.append(self.ends, np.inf)[place]
        if self.has_exact:
            left, right = (np.where(np.isfinite(right), events, end) for end in (left, right))
        donors = self._donors(events[borrows], random)
        left[borrows], right[borrows] = self.left[donors], self.right[donors]
        return left, right

    def _weight_before(self, ends: Floats, events: Floats) -> Floats:
        order = np.argsort(ends)
        return np.concatenate(([0.0], np.cumsum(self.weights[order])))[np.searchsorted(ends[order], events)]

    def _donors(self, events: Floats, random: np.random.Generator) -> Ints:
        """A real interval for each event: they are drawn by weight until one holds the event."""
        donors, waiting = np.empty(len(events), np.int64), np.arange(len(events))
        while len(waiting):
            shape = len(waiting), max(len(events), 4_096) // len(waiting)
            tried = np.searchsorted(self.totals, random.random(shape) * self.totals[-1])
            holds = (self.left[tried] < events[waiting, None]) & (events[waiting, None] <= self.right[tried])
            donors[waiting] = tried[np.arange(len(waiting)), holds.argmax(axis=1)]
            waiting = waiting[~holds.any(axis=1)]
        return donors
