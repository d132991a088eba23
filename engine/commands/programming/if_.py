import re
from contextlib import suppress

from engine.commands.programming.loops import BLOCK_HELP, holds
from engine.errors import UserError
from engine.language.call import Call
from engine.language.expression import parse_expression
from engine.language.fields import Raw
from engine.language.scanning import masked
from engine.language.script import depth_after
from engine.language.spec import Command
from engine.output.result import Result
from engine.scripts import run_prefixed
from engine.session import Session

MOST_WORDS = 200

SPEC = Command(
    "if",
    title="Run if a condition holds",
    summary="Runs a command, or a block in braces, only if a condition is true.",
    arguments=[Raw("block", "condition { commands } [else { commands }]", required=True)],
    raw=True,
    needs_data=False,
    help="The condition is tested once, and a variable in it stands for its first row. To choose rows, put "
    f"`if` after the command instead. `else` and `else if` may follow on the next line. {BLOCK_HELP}",
    examples=['if 2 > 1 {\n  display "yes"\n}\nelse {\n  display "no"\n}'],
)


def run(session: Session, call: Call) -> Result:
    first, *others = _branches(call["block"])
    condition, command = _cut(first)
    while not holds(session, condition):
        if not others:
            return Result()
        branch = session.expand(others.pop(0)).removeprefix("else").lstrip()
        condition, command = _cut(branch[2:]) if re.match(r"if\b", branch) else ("1", branch)
    return run_prefixed(session, command)


def _branches(text: str) -> list[str]:
    branches: list[list[str]] = []
    depth = 0
    for line in text.split("\n"):
        branches += [] if depth else [[]]
        branches[-1].append(line)
        depth = depth_after(line, depth)
    return ["\n".join(lines) for lines in branches]


def _cut(text: str) -> tuple[str, str]:
    """The condition is the longest run of words that is an expression, and the rest is the command."""
    head = text.partition("\n")[0]
    outline = masked(head.removesuffix("{"))
    ends = [word.end() for word in re.finditer(r"\S+", outline)][:MOST_WORDS]
    for end in reversed(ends):
        with suppress(UserError):
            parse_expression(head[:end])
            if end < len(head):
                return head[:end], text[end:]
    raise UserError("Write if, a condition, and then a command or an opening brace.")
