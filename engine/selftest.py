"""Refits the bundled examples and compares the results with values from independent software."""

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from engine.errors import Code, UserError
from engine.session import Session
from resources.examples import REFERENCE_VALUES


@dataclass(frozen=True)
class Reference:
    expression: str
    expected: float
    tolerance: float


@dataclass(frozen=True)
class Check:
    """One fit, and the values that it must give."""

    model: str
    example: str
    source: str
    commands: tuple[str, ...]
    references: tuple[Reference, ...]


@dataclass(frozen=True)
class Outcome:
    """One value compared. If it could not be computed, `got` is NaN and `error` says why."""

    model: str
    example: str
    command: str
    source: str
    expression: str
    expected: float
    tolerance: float
    got: float
    error: str = ""

    @property
    def passed(self) -> bool:
        return abs(self.got - self.expected) <= self.tolerance


def load_checks() -> list[Check]:
    return [
        Check(
            model=entry["model"],
            example=entry["example"],
            source=entry["source"],
            commands=tuple(entry["commands"]),
            references=tuple(Reference(**value) for value in entry["values"]),
        )
        for entry in tomllib.loads(REFERENCE_VALUES.read_text(encoding="utf-8"))["check"]
    ]


def run_selftest(new_session: Callable[[], Session] = Session) -> Iterator[Outcome]:
    """Every comparison, as it is made. Each fit has its own session, so the user's work is untouched."""
    for check in load_checks():
        yield from run_check(check, new_session())


def run_check(check: Check, session: Session) -> list[Outcome]:
    fit_error = ""
    try:
        for line in (f"example {check.example}, clear", *check.commands):
            session.run(line)
    except Exception as error:  # A broken installation is a finding to report, and the other fits go on.
        if isinstance(error, UserError) and error.code == Code.CANCELLED:
            raise
        fit_error = _described(error)
    outcomes = []
    for reference in check.references:
        got, problem = (float("nan"), fit_error) if fit_error else _read(session, reference.expression)
        outcomes.append(
            Outcome(
                model=check.model,
                example=check.example,
                command=check.commands[-1],
                source=check.source,
                expression=reference.expression,
                expected=reference.expected,
                tolerance=reference.tolerance,
                got=got,
                error=problem,
            )
        )
    return outcomes


def _read(session: Session, expression: str) -> tuple[float, str]:
    try:
        return float(session.evaluate(expression)), ""
    except Exception as error:
        return float("nan"), _described(error)


def _described(error: Exception) -> str:
    return str(error) or type(error).__name__
