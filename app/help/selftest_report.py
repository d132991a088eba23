"""The selftest as a text that can be kept with a study's files."""

import platform
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby

from engine import VERSION
from engine.errors import counted
from engine.selftest import Outcome


def report(outcomes: Sequence[Outcome]) -> str:
    return "\n".join([heading(), *map(fit_text, grouped_by_fit(outcomes)), conclusion(outcomes), ""])


def environment() -> str:
    return f"Intervale {VERSION}, Python {platform.python_version()}, {platform.platform()}"


def heading() -> str:
    return (
        f"Selftest of {datetime.now().astimezone():%Y-%m-%d %H:%M %Z}\n{environment()}\n"
        "Each model is fitted to bundled data and compared with values from independent software.\n"
    )


def grouped_by_fit(outcomes: Iterable[Outcome]) -> Iterator[list[Outcome]]:
    return (list(fit) for _, fit in groupby(outcomes, lambda outcome: (outcome.example, outcome.command)))


def fit_text(fit: Sequence[Outcome]) -> str:
    first = fit[0]
    width = max(len(outcome.expression) for outcome in fit)
    lines = [f"{first.model} on the {first.example} example", f"  . {first.command}"]
    lines.append(f"  Reference: {first.source}")
    lines += [
        f"  {'pass' if o.passed else 'FAIL'}  {o.expression:<{width}}  {o.got:>16.10g}"
        f"  expected {o.expected:>16.10g} ± {o.tolerance:g}"
        for o in fit
    ]
    lines += [f"  Error: {error}" for error in dict.fromkeys(o.error for o in fit if o.error)]
    return "\n".join([*lines, ""])


def conclusion(outcomes: Sequence[Outcome]) -> str:
    failed = sum(not outcome.passed for outcome in outcomes)
    total = counted(len(outcomes), "comparison")
    return f"FAILED: {failed} of {total} did not agree." if failed else f"Passed: all {total} agree."
