from dataclasses import replace

from engine.commands.shared.menus import SURVIVAL_SETUP
from engine.commands.shared.st_options import DECLARATION_OPTIONS, WEIGHTS, run_declaration
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.st.report import report
from engine.times.st.settings import StSettings, settings_of, with_settings, without_settings

SPEC = Command(
    "stset",
    title="Declare the time and the event",
    summary="Says which variables hold the time and the event, when the dates of events are known.",
    menu=SURVIVAL_SETUP,
    order=10,
    arguments=[
        Variable("time", "Time variable", kind="time", help="When the event happened or follow-up ended."),
        Variable("failvar", "Event variable, the older spelling of failure()", hidden=True),
    ],
    options=[*DECLARATION_OPTIONS, Flag("clear", "Forget the settings", hidden=True)],
    if_in=True,
    weights=WEIGHTS,
    help="""
Do this once, before Kaplan–Meier curves, `stcox` or `stpm`. The settings are saved with the data, and those
of a Stata file work as they are. Models for interval-censored data do not need it.

Analysis time is (time − origin) / scale. With dates, give the start date as the origin and 365.25 as the
scale to work in years. When a subject has several rows, name the subject identifier: each row then covers
the time since the subject's previous row.

Four variables are made: `_t0` and `_t`, the start and end of each record; `_d`, 1 if it ends in failure; and
`_st`, 1 if it is used. They do not follow later edits, so run `streset` after changing a time or an event.

Read the first line of the report, and check it against what you know of the study. The report names every row
that is left out and says why. `stset` alone shows the settings, and `stset, clear` removes them.

The older spellings work too: `stset time died`, `entry()` for `enter()` and `t0()` for `time0()`.
""",
    examples=[
        "example gbsg, clear",
        "stset years, failure(recur)",
        "stset years, failure(recur==1) exit(time 5)",
    ],
)


def run(session: Session, call: Call) -> Result:
    if call["clear"]:
        if len(call.texts) > 1:
            raise UserError("stset, clear takes nothing else.", field="clear")
        session.data = without_settings(session.data)
        return Result(Note("The survival-time settings are removed."))
    if not call.texts:
        return Result(Note(settings_of(session.data).command_line(), "text"), *report(session.data))
    if call.texts.keys() <= {"show", "noshow"}:
        settings = replace(settings_of(session.data), show="noshow" if call["noshow"] else "")
        session.data = with_settings(session.data, settings)
        return Result(Note(f"Later commands {'leave out' if call['noshow'] else 'repeat'} the settings."))
    if not call.given("time"):
        raise UserError("Name the time variable. To change only some settings, use streset.", field="time")
    if call.given("failvar") and call.given("failure") and call["failvar"] != call["failure"]["variable"]:
        raise UserError("Name the event once: after the time, or in failure().", field="failure")
    return run_declaration(session, call, StSettings())
