from engine.commands.shared.menus import SURVIVAL_SETUP
from engine.commands.shared.st_options import DECLARATION_OPTIONS, GBSG, WEIGHTS, run_declaration
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session
from engine.times.st.settings import settings_of

_BY_EXIT = "Choose the period with origin(), enter() and exit() instead."

SPEC = Command(
    "streset",
    title="Change survival-time settings",
    summary="Declares the data again, keeping every setting that is not given anew.",
    menu=SURVIVAL_SETUP,
    order=11,
    options=DECLARATION_OPTIONS,
    if_in=True,
    weights=WEIGHTS,
    help="With nothing filled in, it brings `_t0`, `_t`, `_d` and `_st` up to date after an edit.",
    examples=[*GBSG, "streset, id(id)"],
    refused={"past": _BY_EXIT, "future": _BY_EXIT},
)


def run(session: Session, call: Call) -> Result:
    return run_declaration(session, call, settings_of(session.data))
