import re
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.menus import SURVIVAL_SETUP
from engine.commands.shared.st_options import GBSG
from engine.data.calendar_units import DATE
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, counted
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.fields import Flag, Number, Raw
from engine.language.numlist import parse_number, parse_numlist
from engine.language.scanning import masked
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variables
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.st import splitting
from engine.times.st.calendar import calendar_of
from engine.times.st.records import Records, st_records
from engine.times.st.tied_times import entries_and_exits

FAILURES = "failures"


@dataclass(frozen=True)
class CutTimes(Raw):
    placeholder = "numlist | failures"

    def parse(self, text: str, data: Dataset) -> str | tuple[float, ...]:
        return FAILURES if FAILURES.startswith(text) else parse_numlist(text)


SPEC = Command(
    "stsplit",
    title="Split records by time",
    summary="Cuts each record into shorter ones, so that covariates or their effects can change with time.",
    menu=SURVIVAL_SETUP,
    order=20,
    needs_stset=True,
    arguments=[
        NewVariable("period", "New variable for the period", help="Holds the time at which each starts.")
    ],
    options=[
        CutTimes(
            "at", "Split at", help="Analysis times such as 1 2 5, or the word failures.", excludes=("every",)
        ),
        Number("every", "Or split every", positive=True, help="A length of analysis time."),
        Raw(
            "after",
            "Count from",
            help="A time on the scale of the time variable, such as the date of an operation. Write _t = "
            "before one in analysis time. The period before it is numbered -1.",
        ),
        Flag("trim", "Leave out the time before the first cut and after the last", excludes=("every",)),
        Variables("strata", "Within strata of", kind="grouping", tab="At failures"),
        NewVariable("riskset", "New variable for the risk set", tab="At failures"),
    ],
    if_in=True,
    help="""
Splitting changes no result by itself: the pieces of a record cover the same time at risk, and only the last
can end in failure. It lets you give each period its own covariate values or its own hazard ratio.

The data need a subject identifier in `stset`. The time and event variables are rewritten to match the pieces,
so save the data under a new name. Splitting at every failure can make very many rows; for an effect that
changes smoothly, the `tvc()` option of `stcox` gives the same fit without them.

`after()` takes the earliest value among a subject's rows, and `after(asis(exp))` each row's own.
""",
    examples=[*GBSG, "streset, id(id)", "stsplit period, at(2)", "stcox i.period#c.hormon nodes"],
    refused={"nopreserve": "A command that fails never changes the data."},
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    records = st_records(data, call.rows, call["strata"])
    _check(call, records)
    _check_calendar(data, records)
    if call["at"] == FAILURES:
        session.data, where = _at_failures(data, call, records)
    else:
        session.data, where = _at_times(data, call, records), ""
    added = counted(len(session.data) - len(data), "row")
    return Result(records.note, Note(f"Splitting{where} added {added}; there are now {len(session.data):,}."))


def _check(call: Call, records: Records) -> None:
    if not (records.settings.id and records.settings.failure):
        raise UserError(
            "To keep a record's pieces together, stset needs a subject identifier and an event variable. "
            "With one row a subject, run generate id = _n and then streset, id(id).",
            offer="streset",
        )
    if not (call["at"] or call["every"]):
        raise UserError("Say where to split: give at() or every().", field="at")
    at_failures = call["at"] == FAILURES
    for name in ("period", "after", "trim") if at_failures else ("strata", "riskset"):
        if call.given(name):
            what = "A variable for the period" if name == "period" else f"The option {name}"
            raise UserError(f"{what} is {'not' if at_failures else 'only'} for at(failures).", field=name)
    if not (at_failures or call["period"]):
        raise UserError("Name a new variable for the period.", field="period")


def _check_calendar(data: Dataset, records: Records) -> None:
    """Refuse time variables that cannot hold the cuts, which are written in days."""
    calendar = calendar_of(data, records.settings)
    for name in (records.settings.time, records.settings.time0):
        if name in data and data[name].is_text:
            raise UserError(
                f"{name} holds its dates as text. Run generate {name}_day = "
                f'date(substr({name}, 1, 10), "YMD"), and declare the data with that.',
                Code.TYPE_MISMATCH,
            )
        if calendar.is_mixed and (unit := calendar.units.get(name, DATE)) is not DATE:
            raise UserError(
                f"{name} holds {unit.holds}, but time counts in days. Run replace {name} = "
                f"{unit.function}({name}), then format {name} %td and streset.",
                Code.BAD_DATA,
            )


def _at_failures(data: Dataset, call: Call, records: Records) -> tuple[Dataset, str]:
    cuts = splitting.cuts_at_failures(records, group_by(data, call["strata"], records.rows).codes)
    result = splitting.split(data, records, cuts)
    data = result.data
    if name := call["riskset"]:
        at_risk = np.r_[cuts.grid, np.nan][result.ends] == entries_and_exits(data)[1][result.rows]
        data = data.with_columns(
            splitting.filled(name, "Risk set", result, np.where(at_risk, result.ends + 1, np.nan))
        )
    return data, f" at {counted(len(cuts.grid), 'failure time')}"


def _at_times(data: Dataset, call: Call, records: Records) -> Dataset:
    reference = _reference(data, call, records) if call["after"] else None
    longest = float((records.exit - (0 if reference is None else reference)).max())
    grid = splitting.multiples(call["every"], longest) if call["every"] else np.union1d(call["at"], [0.0])
    result = splitting.split(data, records, splitting.cuts_at(records, grid, reference))
    periods = np.r_[min(-1.0, grid[0] - 1), grid][result.ends]
    data = result.data
    if call["trim"]:
        outside = (periods < min(call["at"])) | (periods >= max(call["at"]))
        periods[outside] = np.nan
        used = data.numbers("_st").copy()
        used[result.rows[outside]] = 0
        data = data.with_columns(data["_st"].with_values(used))
    return data.with_columns(splitting.filled(call["period"], "Start of the period", result, periods))


def _reference(data: Dataset, call: Call, records: Records) -> Floats:
    """Each record's time to count from, in analysis time; infinity if it has none."""
    found = re.fullmatch(r"(?:(time|_?t)\s*=(?!=))?(.*)", call["after"], re.DOTALL)
    assert found
    with blaming("after", "after()"):
        rule, expression = _unwrapped(found[2])
        values = evaluate_rows(parse_expression(expression), call.scope)[records.rows]
        if values.dtype == object:
            raise UserError(f"{found[2]} is text, but a time is needed.", Code.TYPE_MISMATCH)
    if found[1] in (None, "time"):
        values = (values - splitting.origins(data, records.settings, records.rows)) / parse_number(
            records.settings.scale
        )
    if rule == "asis":
        return np.where(np.isnan(values), np.inf, values)
    earliest = np.full(len(records), np.inf)
    np.fmin.at(earliest, records.subjects, values)
    return earliest[records.subjects]


def _unwrapped(text: str) -> tuple[str, str]:
    """The rule in after(), and its expression.

    min(exp) is a subject's earliest value and asis(exp) each record's own; min(a, b) is the function.
    """
    found = re.fullmatch(r"\s*(min|asis)\s*\((\0*)\)\s*", masked(text))
    inside = text[slice(*found.span(2))] if found else ""
    return (found[1], inside) if found and "," not in masked(inside) else ("min", text)
