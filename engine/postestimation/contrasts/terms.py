"""Reading the terms of contrast, pwcompare and margins: stage, r.treat@stage, treat##sex, {stage -1 0 1}."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from engine.errors import Code, UserError, listed, suggest
from engine.language.design import CategoricalVariable, Design
from engine.language.numlist import parse_number, parse_numlist
from engine.language.scanning import partition, split, words
from engine.postestimation.contrasts.operators import (
    OPERATORS,
    POLYNOMIAL,
    Weighting,
    named_contrasts,
    single_levels,
)

EQUATIONS = "_eqns"
MOST_FACTORS = 8
_OPERATOR = re.compile(
    rf"(?P<kind>{'|'.join(OPERATORS)}|i?)(?P<chosen>\d+|\([\d\s/()]+\))?(?:b(?P<base>\d+|n))?"
)

# Each covariate, with its levels if it is categorical.
Known = Mapping[str, CategoricalVariable | None]


@dataclass(frozen=True, eq=False)
class Piece:
    """One variable of a term."""

    variable: str
    factor: CategoricalVariable | None  # None for the slope of a continuous covariate.
    operator: str = ""
    chosen: tuple[float, ...] = ()  # Only these levels or degrees.
    base: float | None = None
    custom: tuple[float, ...] = ()

    @property
    def is_named(self) -> bool:
        """Whether its contrasts mean something one by one."""
        return bool(self.operator or self.custom)

    def levels(self) -> list[Weighting]:
        return self._picked(single_levels(self.factor)) if self.factor else []

    def contrasts(self) -> list[Weighting]:
        assert self.factor is not None
        if len(self.factor.levels) < 2:
            raise UserError(f"{self.variable} has only one level, so there is nothing to compare.")
        if self.custom:
            text = " ".join(f"{weight:g}" for weight in self.custom)
            return [Weighting(np.array(self.custom), "u1", f"Weights {text}", 1)]
        base = next(
            level for level in (self.base, self.factor.base, *self.factor.levels) if level is not None
        )
        return self._picked(named_contrasts(self.operator or "r", self.factor, base))

    def _picked(self, offered: list[Weighting]) -> list[Weighting]:
        numbers = [one.number for one in offered]
        if wrong := [number for number in self.chosen if number not in numbers]:
            kind = "degree" if self.operator in POLYNOMIAL else "level"
            known = listed([f"{number:g}" for number in numbers], "or")
            raise UserError(f"The {kind} {wrong[0]:g} of {self.variable} cannot be used here. Use {known}.")
        return [one for one in offered if not self.chosen or one.number in self.chosen]


@dataclass(frozen=True, eq=False)
class FactorTerm:
    pieces: tuple[Piece, ...]
    within: tuple[Piece, ...] = ()  # After the @.

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(piece.variable for piece in (*self.pieces, *self.within))

    def __str__(self) -> str:
        return "@".join("#".join(p.variable for p in side) for side in (self.pieces, self.within) if side)


def known_covariates(designs: Sequence[Design]) -> dict[str, CategoricalVariable | None]:
    known: dict[str, CategoricalVariable | None] = {}
    for design in designs:
        for name in design.variables:
            known[name] = known.get(name) or design.factors.get(name)
    return known


def require_same_levels(designs: Sequence[Design], names: Sequence[str], advice: str) -> None:
    for name in names:
        factors = [design.factors[name] for design in designs if name in design.factors]
        if len({(factor.levels, factor.labels) for factor in factors}) > 1:
            raise UserError(f"{name} has different levels for different events. {advice}", Code.NOT_ESTIMABLE)


def parse_factor_terms(text: str, known: Known) -> list[FactorTerm]:
    terms = []
    for word in words(re.sub(r"\s*([#@])\s*", r"\1", text)):
        main, after = partition(word, "@")
        within = () if after is None else tuple(_piece(part, known) for part in split(after, "#"))
        if any(piece.is_named or not piece.factor for piece in within):
            raise UserError(
                f"After the @ of {word} there can be only categorical covariates, with no operator."
            )
        blocks = [[_piece(part, known) for part in split(block, "#")] for block in split(main, "##")]
        names = [piece.variable for block in (*blocks, within) for piece in block if piece.factor]
        if len(set(names)) < len(names) or len(blocks) > MOST_FACTORS:
            raise UserError(f"{word} names a variable twice, or too many variables.")
        for size in range(1, len(blocks) + 1):
            crossed = (
                tuple(piece for block in some for piece in block) for some in combinations(blocks, size)
            )
            terms += [FactorTerm(pieces, within) for pieces in crossed]
    return terms


def parse_plain_terms(text: str, known: Known, advice: str) -> list[FactorTerm]:
    """Terms without operators or @. `advice` says what to do instead."""
    terms = parse_factor_terms(text, known)
    if any(term.within or any(piece.is_named for piece in term.pieces) for term in terms):
        raise UserError(f"Contrast operators and @ cannot be used here. {advice}")
    return terms


def covariate_named(word: str, known: Known) -> str:
    starting = [word] if word in known else [name for name in known if word and name.startswith(word)]
    if len(starting) > 1:
        raise UserError(f"{word} could mean {listed(starting, 'or')}.", Code.NOT_FOUND)
    if not starting:
        names = [name for name in known if name != EQUATIONS]
        hint = suggest(word, names) or f" It has {listed(names) or 'none'}."
        raise UserError(f"{word or 'An empty name'} is not a covariate of the model.{hint}", Code.NOT_FOUND)
    return starting[0]


def _piece(text: str, known: Known) -> Piece:
    if text.startswith("{") and text.endswith("}"):
        return _custom(words(text[1:-1]) or [""], known)
    operator, _, word = text.rpartition(".")
    name = covariate_named(word, known)
    if operator == "c":
        return Piece(name, None)
    factor, found = _factor(name, known), _OPERATOR.fullmatch(operator)
    if not found:
        raise UserError(
            f"{text} is not understood. The operators are {', '.join(f'{o}.' for o in sorted(OPERATORS))}"
        )
    kind, chosen = found["kind"].removeprefix("i"), found["chosen"] or ""
    base = float(found["base"]) if found["base"] not in (None, "n") else None
    if base is not None and (base not in factor.levels or kind not in ("", "r")):
        raise UserError(f"In {text} the reference must be a level of {name}, and goes only with r.")
    return Piece(name, factor, kind, parse_numlist(chosen[1:-1] if "(" in chosen else chosen), base)


def _factor(name: str, known: Known) -> CategoricalVariable:
    factor = known[name]
    if factor is None:
        raise UserError(f"{name} is continuous in the model. To use its levels, fit it as i.{name}.")
    return factor


def _custom(typed: list[str], known: Known) -> Piece:
    name = covariate_named(typed[0], known)
    factor, weights = _factor(name, known), [parse_number(word) for word in typed[1:]]
    if len(weights) > len(factor.levels) or not any(weights):
        raise UserError(f"Give a weight for each of the {len(factor.levels)} levels of {name}.")
    if abs(sum(weights)) > 1e-9 * max(map(abs, weights)):
        raise UserError(f"The weights of {name} must add up to zero, not to {sum(weights):g}.")
    return Piece(name, factor, custom=(*weights, *[0.0] * (len(factor.levels) - len(weights))))
