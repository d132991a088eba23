"""Results that may have been given the wrong meaning."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from engine.data.dataset import Dataset
from engine.errors import listed
from engine.language.binding import Arguments
from engine.times.study.names import says_censored, says_event
from engine.times.visits.corrections import Correction, VisitWarning
from engine.times.visits.values import Value
from engine.times.visits.words import folded, says_positive, says_unknown

# "ND" is "not detected" in one laboratory, and "not done" in the next.
_AMBIGUOUS = re.compile(r"n\.?/?d\.?|x|u|\+/?-|±|-[19]|-?(9+|88+|77+|9+[78])|dead|died|withdrawn")
_AFFIRMING = ("1", "yes", "y", "true", "ja", "oui", "si", "sí")
_DENYING = ("0", "no", "n", "false", "nein", "non")


def leftover_warnings(
    leftover: Sequence[Value], events: Sequence[Value], options: Arguments
) -> list[VisitWarning]:
    """Warnings about the one result, in all its spellings, that no option gave a meaning."""
    if not leftover:
        return []
    value = leftover[0]
    text, shown = folded(value.shown), f'"{value.shown.strip()}"'

    def correction(caption: str, option: str) -> Correction:
        return Correction(caption, options={option: f"{options.texts.get(option, '')} {value.typed}".strip()})

    if says_unknown(text):
        message = (
            f"The result {shown} was read as unknown, and those visits were not used. That leaves no result "
            f"that means no event. If this one does, add noevent({value.typed})."
        )
        return [VisitWarning(message, (correction(f"{shown} means no event", "noevent"),))]
    if any(_is_like(text, folded(event.shown)) for event in events):
        guess, option, meaning = "it looks like the event", "event", "the event"
    elif _AMBIGUOUS.fullmatch(text):
        guess, option, meaning = "it often means that there is no result", "unknown", "unknown"
    else:
        return []
    message = (
        f"The result {shown} was read as no event, being the only one left, but {guess}. Add {value.typed} "
        f"to {option}() if so, or else confirm it with noevent({value.typed})."
    )
    corrections = correction(f"{shown} means {meaning}", option), correction("It means no event", "noevent")
    return [VisitWarning(message, corrections)]


def _is_like(text: str, event: str) -> bool:
    """Whether a result resembles the event's, as "postive" does "positive", but not "HIV-" "HIV+"."""
    if says_positive(text) and says_positive(event):
        return True
    is_comparable = text.isalpha() and event.isalpha() and text[:2] == event[:2] and len(text) > 3
    return is_comparable and SequenceMatcher(None, text, event).ratio() > 0.85


def reversal_warnings(
    data: Dataset, names: Sequence[str], meanings: Mapping[Value, str]
) -> list[VisitWarning]:
    """A warning if the event's value seems to mean censored, as all but 0 do in CDISC's CNSR."""
    events, others = ([v for v in meanings if meanings[v] == meaning] for meaning in ("event", "noevent"))
    flags = [name for name in names if says_censored(name) or says_censored(data[name].label)]
    if named := [value for value in events if says_censored(value.shown)]:
        if any(says_censored(value.shown) for value in others):
            return []
        reason = f'The result "{named[0].shown.strip()}" says that there was no event'
        real = others
    elif flags and any(folded(value.shown) in _AFFIRMING for value in events):
        reason = f"The name or label of {flags[0]} says that {events[0].typed} means no event"
        real = [value for value in others if folded(value.shown) in _DENYING or says_event(value.shown)]
    else:
        return []
    text = f"{reason}, but it was taken as the event. The events may be reversed."
    if not real:
        return [VisitWarning(f"{text} Check event().")]
    event = " ".join(dict.fromkeys(value.typed for value in real))
    rest = " ".join(dict.fromkeys(value.typed for value in events + others if value not in real))
    correction = Correction(f"The event is {event}", options={"event": event, "noevent": rest})
    return [VisitWarning(f"{text} If so, use event({event}) noevent({rest}).", (correction,))]


def empty_column_warnings(
    names: Sequence[str], filled: Sequence[bool], values: Sequence[Value]
) -> list[VisitWarning]:
    """A warning of visits with no result at all, unless they are the last, which may be still to come."""
    has_dashes = any(folded(value.shown) in ("-", "+") for value in values)
    empty = [n for place, n in enumerate(names) if not filled[place] and (has_dashes or any(filled[place:]))]
    if not empty:
        return []
    dashes = (
        ' If the file has "-" there, it was read as missing: open the file again, and name the '
        "column in stringcols()."
    )
    text = f"There is no result at all in {listed(empty)}, so no visit there was used."
    return [
        VisitWarning(text + (dashes if has_dashes else " Check that these are the columns that you meant."))
    ]
