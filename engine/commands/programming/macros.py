"""local and global."""

import re

from engine.data.formats import exact_text
from engine.errors import UserError
from engine.language.call import Call
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.fields import Raw
from engine.language.macro_functions import macro_function
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

HELP = (
    '| after the name | keeps |\n| --- | --- |\n| `text` or `"text"` | the text |\n'
    "| `= expression` | its value |\n| `: word count list` | the number of words |\n"
    "| `: word # of list` | one word |\n"
    "| `: variable label x` | the label of x; also `value label`, `format` |\n"
    "| `: label (x) #` | the label of a value of x |\n"
    "| `: colnames M` | a matrix's names; also `rownames` |\n"
    "| `: display ...` | what display would show |\n"
    "| `: nul` | the character NUL, which `char()` does not give |"
)


LOCAL = Command(
    "local",
    title="Define a local macro",
    summary="Keeps text under a name, to be put into later commands of the same do-file.",
    short="loc",
    arguments=[Raw("definition", "name text", required=True)],
    raw=True,
    needs_data=False,
    help=f"Use it as `` `name' ``. A macro that is not defined is empty. `local ++i` adds one.\n\n{HELP}",
    examples=["local days = 365.25 * 2", "display `days'"],
)


def run_local(session: Session, call: Call) -> Result:
    definition = call["definition"]
    if step := re.fullmatch(r"(\+\+|--)(\w+)", definition):
        definition = f"{step[2]} = {session.state.macros.get(step[2], '')} {step[1][0]} 1"
    _define(session, definition, call.scope)
    return Result()


GLOBAL = Command(
    "global",
    title="Define a global macro",
    summary="Keeps text under a name, to be put into any later command.",
    short="gl",
    arguments=[Raw("definition", "name text", required=True)],
    raw=True,
    needs_data=False,
    help=f"Use it as `$name` or `${{name}}`. A macro that is not defined is empty.\n\n{HELP}",
    examples=["example ascites, clear", "global covariates age bili albumin", "summarize $covariates"],
)


def run_global(session: Session, call: Call) -> Result:
    _define(session, call["definition"], call.scope, "$")
    return Result()


def set_macro(session: Session, name: str, text: str) -> None:
    others = {key: value for key, value in session.state.macros.items() if key != name}
    session.update(macros=others | {name: text} if text else others)


def _define(session: Session, definition: str, scope: Scope, mark: str = "") -> None:
    found = re.fullmatch(r"(\w{1,32})(?![^\s=:\"`])\s*([=:]?)(.*)", definition, re.DOTALL)
    if not found:
        raise UserError("A macro needs a name of up to 32 letters, digits and underscores.")
    name, sign, rest = found.groups()
    if sign == "=":
        text = exact_text(evaluate_scalar(parse_expression(rest), scope))
    else:
        text = macro_function(rest.strip(), scope) if sign else _plain(rest.strip())
    set_macro(session, mark + name, text)


def _plain(text: str) -> str:
    if text.startswith('`"') and text.endswith("\"'"):
        return text[2:-2]
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


HANDLERS = {LOCAL: run_local, GLOBAL: run_global}
