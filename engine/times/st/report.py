"""What stset says about the data that it has declared."""

from collections.abc import Sequence

import numpy as np

from engine.data.dataset import Dataset
from engine.errors import counted, name_rows
from engine.output.result import Block, warning
from engine.output.table import COUNT, Cell, Facts, Heading, Number, Row, Table
from engine.times.st.declaration import Exclusion
from engine.times.st.records import AMOUNT, Records, analysis_time_text, records_at
from engine.times.st.settings import StSettings, settings_of
from engine.times.st.study import declared_study


def report(data: Dataset, exclusions: Sequence[Exclusion] = ()) -> list[Block]:
    settings = settings_of(data)
    records = records_at(data, np.flatnonzero(data.numbers("_st") == 1), settings)
    study = declared_study(data, records) if len(records) else []
    blocks: list[Block] = [*study, _settings_facts(settings), _counts(data, records)]
    if exclusions:
        headings = (Heading("Reason"), Heading("Rows", COUNT), Heading("Where"))
        rows = (Row((e.reason, len(e.rows), name_rows(e.rows))) for e in exclusions)
        blocks.append(Table("Rows left out of every analysis", headings, tuple(rows)))
    if wrong := [exclusion.rows for exclusion in exclusions if exclusion.probable_error]:
        rows_wrong = np.concatenate(wrong)
        count = counted(len(rows_wrong), "row")
        text = f"{count} left out for what may be an error in the data: check {name_rows(rows_wrong)}."
        blocks.append(warning(text))
    return blocks + _coding_notes(data, settings)


def _settings_facts(settings: StSettings) -> Facts:
    failure = settings.failure_rule
    if not settings.failure_values:
        failure = f"{failure} is neither 0 nor missing" if failure else "every record ends in failure"
    first = f"{settings.time}[_n-1]" if settings.id else "origin" if settings.origin else "0"
    items = {
        "Subject": settings.id,
        "Failure": failure,
        "Each record covers": f"({settings.time0 or first}, {settings.time}]",
        "Origin": settings.origin,
        "Entry on or after": settings.enter,
        "Exit on or before": settings.exit or "failure",
        "Analysis time": analysis_time_text(settings),
        "Weight": settings.weight_clause.strip("[]"),
    }
    return Facts("Survival-time settings", tuple((label, text) for label, text in items.items() if text))


def _counts(data: Dataset, records: Records) -> Facts:
    items: list[tuple[str, Cell]] = [
        ("Rows used", Number(len(records), COUNT)),
        ("Rows left out", Number(len(data) - len(records), COUNT)),
    ]
    if len(records):
        items += [fact for fact in records.facts() if fact[0] != "Observations"]
        items += [
            ("Earliest entry", Number(records.entry.min(), AMOUNT)),
            ("Last exit", Number(records.exit.max(), AMOUNT)),
        ]
    return Facts("What the data hold", tuple(items))


def _coding_notes(data: Dataset, settings: StSettings) -> list[Block]:
    """Warnings of settings that are legal, but seldom what was meant."""
    notes = []
    kept = data.numbers("_st") == 1
    if not kept.any():
        notes.append("No rows are left to analyse.")
    elif not (data.numbers("_d") == 1).any():
        notes.append("No record ends in failure. Check the failure variable and its values.")
    # With several records a subject, or in a date of death, a missing value says that nothing happened.
    is_coded = settings.failure in data and not data[settings.failure].is_date
    if is_coded and not settings.id and "." not in settings.failure_values.split():
        column = data[settings.failure]
        # Where the event's values are named, an empty cell for everyone else is a way of saying no.
        has_own_code = (
            not settings.failure_values or (kept & (data.numbers("_d") == 0) & ~column.missing()).any()
        )
        if has_own_code and (unknown := kept & column.missing()).any():
            notes.append(f"{settings.failure} is missing in {name_rows(unknown)}, which counts as censored.")
    return [warning(text) for text in notes]
