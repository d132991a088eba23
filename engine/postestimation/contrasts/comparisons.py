"""The contrasts of a term, their Wald tests, and the pairwise comparisons of its cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.inference.wald import ChiSquaredTest, wald_test_of
from engine.postestimation.contrasts.equations import Equation, across_equations
from engine.postestimation.contrasts.operators import Weighting
from engine.postestimation.contrasts.terms import EQUATIONS, FactorTerm, Piece
from engine.postestimation.effects import Effect, gradients_of, independent

MOST_COMPARISONS = 2_000

Choice = Sequence[tuple[Piece, Weighting]]


@dataclass(frozen=True, eq=False)
class Comparison:
    label: str
    effect: Effect
    test: str = ""  # Comparisons with the same text here are tested together.


@dataclass(frozen=True, eq=False)
class TermInEquations:
    """A term in one equation, or in all the events' main equations if it has _eqns in it."""

    term: FactorTerm
    equations: Sequence[Equation]
    prefix: str = ""  # Of the names in r(b).

    def contrasts(self) -> list[Comparison]:
        term, found = self.term, []
        offered = [(piece, piece.contrasts()) for piece in term.pieces if piece.factor]
        offered += [(piece, piece.levels()) for piece in term.within]
        for choice in self._choices(offered):
            count = len(choice) - len(term.within)
            compared, within = choice[:count], choice[count:]
            name = "@".join(filter(None, [_name(compared, self._slopes), _name(within)]))
            named = [pair for pair in compared if pair[0].is_named]
            effect = self._effect(name, [choice])
            found.append(Comparison(_label(compared, within) or "Slope", effect, _label(named, within)))
        return found

    def cells(self) -> list[Effect]:
        return [self._effect(_name(cell, self._slopes), [cell]) for cell in self._cells()]

    def pairs(self) -> list[Comparison]:
        cells = self._cells()
        if len(cells) < 2:
            raise UserError(f"{self.term} has only one level, so there is nothing to compare.")
        _check_size(math.comb(len(cells), 2), self.term)
        found = []
        for first, second in combinations(cells, 2):
            both = [
                (p, replace(b, name=f"{b.name}vs{a.name}"))
                for (p, a), (_, b) in zip(first, second, strict=True)
            ]
            texts = (" × ".join(weighting.label for _, weighting in cell) for cell in (second, first))
            label = " vs ".join(f"({text})" if len(first) > 1 else text for text in texts)
            found.append(Comparison(label, self._effect(_name(both, self._slopes), [second, first])))
        return found

    @property
    def _slopes(self) -> list[str]:
        return [piece.variable for piece in self.term.pieces if not piece.factor]

    def _cells(self) -> list[Choice]:
        return self._choices([(piece, piece.levels()) for piece in self.term.pieces if piece.factor])

    def _choices(self, offered: Sequence[tuple[Piece, list[Weighting]]]) -> list[Choice]:
        _check_size(math.prod(len(some) for _, some in offered), self.term)
        return list(product(*([(piece, one) for one in some] for piece, some in offered)))

    def _effect(self, name: str, choices: Sequence[Choice]) -> Effect:
        """The effect of the first choice, less the second if there is one."""
        signed = []
        for sign, choice in zip((1, -1), choices, strict=False):
            weights = {piece.variable: weighting.weights for piece, weighting in choice}
            signed.append((sign * weights.pop(EQUATIONS, np.ones(1)), weights))
        return across_equations(self.equations, signed, self.prefix + name, self._slopes)


def joint_wald_test(estimates: Estimates, effects: Sequence[Effect]) -> ChiSquaredTest:
    """Test that all the effects are zero. The statistic is missing if any cannot be estimated."""
    kept = [] if any(effect.problem for effect in effects) else independent(estimates, effects)
    return wald_test_of(estimates, np.array([effect.value for effect in kept]), gradients_of(estimates, kept))


def _check_size(count: int, term: FactorTerm) -> None:
    if count > MOST_COMPARISONS:
        raise UserError(
            f"{term} gives {count:,} comparisons; there may be {MOST_COMPARISONS:,}.", Code.TOO_LARGE
        )


def _name(choice: Choice, slopes: Sequence[str] = ()) -> str:
    return "#".join([*(f"{w.name}.{piece.variable}" for piece, w in choice), *(f"c.{s}" for s in slopes)])


def _label(compared: Choice, within: Choice) -> str:
    texts = [weighting.label for _, weighting in compared]
    main = " × ".join(f"({text})" for text in texts) if len(texts) > 1 else "".join(texts)
    where = " × ".join(weighting.label for _, weighting in within)
    return f"{main}, within {where}" if main and where else main or (where and f"Within {where}")
