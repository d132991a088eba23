"""Warnings that a covariate's value from after the event may have passed for one from before it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor, NotEstimable
from engine.data.dataset import Dataset
from engine.errors import counted, listed, name_rows
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.preparation import about
from engine.inference.estimates import Estimates, standard_errors
from engine.numerics import npmle
from engine.numerics.npmle import Problem, Settings
from engine.numerics.sorting import visit_order
from engine.output.result import Note, Remedy, warning
from engine.times.intervals.layout import Layout, Records, records_of

MOVED = 0.25  # Of a standard error.
REACTS = 2.6  # As a t statistic: one covariate in a hundred passes it by chance.
FEW_EVENTS = 10
SMALL_SHARE = 0.05


def later_value_notes(estimates: Estimates, data: Dataset, monitor: Monitor) -> list[Note]:
    model = estimates.model
    assert isinstance(model, IntervalModel)
    if "tvvariables" not in estimates.stored:
        return []
    errors, notes = standard_errors(estimates.V)[estimates.free()], []
    for place, event in enumerate(model.events):
        own, errors = np.split(errors, [len(event.design.free)])
        visits = _Visits(data, model, event, model.records(estimates, data, place), own, monitor)
        # One at a time: each remedy changes the fit that the next check would judge.
        if note := visits.untested_rows() or visits.own_visit() or visits.carried_back():
            notes.append(replace(note, text=about(event.design.label, note.text)))
    return notes


@dataclass(frozen=True, eq=False)
class _Visits:
    data: Dataset
    model: IntervalModel
    event: EventFit
    records: Records
    errors: Floats
    monitor: Monitor

    @property
    def layout(self) -> Layout:
        return self.model.layout

    def values(self, name: str) -> Floats:
        return self.data.numbers(name)[self.records.rows]

    def own_visit(self) -> Note | None:
        """Stata's rule lets the value at the visit that finds the event bear on that event."""
        if self.layout.imputation not in ("nearleft", "nearest"):
            return None
        if not (moved := self._moved(replace(self.layout, imputation="previous"), self.records)):
            return None
        return warning(
            "Values recorded at the visit that found the event count here as if they came before it, and "
            f"that matters: with tvcovimpute(previous), {moved}. Use previous, unless each value describes "
            "the time since the last visit: then use nearright.",
            Remedy("Values describe their visit: fit again", rerun={"tvcovimpute": "previous"}),
            Remedy("Values describe the time before: fit again", rerun={"tvcovimpute": "nearright"}),
        )

    def untested_rows(self) -> Note | None:
        """On a day with no test the event may have happened already, and the covariate may show it."""
        layout = self.layout
        untested = np.isnan(self.values(layout.status)) & (self.values(layout.time) > 0)
        if not untested.any() or layout.imputation == "first":
            return None
        tested = records_of(self.data, layout, self.records.rows[~untested])
        if not (moved := self._moved(layout, tested)):
            return None
        condition = f"!missing({layout.status}) | {layout.time} == 0"
        return warning(
            f"Covariates also come from rows with no test ({name_rows(self.records.rows[untested])}), when "
            f"the event may have happened unseen. With tested visits only, {moved}. If a covariate can "
            f"react to the event, as symptoms and treatments do, use that fit: if {condition}",
            Remedy("Use tested visits only", rerun={"if": condition}),
        )

    def carried_back(self) -> Note | None:
        """With no baseline row, a subject who is positive at the first visit has only that visit's values."""
        layout, records = self.layout, self.records
        order = visit_order(records.subject, self.values(layout.time))
        first = np.diff(records.subject[order], prepend=-1) != 0
        found = self.values(layout.status)[order] == 1
        early = first & found
        if layout.imputation == "nearright" or early.sum() < max(1, SMALL_SHARE * found.sum()):
            return None
        if not (names := list(dict.fromkeys(self._reacting(order, first, found)))):
            return None
        time, status = layout.time, layout.status
        since, by = self.data.unused_name("since_first"), f"{layout.id} {self.model.event_variable}".strip()
        restart = f"bysort {by} ({time}): generate {since} = {time} - {time}[1] if {status}[1] != 1"
        return warning(
            f"{counted(int(early.sum()), 'subject')} with no baseline row had the event by the first visit, "
            f"so their only value of {listed(names)} dates from after it, and may be its effect. Add "
            "baseline rows at time 0, or start follow-up at each subject's first negative visit.",
            Remedy("Start at the first negative visit", restart, rerun={"time": since}),
        )

    def _reacting(self, order: Ints, first: Mask, found: Mask) -> Iterator[str]:
        """The covariates whose value at a visit depends on its result, given their previous value."""
        design, later = self.event.design, np.flatnonzero(~first)
        positive, rows = found[later], self.records.rows[order]
        for part in (design.main, design.timed):
            for coefficient, column in zip(part.free, part.matrix(self.data, rows).T, strict=True):
                now, before = column[later], column[later - 1]
                if (now != before).any() and (positive.sum() < FEW_EVENTS or _depends(now, before, positive)):
                    yield "#".join(factor.variable for factor in coefficient.parts)

    def _moved(self, layout: Layout, records: Records) -> str:
        """The other fit's ratios, in words, for those coefficients that it moves."""
        fit, design = self.event.fit, self.event.design
        other = self._refit(design.problem(self.data, layout, records, self.monitor))
        if other is None:
            return ""
        moves = np.abs(other.coefficients - fit.coefficients) > MOVED * self.errors
        moves[[*{*fit.infinite} & {*other.infinite}, *other.unidentified]] = False
        with np.errstate(over="ignore"):
            new, old = np.exp(other.coefficients), np.exp(fit.coefficients)
        ratios = [
            f"{design.free[j].full_name} is {new[j]:.3g}, not {old[j]:.3g}" for j in np.flatnonzero(moves)[:4]
        ]
        return f"the hazard ratio of {'; that of '.join(ratios)}" if ratios else ""

    def _refit(self, problem: Problem) -> npmle.Fit | None:
        fit = self.event.fit
        if not fit.converged:
            return None
        settings = Settings(full=fit.full, initial=None if fit.infinite else fit.coefficients)
        try:
            other = npmle.fit(problem, settings, self.monitor)
        except NotEstimable:
            return None
        return other if other.converged else None


def _depends(now: Floats, before: Floats, positive: Mask) -> bool:
    """A regression of the value on the one before and the result, with a robust standard error."""
    others = np.column_stack((np.ones(len(now)), before - before.mean()))
    both = np.column_stack((now - now.mean(), positive))
    value, result = (both - others @ np.linalg.lstsq(others, both)[0]).T
    products = value * result
    return bool(products.sum() ** 2 > REACTS**2 * ((products - products.mean()) ** 2).sum())
