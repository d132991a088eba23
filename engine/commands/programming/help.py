from engine.errors import UserError
from engine.help.pages import command_page, functions_page, index_page
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.functions import FUNCTIONS
from engine.language.spec import Command
from engine.output.result import Page, Result
from engine.runtime.registry import all_commands, find_command
from engine.session import Session

SPEC = Command(
    "help",
    title="Help",
    summary="Shows a command's help page, or the list of all commands.",
    arguments=[Raw("topic", "Command", help="Or the word functions, for the functions of expressions.")],
    short="h",
    needs_data=False,
    help="Each model has its own `predict`. After a fit, `help predict` shows that model's; before, all.",
    examples=["help", "help assert", "help functions"],
)


def run(session: Session, call: Call) -> Result:
    topic = " ".join((call["topic"] or "").split())
    if not topic:
        return Result(Page("Commands", index_page()))
    if topic in ("function", "functions") or topic.endswith("()"):
        return Result(Page("Functions", functions_page()))
    try:
        specs = _specs_about(topic, session.estimates.command if session.state.estimates else None)
    except UserError:
        if topic not in FUNCTIONS:
            raise
        return Result(Page("Functions", functions_page()))
    name = specs[0].name if len({spec.name for spec in specs}) == 1 else topic
    return Result(Page(name, "\n".join(map(command_page, specs))))


def _specs_about(topic: str, model: str | None) -> list[Command]:
    """A command with its namesakes, or a family such as estat; only those for the model, if any are."""
    specs = [command.spec for command in all_commands()]
    first, _, second = topic.partition(" ")
    family = [spec for spec in specs if spec.name.startswith(f"{topic} ")]
    if second == "postestimation":
        fitted = find_command(first)[0].spec.name
        return [spec for spec in specs if fitted in spec.after] or [find_command(first)[0].spec]
    name = topic if family else find_command(topic, model)[0].spec.name
    found = [spec for spec in specs if spec.name == name] + family
    return [spec for spec in found if model and spec.follows(model)] or found
