"""What an abbreviated command, option or choice stands for.

A spelling that a release accepted keeps its meaning, whatever is added later: released_spellings.txt lists
them. Any other word is typed in full, or shortened no further than its declared `short`.

A scope names one set of words: "commands", a command's options ("stcox", "predict after stpm"), or the
options or choices inside a field ("stcox/ties", "stcox/vce/kind").
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from pathlib import Path

from engine.errors import UserError, listed

RECORD = Path(__file__).with_name("released_spellings.txt")
COMMANDS = "commands"


def resolve_abbreviation(typed: str, shorts: Mapping[str, str], scope: str = "") -> str | None:
    """The word that `typed` stands for. `shorts` maps each word to its declared abbreviation, or to ""."""
    if (word := released_spellings(scope).get(typed, typed)) in shorts:
        return word
    starting = [word for word in shorts if typed and word.startswith(typed)]
    if declared := [word for word in starting if shorts[word] and typed.startswith(shorts[word])]:
        return max(declared, key=lambda word: len(shorts[word]))
    if len(starting) > 1:
        raise UserError(f"{typed} could mean {listed(starting, 'or')}. Type more of the word.")
    if starting:
        word, short = starting[0], shorts[starting[0]]
        advice = f"Type at least {short}" if short and word.startswith(short) else "Type the whole word"
        raise UserError(f"{typed} is too short for {word}. {advice}.")
    return None


def command_scope(name: str, models: Iterable[str]) -> str:
    """The scope of a command's options. Namesakes are told apart by the models that they follow."""
    namesakes = (f"{name} after {model}" for model in models)
    return next((scope for scope in namesakes if scope in recorded_entries()), name)


@cache
def released_spellings(scope: str) -> Mapping[str, str]:
    """Each spelling with the word that it means. An option's ends in () if it was typed with a value."""
    return expand_entries(recorded_entries().get(scope, ()))


@cache
def recorded_entries() -> Mapping[str, list[str]]:
    lines = RECORD.read_text(encoding="utf-8").replace("\n    ", " ").splitlines()
    scopes = (line.partition(": ") for line in lines if not line.startswith("#"))
    return {scope: entries.split(", ") for scope, _, entries in scopes}


def expand_entries(entries: Iterable[str]) -> dict[str, str]:
    """The spellings of entries such as `o[ffset]()`, `est[imates] sto[re]` and `gw[ood]=ci`."""
    full: dict[str, str] = {}
    shortened: list[tuple[int, str, str]] = []
    for entry in entries:
        pattern, _, meaning = entry.partition("=")
        stem = pattern.removesuffix("()")
        parentheses = pattern[len(stem) :]
        words = [re.split(r"[][]", f"{word}[]")[:2] for word in stem.split()]
        name = " ".join(head + tail for head, tail in words)
        full[name + parentheses] = meaning = meaning or name
        shortest = sum(len(head) for head, _ in words)
        for spelling in product(*([head + tail[:n] for n in range(len(tail) + 1)] for head, tail in words)):
            shortened.append((shortest, " ".join(spelling) + parentheses, meaning))
    # Of two entries that share a spelling, the one that needs more letters has it: sca is not sc[atter].
    return {spelling: meaning for _, spelling, meaning in sorted(shortened)} | full
