"""Keeping a fit's warnings with everything that is made from it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.errors import counted
from engine.inference.estimates import Estimates
from engine.output.figure import Figure
from engine.output.result import Block, Note, is_warning, warning
from engine.output.table import Table

# The kinds of caution that a fit itself raises. Those about the study and its data have none.
OF_ESTIMATES, OF_VARIANCE, OF_CLUSTERS = "estimates", "variance", "clusters"
MOST_ON_A_FIGURE = 5
# Not at the point of a label such as "No. of nodes" or "Day 30 vs. baseline".
_SENTENCE_END = re.compile(r"(?<=\.)(?<!\b[A-Z][a-z]\.)(?<!\bvs\.)(?<!\.[a-z]\.)\s+")
_ROWS = re.compile(r"\brows? (?P<first>(?:\d+, )*\d+(?= and \d)|)(?: and )?(?:(?P<more>[\d,]+) more|\d+)\b")


def keeping_warnings(estimates: Estimates, notes: Iterable[Note]) -> Estimates:
    """The fit, with the warnings among the notes on its making added to its cautions."""
    texts = (note.text for note in notes if is_warning(note))
    return replace(estimates, cautions=tuple(dict.fromkeys((*estimates.cautions, *texts))))


def with_cautions(blocks: Sequence[Block], cautions: Sequence[str]) -> tuple[Block, ...]:
    if not cautions:
        return tuple(blocks)
    marked = [_marked(block, cautions) if isinstance(block, Figure) else block for block in blocks]
    return (*(note for note in map(warning, cautions) if note not in marked), *marked)


def bearing_warnings(figure: Figure, notes: Iterable[Note | None]) -> Figure:
    """The figure, marked with the warnings among the notes on its data."""
    return _marked(figure, [note.text for note in notes if note and is_warning(note)])


def briefly(cautions: Iterable[str]) -> list[str]:
    """What each says is wrong, for a figure or a methods paragraph: no advice, and rows only counted."""
    findings = (_ROWS.sub(_row_count, _SENTENCE_END.split(text, maxsplit=1)[0]) for text in cautions)
    return list(dict.fromkeys(findings))


def without_repeated_warnings(blocks: Sequence[Block]) -> tuple[Block, ...]:
    """The first of each stays, since that is the one with its remedies. Each table keeps its own."""
    kept: list[Block] = []
    said: set[Block] = set()
    for block in blocks:
        if isinstance(block, Table):
            said.clear()
        elif is_warning(block):
            if block in said:
                continue
            said.add(block)
        kept.append(block)
    return tuple(kept)


def _marked(figure: Figure, cautions: Sequence[str]) -> Figure:
    """The figure's own caution stays."""
    new = [finding for finding in briefly(cautions) if finding not in figure.caution]
    if len(new) > MOST_ON_A_FIGURE:
        shown = MOST_ON_A_FIGURE - 1
        new = [*new[:shown], f"The fit has {len(new) - shown} more warnings."]
    return replace(figure, caution=" ".join(filter(None, [*new, figure.caution])))


def _row_count(found: re.Match[str]) -> str:
    last = int(found["more"].replace(",", "")) if found["more"] else 1
    return counted(len(found["first"].split()) + last, "row")
