from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, named_models
from engine.estimation.display_options import DISPLAY_OPTIONS, LEVEL, NOHEADER, NOHR
from engine.language.call import Call
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.language.syntax import compose_options
from engine.output.result import Block, Note, Result, is_warning, warning
from engine.session import Session

SPEC = Command(
    "estimates replay",
    title="Show stored models again",
    summary="Shows the results of stored models, and leaves the current model as it is.",
    menu=STORED_MODELS,
    order=20,
    short="est r",
    needs_data=False,
    arguments=[StoredModels("models", "Models", current=True)],
    options=[LEVEL, NOHR, NOHEADER, *DISPLAY_OPTIONS],
    examples=[*TWO_MODELS, "estimates replay small"],
)


def run(session: Session, call: Call) -> Result:
    current, options = session.state.estimates, compose_options(SPEC.options, call.texts)
    blocks: list[Block] = []
    models = named_models(session, call["models"])
    for name, model in models.items():
        session.estimates = model
        blocks.append(Note(f"Model {name}"))
        for block in session.execute(f"{model.command}, {options}").blocks:
            # A table is copied with all the warnings of its result, so each must say whose it is.
            if isinstance(block, Note) and is_warning(block) and len(models) > 1:
                blocks.append(warning(f"{name}: {block.text}"))
            else:
                blocks.append(block)
    session.update(estimates=current)
    return Result(*blocks)
