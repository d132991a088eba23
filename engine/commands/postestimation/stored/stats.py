from engine.commands.postestimation.reports import estat_ic
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.language.call import Call
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "estimates stats",
    title="Compare models by AIC and BIC",
    summary="Shows the information criteria of stored models side by side.",
    menu=STORED_MODELS,
    order=31,
    short="est stat",
    needs_data=False,
    arguments=[StoredModels("models", "Models", current=True)],
    options=estat_ic.SPEC.options,
    help=estat_ic.SPEC.help,
    examples=[*TWO_MODELS, "estimates stats small large"],
    stores=estat_ic.SPEC.stores,
)


def run(session: Session, call: Call) -> Result:
    models = named_models(session, call["models"])
    return estat_ic.criteria_result(models, call, *cautions_of(models))
