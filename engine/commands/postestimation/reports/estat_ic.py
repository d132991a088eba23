from engine.commands.shared.criteria_options import (
    CRITERIA_HELP,
    CRITERIA_OPTIONS,
    CRITERIA_STORES,
    criteria_result,
)
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import REPORTS
from engine.commands.shared.stored_models import named_models
from engine.language.call import Call
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "estat ic",
    title="AIC and BIC",
    summary="Shows the information criteria of the current model.",
    menu=REPORTS,
    order=30,
    after=ANY_MODEL,
    needs_data=False,
    options=CRITERIA_OPTIONS,
    help=CRITERIA_HELP,
    examples=[*EXAMPLE_FIT, "estat ic, all"],
    stores=CRITERIA_STORES,
)


def run(session: Session, call: Call) -> Result:
    return criteria_result(named_models(session, ()), call)
