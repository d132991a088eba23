from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, stored_names
from engine.errors import counted
from engine.language.call import Call
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

SPEC = Command(
    "estimates drop",
    title="Forget stored models",
    summary="Removes stored models.",
    menu=STORED_MODELS,
    order=22,
    short="est drop",
    needs_data=False,
    arguments=[StoredModels("models", "Models", required=True, help="_all means every one.")],
    examples=[*TWO_MODELS, "estimates drop small"],
)


def run(session: Session, call: Call) -> Result:
    names = stored_names(session, call["models"])
    session.update(
        stored_estimates={n: m for n, m in session.state.stored_estimates.items() if n not in names}
    )
    return Result(Note(f"{counted(len(names), 'stored model')} removed."))
