"""How a command and its options are typed."""

from collections.abc import Sequence

from engine.language.binding import Nested
from engine.language.fields import Choice, Field, Flag, Numbers, OneOf, Switch
from engine.language.spec import Command
from engine.language.variable_fields import Variables


def syntax_lines(spec: Command) -> list[str]:
    """The command's syntax: one line, or one for each layout of the data if it has several."""
    switch = next((field for field in spec.fields if isinstance(field, Switch)), None)
    layouts = [{switch.name: choice} for choice in switch.choices] if switch else [{}]
    return list(dict.fromkeys(_syntax_line(spec, layout) for layout in layouts))


def option_syntax(field: Field) -> str:
    if isinstance(field, OneOf):
        return " | ".join(field.choices)
    if isinstance(field, Flag):
        return field.keyword
    value = f"({value_syntax(field)})"
    return field.keyword + (value if field.bare is None else f"[{value}]")


def value_syntax(field: Field) -> str:
    if isinstance(field, Nested):
        main = " ".join(_arguments(field.arguments, {}))
        options = option_syntax(field.options[0]) if len(field.options) == 1 else "options"
        return f"{main} [, {options}]" if main and field.options else main or options
    if isinstance(field, Choice):
        return "|".join(field.choices) if len(field.choices) <= 4 else "choice"
    if isinstance(field, Numbers | Variables) and field.parts:
        return " ".join(["#" if isinstance(field, Numbers) else "varname"] * len(field.parts))
    return field.placeholder


def _syntax_line(spec: Command, layout: dict[str, str]) -> str:
    qualifiers = [text for text, taken in (("[if] [in]", spec.if_in), ("[weight]", spec.weights)) if taken]
    main = " ".join([spec.name, *_arguments(spec.arguments, layout), *qualifiers])
    options = [field for field in spec.options if _belongs(field, layout)]
    needed = [option_syntax(field) for field in options if _is_needed(field, layout)]
    if needed:
        return f"{main}, {' '.join(needed)}{' [options]' if len(options) > len(needed) else ''}"
    return f"{main} [, options]" if options else main


def _arguments(arguments: Sequence[Field], layout: dict[str, str]) -> list[str]:
    pieces = []
    for field in (field for field in arguments if _belongs(field, layout)):
        lead = f"[{field.lead[:-1]}]" if field.lead.endswith("?") else field.lead
        text = f"({value_syntax(field)})" if field.enclosed else f"{lead} {value_syntax(field)}".strip()
        pieces.append(text if _is_needed(field, layout) else f"[{text}]")
    return pieces


def _belongs(field: Field, layout: dict[str, str]) -> bool:
    when = field.when
    ruled_out = when and when.field in layout and (layout[when.field] in when.values) == when.negated
    return not ruled_out and not isinstance(field, Switch)


def _is_needed(field: Field, layout: dict[str, str]) -> bool:
    return field.required and (field.when is None or field.when.field in layout)
