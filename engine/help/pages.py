"""A command's page, the index of commands, and the list of functions."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from textwrap import dedent
from urllib.parse import quote

from engine.errors import listed
from engine.help.syntax import option_syntax, syntax_lines, value_syntax
from engine.help.tabs import fields_by_tab
from engine.language.binding import Nested
from engine.language.fields import Choice, Field, Numbers, Switch
from engine.language.functions import CATALOGUE
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import Variables
from engine.runtime.registry import all_commands

TYPED_ONLY = "Typed only"
MENU_BAR = ("Statistics", "Graphics", "Data", "File")


def command_page(spec: Command, depth: int = 1) -> str:
    """A command's help page. `depth` is the level of the page's heading."""
    section = "#" * (depth + 1)
    parts = [f"{'#' * depth} {page_title(spec)}", _escaped(spec.summary), *_menu_and_models(spec)]
    parts += [f"{section} Syntax", _code_block(syntax_lines(spec)), _syntax_notes(spec)]
    if spec.help.strip():
        parts += [f"{section} Description", _demoted(dedent(spec.help).strip(), depth + 2)]
    tabs = fields_by_tab(spec)
    if tabs:
        parts.append(f"{section} {'Options' if spec.options else 'Arguments'}")
    for title, fields in tabs.items():
        if len(tabs) > 1:
            parts.append(f"{section}# {title or TYPED_ONLY}")
        parts.append(_table(("Typed as", "Meaning"), _field_rows(fields, spec.arguments)))
    if spec.examples:
        parts += [f"{section} Example", _code_block(spec.examples)]
    for title, heads, entries in (
        ("Stored results", ("Name", "Holds"), spec.stores),
        ("Stata options that are not available", ("Option", "Reason"), spec.refused),
    ):
        if rows := [(_code(name), _escaped(text)) for name, text in entries.items()]:
            parts += [f"{section} {title}", _table(heads, rows)]
    return "\n\n".join(filter(None, parts)) + "\n"


def page_title(spec: Command) -> str:
    has_namesake = sum(command.spec.name == spec.name for command in all_commands()) > 1
    after = f" (after {listed(spec.after, 'or')})" if has_namesake and spec.after else ""
    return f"{spec.name}{after}: {spec.title}"


def specs_by_menu() -> dict[tuple[str, ...], list[Command]]:
    """The commands of each menu. The analyses come first, and those in no menu last."""

    def place(spec: Command) -> tuple[object, ...]:
        bar = MENU_BAR.index(spec.menu[0]) if spec.menu and spec.menu[0] in MENU_BAR else len(MENU_BAR)
        branch = ("Survival analysis" not in spec.menu, "Regression models" not in spec.menu)
        return bar, branch, spec.menu, spec.order, spec.name

    menus: dict[tuple[str, ...], list[Command]] = {}
    for spec in sorted((command.spec for command in all_commands()), key=place):
        menus.setdefault(spec.menu, []).append(spec)
    return menus


def index_page(
    link: Callable[[Command], str] = lambda spec: f"help:{quote(spec.name)}",
    functions: str = "help:functions",
) -> str:
    parts = [
        "# Commands",
        "Every dialog writes a command, which can also be typed or kept in a do-file. "
        f"Expressions can use these [functions]({functions}).",
    ]
    for menu, specs in specs_by_menu().items():
        rows = [(f"[{spec.name}]({link(spec)})", _escaped(spec.summary)) for spec in specs]
        parts += [f"## {' > '.join(menu) or TYPED_ONLY}", _table(("Command", "What it does"), rows)]
    return "\n\n".join(parts) + "\n"


def functions_page() -> str:
    parts = ["# Functions", "These can be used in any expression, as in `generate` or after `if`."]
    for title, functions in CATALOGUE.items():
        rows = [(_code(function.signature), _escaped(function.help)) for function in functions]
        parts += [f"## {title}", _table(("Function", "Gives"), rows)]
    return "\n\n".join(parts) + "\n"


def _menu_and_models(spec: Command) -> Iterator[str]:
    if spec.menu:
        yield f"**Menu:** {' > '.join((*spec.menu, spec.title))}"
    if spec.after:
        yield f"**Used after:** {'any model' if spec.after == ANY_MODEL else listed(spec.after, 'or')}"


def _syntax_notes(spec: Command) -> str:
    has_brackets = any("[" in line for line in syntax_lines(spec))
    notes = ["Parts in square brackets may be left out."] if has_brackets else []
    if others := [_code(name) for name in (spec.short, *spec.aliases) if name and name != spec.name]:
        notes.append(f"It can also be typed as {listed(others, 'or')}.")
    if spec.weights:
        notes.append(f"It takes {listed([_code(f'[{kind}=varname]') for kind in spec.weights], 'or')}.")
    if spec.by:
        how = "repeats it for each group" if spec.by == "repeat" else "makes it work within groups"
        notes.append(f"`bysort varlist:` before it {how}.")
    return " ".join(notes)


def _field_rows(
    fields: Sequence[Field], arguments: Sequence[Field], within: Nested | None = None
) -> Iterator[tuple[str, str]]:
    for field in (field for field in fields if not isinstance(field, Switch)):
        typed = value_syntax(field) if field in arguments else option_syntax(field)
        if within:
            before = "… " if field in arguments else "…, " if within.arguments else ""
            typed = f"{within.keyword}({before}{typed})"
        if not isinstance(field, Nested):
            yield _code(typed), _meaning(field, field)
            continue
        # The first argument is described in the row of its option.
        yield _code(typed), _meaning(field, field.arguments[0] if field.arguments else field)
        yield from _field_rows([*field.arguments[1:], *field.options], field.arguments, field)


def _meaning(field: Field, valued: Field) -> str:
    sentences = [_escaped(field.help or valued.help)]
    if field.repeats:
        sentences.append("It may be given more than once.")
    if isinstance(valued, Choice):
        choices = (
            _code(word)
            + (" (the default)" if word == valued.default else "")
            + (f": {_escaped(text)}" if text != word else "")
            for word, text in valued.choices.items()
        )
        sentences.insert(0, "; ".join(choices).rstrip(".") + ".")
    elif isinstance(valued, Numbers | Variables) and valued.parts:
        sentences.insert(0, _escaped(", then ".join(valued.parts).capitalize()) + ".")
    elif valued.default and type(valued.default) in (str, int, float) and field.name != "level":
        default = valued.default if isinstance(valued.default, str) else f"{valued.default:g}"
        sentences.append(f"The default is {_code(default)}.")
    details = " ".join(filter(None, sentences))
    return f"**{_escaped(field.label)}**" + (f" — {details}" if details else "")


def _table(heads: tuple[str, str], rows: Iterable[tuple[str, str]]) -> str:
    cells = ([" ".join(cell.replace("|", "\\|").split()) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in [heads, ("---", "---"), *cells])


def _code(text: str) -> str:
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def _code_block(lines: Iterable[str]) -> str:
    return "\n".join(["```", *lines, "```"])


def _escaped(text: str) -> str:
    """Plain text, such as a label or a summary, as Markdown."""
    return re.sub(r"[\\`*<\[\]~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _demoted(markdown: str, depth: int) -> str:
    return re.sub(r"(?m)^#+ ", "#" * depth + " ", markdown)
