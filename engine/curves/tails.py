"""What tables and figures say of a curve that rests on only one or two subjects."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_UP, Context

from engine.errors import listed
from engine.numerics.thin_tail import Tail
from engine.output.figure import Panel
from engine.output.result import Note, Remedy, warning

ON_FEW = "on only one or two subjects"
# Where a curve is lower than this, all of its tail can move a value only a little.
LOW_SURVIVAL = 0.2 + 1e-9


@dataclass(frozen=True)
class Reported:
    """A number in a table that is read from a group's curve at a time."""

    name: str  # Such as "the median".
    group: str
    time: float
    tail: Tail | None

    @property
    def is_in_tail(self) -> bool:
        return self.tail is not None and self.time > self.tail.after


@dataclass(frozen=True)
class Alternatives:
    """Makers of command lines for a warning's buttons. Each gives "" if there is no such command.

    `at` shows survival at a time, and `among` repeats the analysis under an if condition.
    """

    at: Callable[[float], str]
    among: Callable[[str], str]


def values_at(times: Iterable[float], group: str, tail: Tail | None) -> list[Reported]:
    return [Reported(f"the estimate at {time:g}", group, time, tail) for time in times]


def tail_footnotes(groups: Sequence[str], tails: Sequence[Tail | None]) -> tuple[str, ...]:
    pairs = zip(groups, tails, strict=True)
    starts = [f"{tail.after:.6g}{_for(group)}" for group, tail in pairs if tail]
    return (f"The curve rests {ON_FEW} after time {listed(starts)}.",) if starts else ()


def reported_footnotes(reported: Sequence[Reported]) -> tuple[str, ...]:
    thin = [one for one in reported if one.is_in_tail]
    return (f"{_rest_on_few(thin)}.",) if thin else ()


def tail_warning(reported: Sequence[Reported], offered: Alternatives) -> Note | None:
    """A warning of numbers that lie in a thin tail, unless the curve was low before the tail began."""
    thin = [one for one in reported if one.is_in_tail and one.tail and one.tail.height > LOW_SURVIVAL]
    if not thin:
        return None
    text, tails = _rest_on_few(thin), [one.tail for one in thin if one.tail]
    if early := [tail.last_early_fall for tail in tails if tail.last_early_fall is not None]:
        start = _rounded(max(early) * (1 + 1e-9), ROUND_UP)
        return warning(
            f"{text}: the curve falls by time {start:g}, before more subjects have entered. Estimate "
            f"survival among those who were free of the event then, with if _t > {start:g}.",
            *_button(f"Start the curve at {start:g}", offered.among(f"_t > {start:g}")),
        )
    last = min(tail.after for tail in tails)
    if last == 0:
        return warning(f"{text}. Report those subjects' own times instead.")
    earlier = _rounded(last, ROUND_DOWN)
    when = f"after time {last:.6g}" if all(tail.after == last for tail in tails) else "by then"
    return warning(
        f"{text}: no more were at risk {when}, so chance alone could give a very different figure. Report "
        f"survival at an earlier time instead, such as {earlier:g}.",
        *_button(f"Show survival at {earlier:g}", offered.at(earlier)),
    )


def tail_legend(panels: Iterable[Panel]) -> list[str]:
    """The sentence for a figure's note, if any of its curves has a pale end."""
    drawn = any(series.has_pale_end for panel in panels for series in panel.series)
    return [f"Pale line: the curve rests {ON_FEW}."] if drawn else []


def _rest_on_few(reported: Sequence[Reported]) -> str:
    names = listed([one.name + _for(one.group) for one in reported])
    return f"{names[0].upper()}{names[1:]} {'rests' if len(reported) == 1 else 'rest'} {ON_FEW}"


def _button(caption: str, line: str) -> list[Remedy]:
    return [Remedy(caption, line)] if line else []


def _rounded(time: float, way: str) -> float:
    """The time to two significant digits, rounded up or down."""
    return float(Context(prec=2, rounding=way).create_decimal(f"{time:.12g}"))


def _for(group: str) -> str:
    return f" for {group}" if group else ""
