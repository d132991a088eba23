import math
import re

from engine.commands.programming._loops import BLOCK_HELP, run_for_each
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.numlist import parse_number
from engine.language.spec import Command
from engine.output.result import Result
from engine.scripts import split_block
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    head, body = split_block(call["block"])
    found = re.fullmatch(r"(\w+)\s*=([^/(]+)(?:/|\((.+)\))(.+)", head)
    if not found:
        raise UserError("Write forvalues NAME = 1/10 {, or give a step, as in 0(5)20.")
    first, step, last = (parse_number(text or "1") for text in found.groups()[1:])
    if step == 0 or not math.isfinite(steps := (last - first) / step):
        raise UserError("The steps never reach the end of the range.")
    numbers = (f"{first + i * step:.15g}" for i in range(math.floor(steps + 1e-9) + 1))
    run_for_each(session, found[1], numbers, body)
    return Result()
