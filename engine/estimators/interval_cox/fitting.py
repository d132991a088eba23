"""Fitting prepared events, in parallel, and saying what the fits found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.compiled import in_parallel
from engine.base.monitor import Monitor, NotEstimable, stoppable
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import listed
from engine.estimation.iteration_log import FitLog
from engine.estimators.interval_cox.event import EventDesign, EventFit
from engine.estimators.interval_cox.preparation import PreparedEvent, about
from engine.language.design import Design
from engine.numerics import npmle
from engine.numerics.npmle import Fit, Problem, Settings
from engine.output.result import Note
from engine.times.intervals.layout import Layout

FEW_STRATA, LARGE_STRATUM = 5, 50


@dataclass(frozen=True, eq=False)
class Solved:
    design: EventDesign
    problem: Problem
    fit: Fit
    notes: tuple[Note, ...]


def solve_events(
    data: Dataset,
    layout: Layout,
    events: Sequence[PreparedEvent],
    settings: Sequence[Settings],
    log: FitLog,
    title: str,
) -> list[Solved]:
    monitors = log.stage(title, [event.design.label for event in events])
    return in_parallel(lambda job: _solve(data, layout, *job), zip(events, settings, monitors, strict=True))


def without_terms(event: PreparedEvent, *, keep_main: bool) -> PreparedEvent:
    """The same records under a smaller model, for a likelihood-ratio test."""
    design = event.design
    return replace(event, design=replace(design, main=design.main if keep_main else Design(), timed=Design()))


def event_fit(data: Dataset, event: PreparedEvent, solved: Solved, start: int) -> EventFit:
    records = event.records
    strata = group_by(data, solved.design.strata, records.last_rows)
    last_times = np.zeros(len(strata))
    np.maximum.at(last_times, strata.codes, np.where(np.isinf(records.right), records.left, records.right))
    labels = tuple(strata.caption(data, stratum) for stratum in range(len(strata)))
    return EventFit(
        solved.design, solved.fit, start, start + len(records.rows), labels, tuple(last_times.tolist())
    )


def empty_strata_note(event: EventFit) -> Note | None:
    empty = [f"({event.stratum_labels[stratum]})" for stratum in event.fit.empty_strata]
    text = f"No events in the {'stratum' if len(empty) == 1 else 'strata'} {listed(empty)}"
    return (
        Note(about(event.design.label, f"{text}; these subjects add nothing to the fit.")) if empty else None
    )


def small_strata_caution(solved: Solved) -> str | None:
    """Each stratum's baseline is estimated, not conditioned away as it is when all times are exact.

    The bias is about 1 / size of a coefficient, and about sqrt(count / size) of its standard error.
    """
    problem = solved.problem
    if problem.strata is None or not solved.design.free:
        return None
    count = int(problem.strata.max()) + 1
    size = len(problem.strata) / count
    exact = ((problem.left == problem.right) | np.isinf(problem.right)).all()
    if exact or count < FEW_STRATA or size >= min(LARGE_STRATUM, 2 * count):
        return None
    return about(
        solved.design.label,
        f"The {count:,} strata average only {size:.3g} subjects. With interval-censored times, many small "
        "strata push hazard ratios away from 1; with pairs the log ratio can double. Merge strata, or use "
        "vce(cluster) in place of strata().",
    )


@stoppable
def _solve(
    data: Dataset, layout: Layout, event: PreparedEvent, settings: Settings, monitor: Monitor
) -> Solved:
    design = event.design
    notes: list[Note] = []
    while True:
        monitor.check()
        problem = design.problem(data, layout, event.records, monitor)
        try:
            fit = npmle.fit(problem, settings, monitor)
        except NotEstimable as error:
            raise NotEstimable(about(design.label, str(error))) from None
        if not fit.unidentified:
            return Solved(design.marking("infinite", fit.infinite), problem, fit, tuple(notes))
        names = listed([design.free[position].full_name for position in fit.unidentified])
        notes.append(
            Note(f"{names} omitted: these data cannot tell the effect from the other terms or the baseline.")
        )
        design = design.marking("omitted", fit.unidentified)
        if settings.initial is not None:
            settings = replace(settings, initial=np.delete(settings.initial, fit.unidentified))
