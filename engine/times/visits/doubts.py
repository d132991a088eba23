"""What the user should check in the visits, and the commands that mend it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.data.column import Column
from engine.data.formats import exact_text, format_number, parse_format
from engine.data.readers.spellings import text_literal
from engine.language.call import Call
from engine.language.syntax import Typed
from engine.output.result import Note, Remedy, warning


@dataclass(frozen=True)
class Mend:
    """Commands to run on the visits, and what to change in stintbuild, before building again."""

    caption: str
    commands: tuple[str, ...] = ()
    options: Mapping[str, Typed] = field(default_factory=dict)
    condition: str = ""  # It narrows any `if` that was typed.


@dataclass(frozen=True)
class Doubt:
    text: str
    mends: tuple[Mend, ...] = ()


def as_warning(doubt: Doubt, call: Call, frame: str) -> Note:
    """`frame` holds the visits."""
    remedies = []
    for mend in doubt.mends:
        # A second build must not stumble on the variables or the frame of the first.
        texts: dict[str, Typed] = {"frame": ""} if call["layout"] == "long" else {"replace": True}
        if mend.condition:
            texts["if"] = call.narrowed(mend.condition)
        lines = [f"frame change {frame}"] if call["layout"] == "long" else []
        lines += [*mend.commands, call.rewritten(**texts, **mend.options)]
        remedies.append(Remedy(mend.caption, "\n".join(lines)))
    return warning(doubt.text, *remedies)


def as_typed(column: Column, value: float | str) -> str:
    """The value as an expression."""
    if isinstance(value, str):
        return text_literal(value)
    is_day = parse_format(column.format).kind == "date" and value % 1 == 0
    return f"td({format_number(value, '%td')})" if is_day and -1e5 < value < 2_936_550 else exact_text(value)
