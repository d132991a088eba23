"""Options that the commands for stset data share."""

from dataclasses import replace

from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.errors import Code, UserError
from engine.language.binding import Arguments, blaming
from engine.language.call import Call
from engine.language.data_fields import VariableValues
from engine.language.fields import Expression, Flag, Number, When
from engine.language.variable_fields import Variable, Variables
from engine.language.varlist import one_variable
from engine.output.result import Result
from engine.session import Session
from engine.times.st.declaration import declare
from engine.times.st.records import Records, st_records
from engine.times.st.report import report
from engine.times.st.rules import FailureOption, MomentOption, Rule
from engine.times.st.settings import StSettings

NOSHOW = Flag("noshow", "Leave out the line that names the time and the event", short="nosh", hidden=True)
BY = Variables("by", "Groups", kind="grouping", help="Optional. Each group is estimated by itself.")
NELSON_AALEN = Flag("na", "The older name of cumhaz", excludes=("function",), hidden=True)
UNADJUSTED = dict.fromkeys(("adjustfor", "strata"), "For adjusted curves, fit stcox and use stcurve.")
PLOT_STYLES = dict.fromkeys(
    ("addplot", "byopts", "obsopts", "predopts", "plotopts", "plot1opts", "plot2opts"),
    "Each group has a colour and a line style of its own; titles, axes and the legend can be changed.",
)
MOST_GROUPS = 1_000
WEIGHTS = ("fweight", "pweight", "iweight")
GBSG = ("example gbsg, clear", "stset years, failure(recur)")
_TIMES = "Origin, entry and exit"
_SELECTION = "Select records"


def _moment(name: str, label: str, short: str, help: str, *aliases: str) -> MomentOption:
    arguments = [
        Expression("time", "At this time", help="A variable, a number or an expression."),
        Variable("variable", "At an event in", help="For data with several records a subject."),
        VariableValues("values", "With these values", required=True, when=When("variable")),
    ]
    return MomentOption(name, label, arguments=arguments, short=short, aliases=aliases, help=help, tab=_TIMES)


DECLARATION_OPTIONS = (
    FailureOption(
        "failure",
        "Event",
        arguments=[
            Variable(
                "variable",
                "Event variable",
                kind="grouping",
                required=True,
                help="If left empty, every row ends in the event.",
            ),
            VariableValues("values", "With the values", help="Any but 0 and missing, if left empty."),
        ],
        short="f",
        help="Says which records end in the event. Without it they all do.",
    ),
    Variable("id", "Subject ID", help="Needed only when a subject has several rows."),
    Number(
        "scale",
        "Divide times by",
        default=1.0,
        positive=True,
        short="sc",
        help="365.25 turns days into years.",
    ),
    _moment("origin", "Time zero", "o", "When a subject becomes at risk, such as the date of diagnosis."),
    _moment("enter", "Entry", "en", "When a subject comes under observation, if after time zero.", "entry"),
    _moment(
        "exit",
        "Exit",
        "ex",
        "When follow-up stops; at the first failure unless given. The time . keeps repeated failures.",
    ),
    Variable(
        "time0",
        "Start of each record",
        kind="time",
        aliases=("t0",),
        tab=_TIMES,
        help="For gaps in follow-up. Without it a record starts where the subject's previous one ends.",
    ),
    Expression(
        "only",
        "Records for which",
        word="if",
        tab=_SELECTION,
        help="Applied after the records' times are worked out, so that the others leave gaps.",
    ),
    Expression(
        "ever", "Subjects for whom ever", help="Keeps those with a record that meets it.", tab=_SELECTION
    ),
    Expression("never", "Subjects for whom never", help="Keeps those with no such record.", tab=_SELECTION),
    Expression(
        "after", "Records from the first in which", help="A condition, such as visit == 2.", tab=_SELECTION
    ),
    Expression(
        "before", "Records before the first in which", help="A condition, such as visit == 2.", tab=_SELECTION
    ),
    Flag("noshow", "Later commands do not repeat the settings", short="nosh", tab=_SELECTION),
    Flag("show", "Later commands repeat the settings", excludes=("noshow",), hidden=True),
)


def grouped_records(data: Dataset, call: Call) -> tuple[Records, Groups, list[str]]:
    """The call's records, their groups under BY, and a label for each group."""
    records = st_records(data, call.rows, call["by"])
    groups = group_by(data, call["by"], records.rows)
    if len(groups) > MOST_GROUPS:
        message = f"by() gives {len(groups):,} groups, and {MOST_GROUPS:,} can be shown."
        raise UserError(message, Code.TOO_LARGE, field="by")
    return records, groups, [groups.caption(data, group) for group in range(len(groups))]


def run_declaration(session: Session, call: Call, earlier: StSettings) -> Result:
    """Declare the data by the `earlier` settings, with those of the call in their place."""
    if call.given("in"):
        raise UserError("The settings must outlast a sort, so choose rows with if, not in.", field="in")
    session.data, exclusions = declare(replace(earlier, **_given(call)), call.scope)
    return Result(*report(session.data, exclusions))


def _given(call: Call) -> dict[str, str]:
    given = {name: call[name] for name in ("time", "id", "time0") if call.given(name)}
    typed = ("scale", "only", "ever", "never", "after", "before")
    given |= {name: str(call.texts[name]) for name in typed if call.given(name)}
    given |= {name: str(_rule(call[name])) for name in ("origin", "enter", "exit") if call.given(name)}
    if call["noshow"] or call["show"]:
        given["show"] = "noshow" if call["noshow"] else ""
    if call.given("failure"):
        failure = _rule(call["failure"])
        given |= {"failure": failure.variable, "failure_values": failure.values}
    elif call.get("failvar"):
        given["failure"] = call["failvar"]
    if call.given("if"):
        given["outset"] = str(call.texts["if"])
    if call.weight:
        with blaming("weight", "the weight"):
            name = one_variable(call.weight.expression, call.scope.data)
        given |= {"weight_kind": call.weight.kind, "weight": name}
    return given


def _rule(option: Arguments) -> Rule:
    return Rule(option["variable"] or "", option["values"] or "", str(option.texts.get("time", "")))
