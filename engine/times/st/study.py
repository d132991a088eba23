"""The summary line and the checks of a study whose times were declared with stset."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from engine.data.dataset import Dataset
from engine.errors import counted
from engine.output.result import Note, Remedy, is_warning, warning
from engine.times.st.records import Records
from engine.times.st.status_checks import doubtful_codes_warning, status_warning
from engine.times.st.time_checks import analysis_unit, time_notes
from engine.times.study.follow_up import study_line
from engine.times.study.subjects import Repeats, endpoints_warning, repeats_among


def declared_study(data: Dataset, records: Records) -> list[Note]:
    """The summary line and the warnings that stset shows.

    Rows that may be two eyes or two catheters draw no warning until a model ignores that.
    """
    repeats = _repeats(data, records)
    warnings = (
        status_warning(data, records) or doubtful_codes_warning(data, records),
        _repeated_by_mistake(data, records, repeats),
    )
    return [_summary_line(data, records, repeats), *time_notes(data, records), *filter(None, warnings)]


def fitted_study(data: Dataset, records: Records, used: Sequence[str], clusters: Sequence[str]) -> list[Note]:
    """The summary line and warnings for a model, which reads `used` and allows for `clusters`."""
    repeats = _repeats(data, records)
    warnings = status_warning(data, records, used), _endpoints_as_periods(data, records)
    checks = [*time_notes(data, records), *filter(None, warnings)]
    if repeats and not repeats.are_within(data, [name for name in clusters if name]):
        checks.append(_repeated_by_mistake(data, records, repeats) or repeats.dependence_warning())
    return [_summary_line(data, records, repeats), *map(_with_rerun, checks)]


def study_warnings(data: Dataset, records: Records, used: Sequence[str]) -> list[Note]:
    """The warnings for a curve or a table. Those cannot allow for two eyes, so only mistakes count."""
    repeats = _repeats(data, records)
    warnings = [*time_notes(data, records), status_warning(data, records, used)]
    if not (repeats and used and repeats.are_told_apart(data, used)):
        warnings.append(_repeated_by_mistake(data, records, repeats))
    return [_with_rerun(note) for note in warnings if note and is_warning(note)]


def _with_rerun(note: Note) -> Note:
    """The note, with remedies that also run the analysis again."""
    remedies = (r if r.in_dialog else replace(r, rerun=r.rerun or {}) for r in note.remedies)
    return replace(note, remedies=tuple(remedies))


def _summary_line(data: Dataset, records: Records, repeats: Repeats | None) -> Note:
    settings = records.settings
    counts = records if settings.weight_kind == "fweight" else replace(records, weights=None)
    who = repeats.who if repeats else counted(round(counts.subject_count), "subject")
    ends = records.exit[records.last_records] if settings.id else records.exit
    late = (settings.enter or settings.time0) and records.entry.any()
    remark = " from time zero, with late entry" if late else ""
    remark += "; nobody is censored" if records.failed.all() else ""
    if left_out := 0 if settings.id or settings.outset else int((data.numbers("_st") != 1).sum()):
        remark += f"; stset left out {counted(left_out, 'row')}"
    return study_line(who, counts.failure_count, ends, analysis_unit(data, records), remark=remark)


def _repeats(data: Dataset, records: Records) -> Repeats | None:
    """The subjects with several rows, unless their records only follow one another in time."""
    repeats = None if records.settings.id else repeats_among(data, records.rows, records.exit, records.failed)
    if repeats is None:
        return None
    earlier, later = repeats.neighbours(records.exit)
    return repeats if (records.entry[later] < records.exit[earlier]).any() else None


def _restricting(records: Records, caption: str, condition: str) -> Remedy:
    outset = f"({records.settings.outset}) & " if records.settings.outset else ""
    return Remedy(caption, f"streset if {outset}{condition}")


def _repeated_by_mistake(data: Dataset, records: Records, repeats: Repeats | None) -> Note | None:
    if repeats is None:
        return _endpoints_as_periods(data, records)
    if note := repeats.mistake_warning(data, partial(_restricting, records)):
        return note
    earlier, later = repeats.neighbours(records.exit)
    # Recurrences, unlike visits, have subjects who are free of the event after having it.
    recovers = records.failed[earlier] & ~records.failed[later]
    if recovers.any() or repeats.are_body_parts(data):
        return None
    return warning(
        f"{repeats.statement()} If they are visits or periods of one follow-up, add "
        f"id({repeats.identifier}).",
        Remedy("The rows are one subject's follow-up", f"streset, id({repeats.identifier})"),
    )


def _endpoints_as_periods(data: Dataset, records: Records) -> Note | None:
    settings = records.settings
    if not settings.id or records.subjects.max() + 1 == len(records):
        return None
    repeats = Repeats(settings.id, records.rows, records.subjects, ())
    if not (endpoint := repeats.endpoint(data, named_only=True)) or endpoint.column.name == settings.failure:
        return None
    statement = f"id({settings.id}) joins rows that seem to be different endpoints."
    return endpoints_warning(data, endpoint, statement, partial(_restricting, records))
