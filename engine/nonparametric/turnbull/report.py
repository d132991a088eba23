"""Turnbull curves by group, as tables and a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.curves import tails
from engine.curves.functions import FUNCTIONS
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.nonparametric.tables import chi_squared_facts, limit_headings
from engine.nonparametric.turnbull.group_curves import GroupCurve, survival_or_failure
from engine.nonparametric.turnbull.logrank import LogRank
from engine.numerics.tied_times import snapped_to_observed
from engine.output.table import COUNT, STATISTIC, Facts, Heading, Row, Table

TIME_FORMAT, SHARE = "%7.0g", "%6.4f"
NOT_REACHED = "not reached"
INTERPOLATED_LIMITS = (
    "With so many spans, most of the limits are interpolated. at() works out those at any time."
)
_INTERPOLATED, _BEYOND, _THIN = "interpolated", "after follow-up", "one or two subjects"
_REMARKS = {
    _INTERPOLATED: "Interpolated: the data cannot say where the curve falls between two times, so the "
    "estimate is read from a straight line between them. The limits allow for any path.",
    _BEYOND: "After follow-up: nobody was seen so late, so there is no estimate.",
}


@dataclass(frozen=True, eq=False)
class SurvivalAt:
    """One group's survival at chosen times."""

    group: GroupCurve
    times: Floats  # A typed time that differs from one of the data's only by rounding becomes that one.
    values: Floats
    low: Floats
    high: Floats

    @staticmethod
    def of(group: GroupCurve, typed: Floats) -> "SurvivalAt":
        times = snapped_to_observed(typed, group.curve.ends)
        return SurvivalAt(group, times, *group.at(times))

    @property
    def reported(self) -> list[tails.Reported]:
        return tails.values_at(self.times[~np.isnan(self.values)], self.group.label, self.group.tail)

    @property
    def remarks(self) -> list[list[str]]:
        tail, beyond = self.group.tail, np.isnan(self.values)
        kinds = {
            _INTERPOLATED: self.group.curve.is_undetermined(self.times),
            _BEYOND: beyond,
            _THIN: ~beyond & (self.times > (tail.after if tail else np.inf)),
        }
        return [[kind for kind, holds in kinds.items() if holds[i]] for i in range(len(self.times))]


def reported_medians(groups: Sequence[GroupCurve]) -> list[tails.Reported]:
    return [tails.Reported("the median", group.label, group.median.time, group.tail) for group in groups]


def median_table(groups: Sequence[GroupCurve], level: float) -> Table:
    spans = any(not group.curve.is_product_limit for group in groups)
    rows = []
    for group in groups:
        found = group.median
        times = [*([found.after] if spans else []), found.time, found.lower, found.upper]
        cells = (NOT_REACHED if np.isnan(time) else time for time in times)
        rows.append(Row((group.label or "All subjects", group.subjects, group.events, *cells)))
    headings = [Heading("Group"), Heading("Subjects", COUNT), Heading("Events", COUNT)]
    footnotes = [*tails.reported_footnotes(reported_medians(groups)), *_tail_footnotes(groups)]
    if spans:
        headings += [Heading(text, TIME_FORMAT, "Median") for text in ("After", "By")]
        footnotes.insert(0, "The curve reaches one half between these two times; the data cannot say where.")
    else:
        headings.append(Heading("Median", TIME_FORMAT))
    headings += limit_headings(level, TIME_FORMAT)
    return Table("Median time to the event", tuple(headings), tuple(rows), tuple(footnotes))


def table_at(found: Sequence[SurvivalAt], level: float, failure: bool) -> Table:
    rows: list[Row] = []
    used = {kind for own in found for kinds in own.remarks for kind in kinds}
    for own in found:
        if own.group.label:
            rows.append(Row((own.group.label,), style="section"))
        values = np.column_stack(
            (own.times, *survival_or_failure(own.values, own.low, own.high, failure=failure))
        ).tolist()
        rows += [
            Row((*row, ", ".join(kinds)) if used else tuple(row))
            for row, kinds in zip(values, own.remarks, strict=True)
        ]
    name = "Failure" if failure else "Survival"
    headings = Heading("Time", TIME_FORMAT), Heading(name, SHARE), *limit_headings(level, SHARE)
    footnotes = [text for kind, text in _REMARKS.items() if kind in used]
    footnotes += _tail_footnotes([own.group for own in found]) if _THIN in used else ()
    if used:
        headings = *headings, Heading("Remark")
    return Table(f"{name} at chosen times", headings, tuple(rows), tuple(footnotes))


def log_rank_blocks(groups: Sequence[GroupCurve], test: LogRank, title: str) -> tuple[Table, Facts]:
    rows = [
        Row((g.label, g.events, g.events - score, score))
        for g, score in zip(groups, test.scores, strict=True)
    ]
    headings = (
        Heading("Group"),
        Heading("Events", COUNT),
        Heading("Expected", STATISTIC),
        Heading("Excess", STATISTIC),
    )
    table = Table("Events against those expected under equal hazards", headings, tuple(rows))
    return table, chi_squared_facts(title, test)


def listing(groups: Sequence[GroupCurve], level: float, failure: bool) -> Table:
    rows: list[Row] = []
    for group in groups:
        if group.label:
            rows.append(Row((group.label,), style="section"))
        values = np.column_stack((group.curve.after, group.curve.times, *group.estimates(failure)))
        rows += [Row(tuple(row)) for row in values.tolist()]
    headings = (
        *(Heading(text, TIME_FORMAT, "Span") for text in ("After", "By")),
        *(Heading(text, SHARE) for text in ("Failure" if failure else "Survival", "Std. err.")),
        *limit_headings(level, SHARE),
    )
    footnotes = ["Each holds from the end of its span to the start of the next."]
    if groups[0].ratio:
        footnotes.append("The limits are for the end of the span, and come from the likelihood ratio.")
    if any(group.has_interpolated_limits for group in groups):
        footnotes.append(INTERPOLATED_LIMITS)
    return Table("Estimates", headings, tuple(rows), (*footnotes, *_tail_footnotes(groups)))


def as_dataset(groups: Sequence[GroupCurve], failure: bool) -> Dataset:
    name, stub = (FUNCTIONS["failure"], "fail") if failure else (FUNCTIONS["survival"], "surv")
    labels = {"after": "Start of the span", "_t": "End of the span", stub: name, "se": "Standard error"}
    labels |= {"lb": "Lower confidence limit", "ub": "Upper confidence limit"}
    values = np.hstack(
        [(group.curve.after, group.curve.times, *group.estimates(failure)) for group in groups]
    )
    which = np.repeat(np.array([g.label for g in groups], object), [len(g.curve.times) for g in groups])
    columns = [Column(name, own, label) for (name, label), own in zip(labels.items(), values, strict=True)]
    return Dataset.of([Column("group", which, "Group"), *columns] if groups[0].label else columns)


def _tail_footnotes(groups: Sequence[GroupCurve]) -> tuple[str, ...]:
    return tails.tail_footnotes([group.label for group in groups], [group.tail for group in groups])
