from engine.commands.programming._temporaries import LOCALS, assign_temporaries, unused_names
from engine.language.call import Call
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "tempvar",
    title="Temporary names",
    summary="Puts an unused name in each of some local macros, for a variable that is needed only briefly.",
    aliases=("tempname",),
    arguments=[LOCALS],
    needs_data=False,
    help="`tempname` does the same, for a scalar, matrix, frame or stored model. Whatever has the name is "
    "dropped when the file that `do` runs comes to an end.",
    examples=["example ascites, clear", "tempvar old", "generate `old' = age > 60", "count if `old'"],
)


def run(session: Session, call: Call) -> Result:
    return assign_temporaries(session, call["locals"], unused_names(session.state))
