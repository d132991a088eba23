from itertools import count

import numpy as np

from engine.commands.shared.frames import add_frame
from engine.commands.shared.menus import SURVIVAL_SETUP
from engine.data.column import check_name
from engine.data.dataset import Dataset
from engine.data.written_dates import ORDERS
from engine.errors import Code, UserError, counted, listed
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Numbers, Raw, Switch, When, Word
from engine.language.model_fields import DataValues
from engine.language.spec import Command
from engine.language.variable_fields import Variable, Variables
from engine.output.result import Note, Result, warning
from engine.session import Session
from engine.times.study.follow_up import interval_study_line
from engine.times.visits import report
from engine.times.visits.build import Build, build, interval_columns
from engine.times.visits.clock import AS_RECORDED, UNITS, UNNAMED
from engine.times.visits.corrections import as_note
from engine.times.visits.fields import TimeVariable, TimeVariables
from engine.times.visits.row_checks import input_names

_VISITS, _OPTIONS = "Visits", "Options"
_ENDS, _LONG, _WIDE = (When("layout", (layout,)) for layout in ("ends", "long", "wide"))
_WITH_RESULTS = When("layout", ("long", "wide"))
_UNITS = {unit: unit.capitalize() for unit in UNITS}
_USUAL_FRAME = "subjects"


def _time(name: str, label: str, when: When | None, help: str = "", *, required: bool = True) -> Variable:
    return TimeVariable(name, label, required=required, when=when, help=help, tab=_VISITS)


def _values(name: str, label: str, help: str, *, required: bool = False) -> DataValues:
    return DataValues(
        name, label, of=("status", "results"), required=required, when=_WITH_RESULTS, help=help, tab=_VISITS
    )


SPEC = Command(
    "stintbuild",
    title="Build intervals from visits",
    summary="Turns the dates and results of visits into the interval in which each subject's event happened.",
    menu=SURVIVAL_SETUP,
    order=1,
    if_in=True,
    options=[
        Switch(
            "layout",
            "The data have",
            {
                "ends": "Last negative and first positive dates",
                "long": "One row for each visit",
                "wide": "One column for each visit",
            },
            default="ends",
            preset="ends",  # Else the preset of baseline would choose its layout.
            tab=_VISITS,
        ),
        Variable("id", "Subject ID", help="Needed with one row for each visit.", tab=_VISITS),
        _time(
            "entry", "Date of entry", None, "Time counts from here. Plain times need none.", required=False
        ),
        Flag("firstvisit", "Entry is the first visit", when=_WITH_RESULTS, excludes=("entry",), tab=_VISITS),
        _time(
            "lastnegative", "Last negative", _ENDS, "Its cell is empty if the first visit found the event."
        ),
        _time("firstpositive", "First positive", _ENDS, "Its cell is empty if the event was never found."),
        _time(
            "lastseen",
            "Last seen, if no event",
            _ENDS,
            "Used where there is no positive, if later than the last negative. It must be a visit at which "
            "the event would have been found.",
            required=False,
        ),
        _time("time", "Date or time of the visit", _LONG),
        Variable("status", "Result of the visit", kind="grouping", required=True, when=_LONG, tab=_VISITS),
        Variables(
            "results", "Results of the visits", kind="grouping", required=True, when=_WIDE, tab=_VISITS
        ),
        TimeVariables("times", "Their dates or times", when=_WIDE, help="In the same order.", tab=_VISITS),
        Numbers(
            "at",
            "Or their planned times",
            help="Times since entry that are the same for all subjects, such as 3 6 12.",
            excludes=("times", "entry", "firstvisit"),
            when=_WIDE,
            tab=_VISITS,
        ),
        _values(
            "event", "Means the event", "Numbers, labels or texts. Capitals do not count.", required=True
        ),
        _values("noevent", "Means no event", "Needed only if more than one value is left over."),
        _values("unknown", "Means unknown", "Such visits are not used. An empty result is always unknown."),
        Choice(
            "dateorder",
            "Dates in text have",
            {order: f"The {words}" for order, words in ORDERS.items()},
            unchosen="The order that they show",
            help="Needed only if nothing shows whether 03/04/2020 is in March or in April.",
            tab=_VISITS,
        ),
        Choice(
            "unit",
            "Measure time in",
            {AS_RECORDED: "As recorded (dates give days)", **_UNITS},
            default=AS_RECORDED,
            help="A year is 365.25 days, and a month a twelfth of that.",
            tab=_VISITS,
        ),
        Choice(
            "from",
            "Plain times are now in",
            {UNNAMED: "A unit that needs no name", **_UNITS},
            default=UNNAMED,
            help="Needed to change their unit. Dates need none.",
            tab=_VISITS,
        ),
        Choice(
            "reversal",
            "A negative after a positive",
            {
                "first": "The first positive counts",
                "last": "Only a positive that lasts counts",
                "exclude": "Leave the subject out",
            },
            default="first",
            tab=_VISITS,
        ),
        Choice(
            "baseline",
            "A covariate missing at entry",
            {"entry": "Is left empty", "first": "Takes its value at the first visit"},
            preset="entry",
            help="A value from after entry may have been changed by the event.",
            when=_LONG,
            tab=_VISITS,
        ),
        Raw("generate", "Names of the two ends", default="ltime rtime", short="g", tab=_OPTIONS),
        Word(
            "problems", "New variable for the problems", help="It says what was wrong, as text.", tab=_OPTIONS
        ),
        Flag("replace", "Overwrite variables of these names", tab=_OPTIONS),
        Word("frame", "Frame for the subjects", default=_USUAL_FRAME, when=_LONG, tab=_OPTIONS),
        Flag("nograph", "Draw no graph", tab=_OPTIONS),
    ],
    help="""
`stintcox` needs two times for each subject: the last visit without the event and the first with it, both
counted from entry. This makes them, as `ltime` and `rtime`, from dates or from plain times.

| the data have | give |
| --- | --- |
| last negative and first positive dates | `lastnegative()`, `firstpositive()`, and perhaps `lastseen()` |
| one row for each visit | `id()`, `time()`, `status()` and `event()` |
| one column for each visit | `results()`, `times()` or `at()`, and `event()` |

No row is deleted. A subject with no usable interval gets two empty ends, which models leave out. That is so
for one who was positive at entry or before, has no entry or two, has no result after entry, or whose only
positive has an unknown or impossible date, such as `.u` or 31dec9999. A visit before entry is not used. Every
such subject is listed, with the row.

Dates may be text, such as 2020-09-15 or 2020-09-15T10:30. One that is known only in part, such as 2020-09,
widens the interval just enough to be sure that it holds the event.

With one row for each visit, the subjects go into a new frame, which becomes the current one; `frame change`
leads back to the visits. Each covariate keeps its value from entry or before. If it has none,
`baseline(entry)` leaves it empty, as the dialog does, and `baseline(first)` takes it from the first visit,
with a warning where that matters. With neither, it is left empty if it changes and most subjects have a value
at entry. To let a covariate change in the model, give the visits themselves to `stintcox`.
""",
    examples=[
        "example clinic, clear",
        "stintbuild, id(patientid) entry(dateenrolled) lastnegative(lastnegativetest) "
        "firstpositive(firstpositivetest) unit(months)",
        "stintcox i.treatmentarm ageyears, interval(ltime rtime)",
        "example biomarker, clear",
        "stintbuild, id(id) time(time) status(status) event(1) baseline(entry)",
    ],
    stores={
        "r(N), r(N_out), r(N_problem)": "numbers of subjects in all, left out, and listed with a problem",
        "r(N_lc), r(N_int), r(N_unc), r(N_rc)": "numbers of left-, interval-, un- and right-censored",
        "r(frame)": "the frame that holds the intervals",
    },
)


def run(session: Session, call: Call) -> Result:
    data, frame = session.data, session.state.frame
    names = new_names(data, call)
    built = build(data, call)
    intervals = built.intervals
    counts = report.counts_of(intervals)
    if counts["N_out"] == len(intervals.left):
        reasons = listed([f"{p.what.lower()} ({len(p.subjects):,})" for p in intervals.problems])
        advice = "".join(f" {one.text}" for one in built.warnings)
        raise UserError(f"No subject has a usable interval: {reasons}.{advice}", Code.NO_ROWS)
    unit = f", in {intervals.visits.clock.unit} since entry" if intervals.visits.clock.unit else ""
    notes = [f"The intervals run from {names[0]} to {names[1]}{unit}.", *intervals.visits.remarks]
    if call["layout"] == "long":
        notes += _into_new_frame(session, call, built, names)
    else:
        rows = intervals.visits.first_rows
        session.data = data.with_columns(*interval_columns(intervals, names, rows, len(data)))
    problem_count = intervals.problem_count
    have = counted(problem_count, "subject has", "subjects have")
    used = ~np.isnan(intervals.left)
    who = counted(int(used.sum()), "subject")
    if not used.all():
        who += f" ({counts['N_out']:,} more left out)"
    return Result(
        interval_study_line(session.data, names[:2], intervals.left[used], intervals.right[used], who),
        Note(" ".join(notes)),
        *(as_note(one, call, frame) for one in built.warnings),
        warning(f"{have} a problem. Check the list against your records.") if problem_count else None,
        report.counts_table(intervals),
        report.readings_table(intervals),
        report.problems_table(data, intervals, call["id"]),
        None if call["nograph"] else report.intervals_figure(intervals),
        report.methods(intervals),
        returned={
            "N": len(intervals.left),
            **counts,
            "N_problem": problem_count,
            "frame": session.state.frame,
        },
    )


def new_names(data: Dataset, call: Call) -> list[str]:
    """The names of the two ends, and of the variable for the problems if one is wanted."""
    names = call["generate"].split()
    if len(names) != 2:
        raise UserError("Give two names: one for each end of the interval.", field="generate")
    names += filter(None, [call["problems"]])
    inputs = input_names(call)
    for place, name in enumerate(names):
        with blaming("generate" if place < 2 else "problems"):
            if check_name(name) in names[:place]:
                raise UserError(f"The name {name} is given twice.")
            if name in inputs:
                raise UserError(f"The intervals are built from {name}. Choose another name.", Code.EXISTS)
            if name in data and not call["replace"]:
                message = (
                    f"There is already a variable {name}. Choose another name, or overwrite it (replace)."
                )
                raise UserError(message, Code.EXISTS)
    return names


def _into_new_frame(session: Session, call: Call, built: Build, names: list[str]) -> list[str]:
    state, subjects = session.state, built.subjects
    assert subjects is not None
    free = (name for n in count(1) if (name := f"{_USUAL_FRAME}{n if n > 1 else ''}") not in state.frames)
    frame = call["frame"] if call.given("frame") else next(free)
    columns = interval_columns(built.intervals, names, np.arange(len(subjects)), len(subjects))
    add_frame(session, frame, subjects.with_columns(*columns), "frame")
    session.update(frame=frame)
    note = (
        f"You are now in the frame {frame}, which has one row for each subject. The visits are unchanged in "
        f"the frame {state.frame}."
    )
    return [note, *built.remarks]
