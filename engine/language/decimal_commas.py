"""Commas in the numbers that are typed in the window: a cell, a field of a dialog, a filter or an axis.

A command line is not read this way. There, as in Stata, 1,5 is two numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from engine.errors import UserError
from engine.language.functions import FUNCTIONS
from engine.language.functions.function import Function

_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))", re.ASCII)  # 1,234 could be either.
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)", re.ASCII)
_QUOTED = r"""`".*?"'|"[^"]*"?"""
_PIECE = re.compile(
    rf"{_QUOTED}|(?P<joined>[\w.]*\d(?:,\d[\w.]*)+)|(?P<opening>(?:[^\W\d]\w*\s*)?[(\[])"
    r"|(?P<closing>[)\]])|(?P<comma>,)|[\w.]+"
)


@dataclass
class _Brackets:
    """A pair of brackets, or the whole text, and the commas directly inside."""

    opening: str
    joined: list[re.Match[str]]  # Words with commas between digits, such as 1,5.
    commas: int = 0


def plain_number(text: str) -> str:
    """1.5 for 1,5 and 1234.5 for 1,234.5. Any other text stays as it is."""
    if _DECIMAL_COMMA.fullmatch(text):
        return text.replace(",", ".")
    return text.replace(",", "") if _THOUSANDS.fullmatch(text) else text


def with_points(text: str) -> str:
    """The text, with each number whose commas have one meaning written without them."""
    for found, is_clear in sorted(_numbers_with_commas(text), key=lambda pair: -pair[0].start()):
        if is_clear:
            text = text[: found.start()] + plain_number(found[0]) + text[found.end() :]
    return text


def check_commas(text: str) -> None:
    """Ask about the first comma that still stands in a number, or perhaps does."""
    for found, _ in _numbers_with_commas(text):
        word = found[0]
        if re.fullmatch(r"\d+,\d+", word):
            whole, rest = word.split(",")
            readings = [f"{whole}.{rest}", whole + rest] if len(rest) == 3 else [f"{whole}.{rest}"]
            advice = f'Write {" or ".join(readings)} for one number, or "{whole}, {rest}" for two.'
        else:
            advice = "Write decimals as in 0.5, and put a space between numbers."
        raise UserError(f'"{word}" can be read in more than one way. {advice}')


def with_spaced_commas(text: str) -> str:
    """Part of a command line, spaced so that a field of a dialog reads it as the command did."""
    return re.sub(rf"({_QUOTED})|,(?=\d)", lambda found: found[1] or ", ", text)


def _numbers_with_commas(text: str) -> Iterator[tuple[re.Match[str], bool]]:
    """Each word that may be a number with a comma, and whether it plainly is one."""
    for brackets in _all_brackets(text):
        numbers = [found for found in brackets.joined if plain_number(found[0]) != found[0]]
        if function := FUNCTIONS.get(brackets.opening.removesuffix("(").strip()):
            yield from _among_arguments(function, brackets.commas + 1, brackets.joined, numbers)
        elif not re.fullmatch(r"\w+\s*\[", brackets.opening):  # Else an element of a matrix.
            yield from ((found, found in numbers) for found in brackets.joined)


def _among_arguments(
    function: Function, count: int, joined: list[re.Match[str]], numbers: list[re.Match[str]]
) -> Iterator[tuple[re.Match[str], bool]]:
    """The count of arguments settles inrange(x,1,5) and ln(1,5), but not max(x, 1,5)."""
    fewest = sum(map(str.islower, function.kinds))
    most = count if function.kinds.endswith("+") else len(function.kinds)
    if count > most:
        remaining = count - sum(found[0].count(",") for found in numbers)
        yield from ((found, found in numbers and remaining == most) for found in joined)
    elif count > fewest:
        yield from ((found, False) for found in joined if re.fullmatch(r"\d+,\d+", found[0]))


def _all_brackets(text: str) -> list[_Brackets]:
    """The text may be half typed."""
    unclosed, closed = [_Brackets("", [])], []
    for piece in _PIECE.finditer(text):
        if piece["opening"]:
            unclosed.append(_Brackets(piece["opening"], []))
        elif piece["closing"] and len(unclosed) > 1:
            closed.append(unclosed.pop())
        elif piece["joined"] or piece["comma"]:
            unclosed[-1].commas += piece[0].count(",")
            bare_fraction = re.compile(r"(?<![\w.)\]\"']),\d+").match(text, piece.start())
            if found := piece if piece["joined"] else bare_fraction:
                unclosed[-1].joined.append(found)
    return unclosed + closed
