from engine.commands.postestimation.stored._annotations import title_of
from engine.commands.shared.menus import STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, stored_names
from engine.language.call import Call
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.output.table import COUNT, Heading, Row, Table
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
