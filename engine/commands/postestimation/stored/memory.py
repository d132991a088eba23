"""The estimates commands that keep models by name, list them and bring them back."""

from engine.commands.postestimation.stored.annotations import TITLE, annotate, title_of
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models, stored_names
from engine.data.column import check_name
from engine.errors import UserError, counted, listed
from engine.estimation.display_options import DISPLAY_OPTIONS, LEVEL, NOHEADER, NOHR
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Text, Word
from engine.language.model_fields import StoredModels
from engine.language.spec import ANY_MODEL, Command
from engine.language.syntax import compose_options
from engine.output.result import Block, Note, Result, is_warning, warning
from engine.output.table import COUNT, Heading, Row, Table
from engine.session import Session

STORE = Command(
    "estimates store",
    title="Store the model",
    summary="Keeps the current model under a name, to compare it with others or come back to it.",
    menu=STORED_MODELS,
    order=10,
    short="est sto",
    after=ANY_MODEL,
    needs_data=False,
    arguments=[
        Word("name", "Name", required=True, help="Letters, digits and underscores, such as adjusted.")
    ],
    options=[Text("title", "Title", help="Optional. The list of stored models shows it.")],
    help="A stored model keeps its baseline hazard, so predictions and curves work after it is restored.",
    examples=TWO_MODELS,
)


def run_store(session: Session, call: Call) -> Result:
    with blaming("name"):
        name = check_name(call["name"])
    if call.given("title"):
        annotate(session, {TITLE: call["title"]}, stored_too=False)
    stored = session.state.stored_estimates
    session.update(stored_estimates={**stored, name: session.estimates})
    return Result(Note(f"Stored as {name}{', in place of the earlier one' if name in stored else ''}."))


RESTORE = Command(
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


def run_restore(session: Session, call: Call) -> Result:
    models = named_models(session, call["models"])
    if len(models) > 1:
        raise UserError(f"{call['models'][0]} could mean {listed(list(models), 'or')}.", field="models")
    name = next(iter(models))
    session.estimates = models[name]
    return Result(Note(f"The current model is now {name}."), *cautions_of(models))


REPLAY = Command(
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


def run_replay(session: Session, call: Call) -> Result:
    current, options = session.state.estimates, compose_options(REPLAY.options, call.texts)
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


DIRECTORY = Command(
    "estimates dir",
    title="List stored models",
    summary="Lists the stored models with the commands that fitted them.",
    menu=STORED_MODELS,
    order=21,
    short="est dir",
    needs_data=False,
    arguments=[StoredModels("models", "Models", help="All of them if empty.")],
    examples=[*TWO_MODELS, "estimates dir"],
    stores={"r(names)": "the names listed"},
)


def run_directory(session: Session, call: Call) -> Result:
    names = stored_names(session, call["models"] or ["_all"])
    models = {name: session.state.stored_estimates[name] for name in names}
    headings = (Heading("Name"), Heading("Rows", COUNT), Heading("Coefficients", COUNT), Heading("Command"))
    has_titles, rows = any(map(title_of, models.values())), []
    for name, model in models.items():
        cells = (name, model.number("N"), len(model.free()), str(model.stored.get("cmdline", model.command)))
        rows.append(Row((*cells, title_of(model)) if has_titles else cells))
    table = Table("", (*headings, Heading("Title")) if has_titles else headings, tuple(rows))
    shown = table if models else Note("No models are stored.")
    return Result(shown, *cautions_of(models), returned={"names": " ".join(names)})


DROP = Command(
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


def run_drop(session: Session, call: Call) -> Result:
    names = stored_names(session, call["models"])
    session.update(
        stored_estimates={n: m for n, m in session.state.stored_estimates.items() if n not in names}
    )
    return Result(Note(f"{counted(len(names), 'stored model')} removed."))


CLEAR = Command(
    "estimates clear",
    title="Forget all stored models",
    summary="Removes every stored model; the current one stays.",
    short="est clear",
    needs_data=False,
    examples=[*TWO_MODELS, "estimates clear"],
)


def run_clear(session: Session, call: Call) -> Result:
    session.update(stored_estimates={})
    return Result()


HANDLERS = {
    STORE: run_store,
    RESTORE: run_restore,
    REPLAY: run_replay,
    DIRECTORY: run_directory,
    DROP: run_drop,
    CLEAR: run_clear,
}
