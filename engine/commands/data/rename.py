from engine.commands.shared.changes import EXAMPLE, settings_lost
from engine.commands.shared.menus import LABELS
from engine.data.column import check_name
from engine.data.dataset import Dataset
from engine.data.editing import renamed
from engine.errors import Code, UserError
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import OneOf, Word
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.language.varlist import expand_varlist
from engine.output.result import Result
from engine.session import Session


class _OldNames(Variable):
    """One variable in the dialog; when typed, also a wildcard or a list in parentheses."""

    def parse(self, text: str, data: Dataset) -> str:
        return " ".join(expand_varlist(text.strip("()"), data))


SPEC = Command(
    "rename",
    title="Rename a variable",
    summary="Gives a variable a new name.",
    menu=LABELS,
    order=10,
    short="ren",
    arguments=[_OldNames("old", "Variable", required=True), Word("new", "New name")],
    options=[
        OneOf("case", "Change the case", {"lower": "To lower case", "upper": "To capitals"}, hidden=True)
    ],
    help="`rename (a b) (x y)` renames several at once, and `rename *, lower` puts all names in lower case. "
    "Survival settings follow the new name. A fitted model does not: fit it again.",
    examples=[EXAMPLE, "rename bili bilirubin"],
)


def run(session: Session, call: Call) -> Result:
    data, old = session.data, call["old"].split()
    with blaming("new"):
        if call.given("new") == call.given("case"):
            raise UserError("Give the new name, or else the option lower or upper.")
        case = str.lower if call["case"] == "lower" else str.upper
        new = call["new"].strip("()").split() if call.given("new") else [case(name) for name in old]
        if len(new) != len(old) or len(set(old)) < len(old):
            raise UserError(
                f"Give one new name for each variable; there {'is' if len(old) == 1 else 'are'} {len(old)}."
            )
        changes = {
            before: check_name(after) for before, after in zip(old, new, strict=True) if before != after
        }
        names = [changes.get(name, name) for name in data.names]
        if taken := [name for name in changes.values() if names.count(name) > 1]:
            raise UserError(f"There is already a variable {taken[0]}. Choose another name.", Code.EXISTS)
    session.data = renamed(data, changes)
    return Result(settings_lost(data, session.data))
