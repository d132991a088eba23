"""The kinds of option that only graphs have."""

import re
from dataclasses import KW_ONLY, dataclass
from typing import Any

from engine.data.dataset import Dataset
from engine.errors import UserError, listed
from engine.language.abbreviations import resolve_abbreviation
from engine.language.fields import Raw, Text, Vocabulary
from engine.language.numlist import parse_numlist
from engine.language.scanning import partition, unquote, words

MOST_TICKS = 200
_STYLING = re.compile(r",\s*((?:si(?:ze?)?|c(?:olor)?|pos\w*|margin|ring|just\w*|orient\w*|height)\(.*)")


@dataclass(frozen=True)
class Title(Text):
    """Several quoted texts are several lines, and "" is no title."""

    def parse(self, text: str, data: Dataset) -> str:
        if re.fullmatch("[“”][^“”]*[“”]", text):  # As pasted from a PDF or a word processor.
            return text[1:-1]
        if not _is_quoted(text):
            if styling := _STYLING.search(text):
                raise _no_styling(styling[1])
            return text
        lines, options = partition(text, ",")
        if options:
            raise _no_styling(options)
        return "\n".join(map(unquote, words(lines)))


@dataclass(frozen=True)
class Labelled(Raw):
    """Numbers, any of which may be followed by its text: 0(12)48, or 0 "No" 1 "Yes".

    The value is a tuple of (number, text or None).
    """

    placeholder = 'numlist ["text"]'

    def parse(self, text: str, data: Dataset) -> tuple[tuple[float, str | None], ...]:
        pairs: list[tuple[float, str | None]] = []
        for word in words(re.sub(r"(?<=[\d.])\s*(\([-\d.]+\))\s*(?=[-\d.])", r"\1", text)):
            if not _is_quoted(word):
                pairs += [(number, None) for number in parse_numlist(word)]
            elif pairs and pairs[-1][1] is None:
                pairs[-1] = (pairs[-1][0], unquote(word))
            else:
                raise UserError(f"A number must come before {word}.")
        if len(pairs) > MOST_TICKS:
            raise UserError(f"{len(pairs):,} labels are too many to read; {MOST_TICKS} can be given.")
        return tuple(pairs)


@dataclass(frozen=True)
class Styles(Raw, Vocabulary):
    """One style for each plotted variable. A dot keeps the usual one, = repeats the last, .. to the end."""

    _: KW_ONLY
    default: Any = ()
    styles: tuple[tuple[str, str], ...] = ()  # Each word with what it means.

    placeholder = "styles"

    def parse(self, text: str, data: Dataset) -> tuple[str, ...]:
        known = dict(self.styles)
        chosen: list[str] = []
        for word in text.split():
            if word in ("..", "..."):
                return (*chosen, "..")
            if word in (".", "="):
                chosen.append(chosen[-1] if word == "=" and chosen else "")
            elif full := resolve_abbreviation(word, dict.fromkeys(known, ""), self.scope):
                chosen.append(known[full])
            else:
                raise UserError(f"{word} is not a style here. Use {listed(list(known), 'or')}.")
        return tuple(chosen)


def style_at(styles: tuple[str, ...], place: int) -> str:
    """The style of a Styles value for the variable at `place`, or "" for the usual one."""
    if styles[-1:] == ("..",):
        return styles[min(place, len(styles) - 2)] if len(styles) > 1 else ""
    return styles[place] if place < len(styles) else ""


def _no_styling(options: str) -> UserError:
    return UserError(f"{options} is not available. fontsize() sets the size of all the text.")


def _is_quoted(text: str) -> bool:
    return text.startswith(('"', '`"'))
