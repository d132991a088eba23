"""Finishing a command's remedies with what only the session knows: the line, and the data after it."""

import re
import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.data.column import NAME
from engine.data.dataset import Dataset
from engine.language.call import Call
from engine.language.literals import CHARACTER_MACRO
from engine.language.scanning import MACRO_SIGN, quotations, without_macros
from engine.output.result import Block, Note, Remedy


def with_finished_remedies(blocks: Sequence[Block], call: Call, data: Dataset) -> tuple[Block, ...]:
    return tuple(
        replace(block, remedies=_finished(block.remedies, call, data))
        if isinstance(block, Note) and block.remedies
        else block
        for block in blocks
    )


def _finished(remedies: Sequence[Remedy], call: Call, data: Dataset) -> tuple[Remedy, ...]:
    """A remedy that needs an option which this command lacks is not offered."""
    known = {field.name for field in call.spec.fields} | ({"if"} if call.spec.if_in else set())
    possible = (r for r in remedies if {name for name, text in (r.rerun or {}).items() if text} <= known)
    offered = (_with_rerun(remedy, call) for remedy in possible)
    sources = [call.line, *data.characteristics.values()]  # These hold the settings of stset.
    return tuple(
        replace(remedy, commands=_as_typed(remedy.commands, sources), suits=_unchanged(remedy.commands, data))
        for remedy in offered
    )


def _as_typed(commands: str, sources: Sequence[str]) -> str:
    """A remedy uses no macro, but it repeats text whose macros are in already, as in if unit == "$US".

    What came from `sources` is known, and is protected exactly. Elsewhere quote() may have done so before.
    """
    quoted = (text for source in sources for text in quotations(source))
    repeated = [re.escape(text) for text in quoted if without_macros(text) != text]
    bare_sign = rf"(?<!\\)(?:\\\\)*(?!{CHARACTER_MACRO})(?P<sign>{MACRO_SIGN})"

    def protected(found: re.Match[str]) -> str:
        return f"{found[0][:-1]}\\{found['sign']}" if found["sign"] else without_macros(found[0])

    return re.sub("|".join([*repeated, bare_sign]), protected, commands)


def _unchanged(commands: str, data: Dataset) -> Callable[[Dataset], bool]:
    """A remedy could do harm once a variable that it names has changed. Undo brings back the same arrays."""
    words, lineage = set(re.findall(NAME, commands)), data.lineage
    words |= {"_t", "_d"} if "streset" in words else set()
    # Weak, so that an old warning does not keep old data in memory.
    arrays = {word: weakref.ref(data[word].values) for word in words if word in data}

    def suits(later: Dataset) -> bool:
        present = {word for word in words if word in later}
        same = present == arrays.keys() and all(later[word].values is arrays[word]() for word in present)
        return same and later.lineage == lineage

    return suits


def _with_rerun(remedy: Remedy, call: Call) -> Remedy:
    if remedy.rerun is None:
        return remedy
    options = dict(remedy.rerun)
    if "if" in options:
        options["if"] = call.narrowed(options["if"])
    for field in call.spec.fields:
        if field.name not in options and any(map(options.get, field.excludes)):
            options[field.name] = ""
    return replace(
        remedy, commands=f"{remedy.commands.strip()}\n{call.rewritten(**options)}".strip(), rerun=None
    )
