"""A problem rearranged for the solver: spans of follow-up over nodes, with standardised covariates."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor, NotEstimable
from engine.numerics.npmle.grid import Grid, make_grid, origins
from engine.numerics.npmle.problem import Problem
from engine.numerics.npmle.relative_risks import Spans
from engine.numerics.npmle.visits import changes_at_visits, record_nodes
from engine.numerics.products import parallel_if_long


@dataclass(frozen=True)
class Events:
    """Subjects whose event lies at a finite jump. Event e has the window spans starts[e]:starts[e + 1]."""

    subjects: Ints
    starts: Ints
    event_of_span: Ints
    exact: Mask

    def total(self, by_span: Floats) -> Floats:
        """Values of window spans, summed to one for each event."""
        if len(self.event_of_span) == len(self.subjects):
            return by_span
        return np.add.reduceat(by_span, self.starts[:-1], axis=-1)

    def repeat(self, by_event: Floats) -> Floats:
        """Values of events, repeated for each of their window spans."""
        return (
            by_event
            if len(self.event_of_span) == len(self.subjects)
            else by_event.take(self.event_of_span, axis=-1)
        )


@dataclass(frozen=True)
class Layout:
    """The data as the solver reads them: `event_free` spans up to each left end, then the `windows`.

    The solver's coefficients are the user's times `scale`, and its jumps are those at `centre`. `g` is the
    time function at the nodes, in the user's units; `g_scale` is its part in `scale`.
    """

    grid: Grid
    event_free: Spans
    windows: Spans
    events: Events
    centre: Floats
    scale: Floats
    g: Floats
    g_scale: float

    @property
    def changes_over_time(self) -> bool:
        return self.event_free.varying or self.event_free.timed


def lay_out(problem: Problem, monitor: Monitor, *, full: bool, plain_em: bool = False) -> Layout:
    """The problem's layout, which is made once and kept.

    Plain EM keeps every candidate time, and lets the last jump grow instead of making it infinite.
    """
    monitor.check()
    varying = changes_at_visits(problem.covariates)
    # With fixed covariates the maximum over all times lies on the reduced set.
    full = full and (plain_em or varying or problem.covariates.timed.shape[1] > 0)
    if (full, plain_em) not in problem.prepared:
        grid = make_grid(problem.left, problem.right, problem.codes, full=full, infinite_jumps=not plain_em)
        monitor.check()
        problem.prepared[full, plain_em] = _layout(problem, grid, varying, monitor)
    return problem.prepared[full, plain_em]


def _layout(problem: Problem, grid: Grid, varying: bool, monitor: Monitor) -> Layout:
    covariates = problem.covariates
    rows, subject, start, end = record_nodes(
        covariates, problem.codes, grid.times, grid.starts, grid.resolution, varying=varying, monitor=monitor
    )
    monitor.check()
    columns = [*covariates.x.T, *covariates.timed.T]
    origin, fixed = origins(grid.starts), covariates.x.shape[1]
    g = _time_function(problem, grid.times, origin)
    g_scale = float(np.sqrt(np.mean(g[~origin] ** 2))) if g.any() else 1.0
    centre, spread = np.array(parallel_if_long(_centre_and_spread, columns, len(rows))).reshape(-1, 2).T

    def spans(low: Ints, high: Ints) -> Spans:
        monitor.check()
        used = np.flatnonzero(high > low)
        if not varying:  # Left-censored first, so that the kernels' test for an origin is predictable.
            at_origin = origin[low[used]]
            used = used if at_origin.all() else np.concatenate((used[at_origin], used[~at_origin]))
        values, source = np.empty((len(columns), len(used))), rows[used]
        for j, column in enumerate(columns):
            monitor.check()
            np.subtract(column[source], centre[j], out=values[j])
        values /= spread[:, None]
        return Spans(
            start=low[used].astype(np.uint32),
            end=high[used].astype(np.uint32),
            subject=subject[used],
            values=values,
            fixed=fixed,
            origin=origin,
            g=g / g_scale,
            varying=varying,
            ones=np.ones(len(used)),
        )

    lower, upper = grid.lower[subject], grid.upper[subject]
    bounds = ((start, np.minimum(end, lower)), (np.maximum(start, lower), np.minimum(end, upper)))
    event_free, windows = parallel_if_long(lambda pair: spans(*pair), bounds, len(rows))
    new = np.diff(windows.subject, prepend=-1) != 0
    with_event = windows.subject[new]
    events = Events(
        subjects=with_event,
        starts=np.append(np.flatnonzero(new), len(new)),
        event_of_span=np.cumsum(new) - 1,
        exact=grid.exact[with_event],
    )
    scale = spread * np.where(np.arange(len(columns)) < fixed, 1.0, g_scale)
    return Layout(grid, event_free, windows, events, centre=centre.copy(), scale=scale, g=g, g_scale=g_scale)


def _time_function(problem: Problem, times: Floats, origin: Mask) -> Floats:
    g = np.zeros(len(times))
    if problem.covariates.timed.shape[1] == 0 or origin.all():
        return g
    g[~origin] = times[~origin] if problem.time_function is None else problem.time_function(times[~origin])
    if not np.isfinite(g).all():
        raise NotEstimable(f"The function of time is not finite at time {times[~np.isfinite(g)][0]:g}.")
    g[origin] = g[~origin][0]  # Never used, but it must not widen the range of g.
    return g


def _centre_and_spread(column: Floats) -> tuple[float, float]:
    """A column's trimmed mean and standard deviation.

    An outlier would drag the plain mean to where every other risk overflows.
    """
    sample = np.sort(column[:: len(column) // 2048 + 1])
    trim = (len(sample) + 17) // 20
    centre = float(sample[trim : len(sample) - trim].mean())
    if not np.isfinite(spread := float(np.std(column - centre))):
        raise NotEstimable("A covariate has values that are missing, infinite or too large to work with.")
    return centre, spread or 1.0
