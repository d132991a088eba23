"""What the loops share."""

import re
from collections.abc import Iterable

from engine.commands.programming._macros import set_macro
from engine.errors import UserError
from engine.language.evaluation import evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.operators import as_values, truth
from engine.scripts import run_block
from engine.session import Session

BLOCK_HELP = "The opening brace ends its line, and the closing brace has a line of its own."


def holds(session: Session, condition: str) -> bool:
    return bool(truth(as_values(evaluate_scalar(parse_expression(condition), session.scope()))))


def run_iteration(session: Session, body: str) -> bool:
    """Run the body once, and say whether the loop goes on."""
    session.monitor.check()
    run_block(session, body)
    jump, session.jump = session.jump, "exit" if session.jump == "exit" else ""
    return jump in ("", "continue")


def run_for_each(session: Session, name: str, items: Iterable[str], body: str) -> None:
    if not re.fullmatch(r"\w{1,32}", name):
        raise UserError(f"{name} cannot be the name of a macro.")
    for item in items:
        set_macro(session, name, item)
        if not run_iteration(session, body):
            return
    set_macro(session, name, "")
