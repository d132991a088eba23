"""Warnings of what the user should check in the visits, with the commands that correct it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.data.column import Column
from engine.data.formats import exact_text, format_number, parse_format
from engine.data.readers.spellings import text_literal
from engine.language.call import Call
from engine.language.syntax import Typed
from engine.output.result import Note, Remedy, warning


@dataclass(frozen=True)
class Correction:
    """Commands to run on the visits, and what to change in stintbuild, before building again."""

    caption: str
    commands: tuple[str, ...] = ()
    options: Mapping[str, Typed] = field(default_factory=dict)
    condition: str = ""  # It narrows any `if` that was typed.


@dataclass(frozen=True)
class VisitWarning:
    text: str
    corrections: tuple[Correction, ...] = ()


def as_note(visit_warning: VisitWarning, call: Call, frame: str) -> Note:
    """The warning with a button for each correction, which builds again from the visits in `frame`."""
    remedies = []
    for correction in visit_warning.corrections:
        # A second build must not stumble on the variables or the frame of the first.
        texts: dict[str, Typed] = {"frame": ""} if call["layout"] == "long" else {"replace": True}
        if correction.condition:
            texts["if"] = call.narrowed(correction.condition)
        lines = [f"frame change {frame}"] if call["layout"] == "long" else []
        lines += [*correction.commands, call.rewritten(**texts, **correction.options)]
        remedies.append(Remedy(correction.caption, "\n".join(lines)))
    return warning(visit_warning.text, *remedies)


def as_typed(column: Column, value: float | str) -> str:
    """The value as an expression."""
    if isinstance(value, str):
        return text_literal(value)
    is_day = parse_format(column.format).kind == "date" and value % 1 == 0
    return f"td({format_number(value, '%td')})" if is_day and -1e5 < value < 2_936_550 else exact_text(value)
