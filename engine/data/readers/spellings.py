"""Categories that differ only in capitals or spaces. A model would give "Male" and "male" one each."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from engine.data.readers.cells import Cells
from engine.data.readers.identifiers import names_identifier
from engine.data.readers.options import Advice, Report
from engine.errors import listed, name_rows

_FEW_TEXTS, _MOST_TEXTS = 50, 20_000
_MOST_NAMED = 25
_DASHES = str.maketrans("–—−‐‑", "-----")
_SPACE = re.compile(r"(?<!\d)\s+|\s+(?!\d)")  # That between two numbers has a meaning.
_GENOTYPE = re.compile(r"(\w)\1")  # AA, Aa and aa do differ.
_UNQUOTABLE = re.compile(r'([\x00-\x1f"`$\\\x85\u2028\u2029])')


def warn_of_spellings(name: str, heading: str, cells: Cells, report: Report) -> None:
    if len(cells.texts) > _MOST_TEXTS or not (clashes := _clashes(cells, names_identifier(heading))):
        return
    named = []
    for spellings in clashes[:_MOST_NAMED]:
        rarer = cells.having([text in spellings[1:] for text in cells.texts])
        quoted = listed([f'"{text}"' for text in spellings])
        named.append(f"{quoted} ({name_rows(rarer)})")
    if len(clashes) > len(named):
        named.append(f"and {len(clashes) - len(named):,} more")
    commands = merging_commands(name, clashes)
    report.warn(
        f"{name} has spellings that count as different values: {'; '.join(named)}. If they mean the same, "
        f"merge them, as in: {commands[0]}",
        Advice("Merge the spellings", variable=name, commands="\n".join(commands)),
    )


def merging_commands(name: str, clashes: list[list[str]]) -> list[str]:
    return [
        f"replace {name} = {text_literal(usual)} if {name} == {text_literal(other)}"
        for usual, *others in clashes
        for other in others
    ]


def clashing(texts: Iterable[str]) -> list[list[str]]:
    """The spellings of each value that has several."""
    groups: dict[str, list[str]] = defaultdict(list)
    for text in filter(None, texts):
        plain = unicodedata.normalize("NFKC", text).casefold().translate(_DASHES).rstrip(".")
        groups[_SPACE.sub("", plain)].append(text)
    return [
        spellings
        for key, spellings in groups.items()
        if key and len(spellings) > 1 and not _GENOTYPE.fullmatch(key)
    ]


def _clashes(cells: Cells, is_identifier: bool) -> list[list[str]]:
    """The spellings of each value that has several, the commonest first."""
    texts = dict.fromkeys(cells.texts)
    if len(texts) > max(_FEW_TEXTS, len(cells) / 2) and not is_identifier:
        return []  # Free text.
    if not (clashes := clashing(texts)):
        return []
    counts: Counter[str] = Counter()
    for text, count in zip(cells.texts, np.bincount(cells.codes[cells.codes >= 0]).tolist(), strict=False):
        counts[text] += count
    return [sorted(spellings, key=lambda text: -counts[text]) for spellings in clashes]


def text_literal(text: str) -> str:
    """An expression for the text. Nothing in a file can end its quotation marks or stand for a macro."""
    pieces = filter(None, _UNQUOTABLE.split(text))
    return " + ".join(f"uchar({ord(p)})" if _UNQUOTABLE.fullmatch(p) else f'"{p}"' for p in pieces)
