"""The words that could finish what is being typed: a command, a variable or an option."""

import re

from app.catalogue import spec_for
from engine.language.fields import Choice, Flag, OneOf, Switch
from engine.language.spec import Command
from engine.runtime.registry import all_commands
from engine.runtime.state import State

_PREFIXES = re.compile(r"\s*(?:(?:qui\w*|cap\w*|noi\w*)(?:\s*:\s*|\s+)|(?:by\w*|frame)\b[^:]*:\s*)*")


def completions(before: str, state: State) -> tuple[str, list[str]]:
    """Given the text before the cursor: the end of it that would be replaced, and the choices."""
    if before.count('"') % 2:
        return "", []
    line = _PREFIXES.sub("", before, count=1)
    if line.startswith("help "):
        line = line[5:].lstrip()
    names = sorted({command.spec.name for command in all_commands()})
    if starting := [name for name in names if name.startswith(line)]:
        return line, starting
    stem = re.split(r"\W", line)[-1]
    if stem == line or not (spec := spec_for(line, state)):
        return stem, []
    words = _words_here(line[: len(line) - len(stem)], spec, state)
    return stem, [word for word in words if word.casefold().startswith(stem.casefold())]


def _words_here(line: str, spec: Command, state: State) -> list[str]:
    outside = re.sub(r'"[^"]*"', "", line)
    while (shorter := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = shorter
    head, bracket, _ = outside.partition("(")
    if "," in head and not bracket:
        return _option_words(spec)
    if "," in head:
        option = re.split(r"\W", head)[-1]
        for field in spec.options:
            if field.keyword == option and isinstance(field, Choice):
                return list(field.choices)
    first = spec.arguments[0] if spec.arguments else None
    return list(first.choices if isinstance(first, Choice) else state.data.names)


def _option_words(spec: Command) -> list[str]:
    words: list[str] = []
    for field in spec.options:
        if isinstance(field, OneOf):
            words += field.choices
        elif not isinstance(field, Switch):
            words.append(field.keyword if isinstance(field, Flag) else f"{field.keyword}(")
    return sorted(set(words))
