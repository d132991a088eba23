from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.errors import UserError, listed
from engine.language.call import Call
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "estimates restore",
    title="Make a stored model the current one",
    summary="Brings back a stored model, so that predictions, curves and tests apply to it.",
    menu=STORED_MODELS,
    order=11,
    short="est res",
    needs_data=False,
    arguments=[StoredModels("models", "Model", most=1, required=True)],
    examples=[*TWO_MODELS, "estimates restore small"],
)


def run(session: Session, call: Call) -> Result:
    models = named_models(session, call["models"])
    if len(models) > 1:
        raise UserError(f"{call['models'][0]} could mean {listed(list(models), 'or')}.", field="models")
    name = next(iter(models))
    session.estimates = models[name]
    return Result(Note(f"The current model is now {name}."), *cautions_of(models))
