"""A command as its handler receives it: values for its fields, and the rows that it applies to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Mask
from engine.errors import UserError, listed
from engine.language.binding import Arguments, bind, blaming
from engine.language.evaluation import Scope, evaluate_condition
from engine.language.expression import parse_expression
from engine.language.spec import Command
from engine.language.syntax import QUALIFIERS, Typed, compose_command, split_command


@dataclass(frozen=True)
class Weight:
    kind: str  # fweight, aweight, pweight or iweight
    expression: str


@dataclass(frozen=True)
class Call(Arguments):
    spec: Command
    line: str
    rows: Mask  # Those chosen by if, in and by.
    scope: Scope  # For the command's own expressions; it knows the by-groups.
    weight: Weight | None

    @property
    def is_replay(self) -> bool:
        return asks_for_replay(self.spec, self.texts)

    def narrowed(self, condition: str) -> str:
        """The command's `if`, together with another condition."""
        if not self.given("if"):
            return condition
        return f"({self.texts['if']}) & {f'({condition})' if '|' in condition else condition}"

    def rewritten(self, **texts: Typed) -> str:
        """The command line with these fields' texts instead. An empty text takes its field out."""
        return compose_command(self.spec, {**self.texts, **texts})


def make_call(spec: Command, line: str, text: str, scope: Scope, within: Mask | None = None) -> Call:
    """`text` is the part of `line` after the command's name."""
    texts = split_command(spec, text)
    bound = bind(spec.arguments, spec.options, texts, scope.data, partial=asks_for_replay(spec, texts))
    rows = chosen_rows({} if spec.rows_of_file else texts, scope, within)
    weight = _weight(str(texts["weight"]), spec) if "weight" in texts else None
    return Call(bound.values, texts, spec, line, rows, scope, weight)


def chosen_rows(texts: Mapping[str, Typed], scope: Scope, within: Mask | None = None) -> Mask:
    rows = np.ones(len(scope.data), bool) if within is None else within.copy()
    if "in" in texts:
        with blaming("in"):
            rows &= row_range(str(texts["in"]), len(rows))
    if "if" in texts:
        with blaming("if"):
            rows &= evaluate_condition(parse_expression(str(texts["if"])), scope)
    return rows


def row_range(text: str, length: int) -> Mask:
    found = re.fullmatch(r"(-?\d{1,12}|[fFlL])(?:\s*/\s*(-?\d{1,12}|[fFlL]))?", text)
    if not found:
        raise UserError(f"in {text} is not a range of rows. Examples are in 5, in 1/10 and in -5/l.")
    ends = [int({"f": "1", "l": "-1"}.get(end.lower(), end)) for end in (found[1], found[2] or found[1])]
    first, last = (end + length + 1 if end < 0 else end for end in ends)
    if not 1 <= first <= last <= length:
        raise UserError(f"in {text} is not within the rows, which run from 1 to {length:,}.")
    rows = np.zeros(length, bool)
    rows[first - 1 : last] = True
    return rows


def asks_for_replay(spec: Command, texts: Mapping[str, Typed]) -> bool:
    model = [*spec.arguments, *(field for field in spec.options if field.required)]
    return spec.replays and not any(name in texts for name in (*QUALIFIERS, *(f.name for f in model)))


def _weight(text: str, spec: Command) -> Weight:
    typed, _, expression = (piece.strip() for piece in text.partition("="))
    kind = spec.weights[0] if typed in ("w", "weight") else f"{typed[0]}weight"
    if kind not in spec.weights:
        raise UserError(f"{spec.name} takes {listed(spec.weights, 'or')}, not {kind}.", field="weight")
    return Weight(kind, expression)
