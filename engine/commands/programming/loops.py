"""foreach, forvalues, while and continue."""

import math
import re
from collections.abc import Iterable, Sequence

from engine.commands.programming.macros import set_macro
from engine.data.formats import exact_text
from engine.errors import UserError
from engine.language.call import Call
from engine.language.evaluation import evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.fields import Flag, Raw
from engine.language.numlist import parse_number, parse_numlist
from engine.language.operators import as_values, truth
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import check_new_name
from engine.language.varlist import expand_varlist
from engine.output.result import Result
from engine.scripts import run_block, split_block
from engine.session import Session

BLOCK_HELP = "The opening brace ends its line, and the closing brace has a line of its own."


FOREACH = Command(
    "foreach",
    title="Repeat for each item",
    summary="Runs a block once for each item of a list, with the item in a local macro.",
    arguments=[Raw("block", "name in list { commands }", required=True)],
    raw=True,
    needs_data=False,
    help="The list is `in` any words, `of varlist` variables, `of newlist` new names, `of numlist` numbers, "
    f"or `of local` or `of global` the name of a macro. {BLOCK_HELP}",
    examples=[
        "example ascites, clear",
        "foreach v of varlist bili albumin {\n  generate ln_`v' = ln(`v')\n}",
    ],
)


def run_foreach(session: Session, call: Call) -> Result:
    head, body = split_block(call["block"])
    found = re.fullmatch(r"(\S+)\s+(?:in|of\s+(var|num|new|loc|glo)[a-z]*)\b\s*(.*)", head)
    if not found:
        raise UserError("Write foreach NAME in LIST {, or of varlist, newlist, numlist, local or global.")
    _run_for_each(session, found[1], _items(session, found[2], found[3]), body)
    return Result()


def _items(session: Session, kind: str | None, text: str) -> Sequence[str]:
    if kind == "var":
        return expand_varlist(text, session.data)
    if kind == "num":
        return [exact_text(number) for number in parse_numlist(text)]
    if kind == "new":
        return [check_new_name(name, session.data) for name in text.split()]
    if kind:
        text = session.state.macros.get(("$" if kind == "glo" else "") + text, "")
    return [unquote(word) for word in words(text)]


FORVALUES = Command(
    "forvalues",
    title="Repeat for each number",
    summary="Runs a block once for each number of a range, with the number in a local macro.",
    short="forv",
    arguments=[Raw("block", "name = range { commands }", required=True)],
    raw=True,
    needs_data=False,
    help=f"The range is `1/10`, or `0(5)20` with a step. If it is empty, nothing runs. {BLOCK_HELP}",
    examples=["forvalues i = 1/3 {\n  display `i' ^ 2\n}"],
)


def run_forvalues(session: Session, call: Call) -> Result:
    head, body = split_block(call["block"])
    found = re.fullmatch(r"(\w+)\s*=([^/(]+)(?:/|\((.+)\))(.+)", head)
    if not found:
        raise UserError("Write forvalues NAME = 1/10 {, or give a step, as in 0(5)20.")
    first, step, last = (parse_number(text or "1") for text in found.groups()[1:])
    if step == 0 or not math.isfinite(steps := (last - first) / step):
        raise UserError("The steps never reach the end of the range.")
    numbers = (f"{first + i * step:.15g}" for i in range(math.floor(steps + 1e-9) + 1))
    _run_for_each(session, found[1], numbers, body)
    return Result()


WHILE = Command(
    "while",
    title="Repeat while a condition holds",
    summary="Runs a block again and again, for as long as a condition is true.",
    arguments=[Raw("block", "condition { commands }", required=True)],
    raw=True,
    needs_data=False,
    help=f"{BLOCK_HELP} Cancel stops a loop that never ends.",
    examples=["local n = 1", "while `n' < 100 {\n  local n = `n' * 2\n}", "display `n'"],
)


def run_while(session: Session, call: Call) -> Result:
    condition, body = split_block(call["block"])
    while holds(session, session.expand(condition)) and _run_iteration(session, body):
        pass
    return Result()


CONTINUE = Command(
    "continue",
    title="Skip the rest of a turn",
    summary="Goes on to the next turn of a loop, or leaves the loop.",
    options=[Flag("break", "Leave the loop")],
    needs_data=False,
    examples=["forvalues i = 1/5 {\n  if `i' == 3 continue, break\n  display `i'\n}"],
)


def run_continue(session: Session, call: Call) -> Result:
    session.jump = "break" if call["break"] else "continue"
    return Result()


def holds(session: Session, condition: str) -> bool:
    return bool(truth(as_values(evaluate_scalar(parse_expression(condition), session.scope()))))


def _run_iteration(session: Session, body: str) -> bool:
    """Run the body once, and say whether the loop goes on."""
    session.monitor.check()
    run_block(session, body)
    jump, session.jump = session.jump, "exit" if session.jump == "exit" else ""
    return jump in ("", "continue")


def _run_for_each(session: Session, name: str, items: Iterable[str], body: str) -> None:
    if not re.fullmatch(r"\w{1,32}", name):
        raise UserError(f"{name} cannot be the name of a macro.")
    for item in items:
        set_macro(session, name, item)
        if not _run_iteration(session, body):
            return
    set_macro(session, name, "")


HANDLERS = {FOREACH: run_foreach, FORVALUES: run_forvalues, WHILE: run_while, CONTINUE: run_continue}
