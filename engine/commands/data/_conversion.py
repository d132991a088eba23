"""What destring and tostring share."""

from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.variable_fields import NewVariables
from engine.session import Session

TARGET = (
    NewVariables("generate", "New variables", excludes=("replace",), help="One name for each variable."),
    Flag("replace", "Convert in place instead"),
)


def targets(session: Session, call: Call) -> dict[str, str]:
    """For each variable to convert, the name of the result."""
    names = call["varlist"] or session.data.names
    if not (call["replace"] or call["generate"]):
        raise UserError("Name new variables with generate(), or choose replace.", field="generate")
    new = names if call["replace"] else call["generate"].exactly(len(names), session.data)
    return dict(zip(names, new, strict=True))
