"""What the local and global commands share."""

import re

from engine.data.formats import exact_text
from engine.errors import UserError
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.macro_functions import macro_function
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


def set_macro(session: Session, name: str, text: str) -> None:
    others = {key: value for key, value in session.state.macros.items() if key != name}
    session.update(macros=others | {name: text} if text else others)


def define(session: Session, definition: str, scope: Scope, mark: str = "") -> None:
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
