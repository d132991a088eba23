import re
from collections.abc import Sequence

from engine.commands.programming._loops import BLOCK_HELP, run_for_each
from engine.data.formats import exact_text
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Raw
from engine.language.numlist import parse_numlist
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import check_new_name
from engine.language.varlist import expand_varlist
from engine.output.result import Result
from engine.scripts import split_block
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    head, body = split_block(call["block"])
    found = re.fullmatch(r"(\S+)\s+(?:in|of\s+(var|num|new|loc|glo)[a-z]*)\b\s*(.*)", head)
    if not found:
        raise UserError("Write foreach NAME in LIST {, or of varlist, newlist, numlist, local or global.")
    run_for_each(session, found[1], _items(session, found[2], found[3]), body)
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
