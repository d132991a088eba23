"""Estimates derived from the coefficients, as margins, contrast and pwcompare show and store them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, StoredValue
from engine.errors import counted
from engine.inference.coefficient_table import TableStyle, inference_numbers, number_cells, table_rows
from engine.inference.estimates import Estimates
from engine.inference.wald import degrees_for, independent_rows
from engine.output.table import Cell
from engine.postestimation.estimability import NOT_ESTIMABLE, NOT_FINITE
from engine.postestimation.multiplicity import Family

COMPARISON_METHODS = {
    "noadjust": "No adjustment",
    "bonferroni": "Bonferroni",
    "sidak": "Šidák",
    "scheffe": "Scheffé",
}
REFERENCE = "(reference)"
UNDEFINED = "(no value)"
_REASONS = {
    NOT_ESTIMABLE: "Not estimable: it rests on a cell with no subjects, or on a term that was omitted.",
    NOT_FINITE: "Not finite: it rests on a coefficient that has no finite estimate.",
    UNDEFINED: "No value: the prediction is missing or too large for some rows.",
}
STATA_NOT_ESTIMABLE = 8


@dataclass(frozen=True, eq=False)
class Effect:
    name: str  # Its column in r(b).
    value: float
    gradient: Floats  # By all the coefficients.
    problem: str = ""  # Shown in place of the numbers.


@dataclass(frozen=True)
class Adjustment:
    method: str = "noadjust"
    across_terms: bool = False

    def families(self, estimates: Estimates, terms: Sequence[Sequence[Effect]]) -> list[Family]:
        """The family of comparisons that each term is judged in."""
        if self.across_terms:
            return [self._family(estimates, [effect for term in terms for effect in term])] * len(terms)
        return [self._family(estimates, term) for term in terms]

    def footnotes(self, family: Family) -> tuple[str, ...]:
        if self.method == "noadjust":
            return ()
        comparisons = counted(family.count, "comparison")
        size = f"{family.rank} df" if self.method == "scheffe" else comparisons
        return (f"P-values and intervals are adjusted for {size} ({COMPARISON_METHODS[self.method]}).",)

    def stored(self, suffix: str = "") -> dict[str, StoredValue]:
        stored = {"mcmethod": self.method, "mctitle": COMPARISON_METHODS[self.method]}
        stored |= {"mcadjustall": "adjustall"} if self.across_terms else {}
        return {name + suffix: value for name, value in stored.items()}

    def _family(self, estimates: Estimates, effects: Sequence[Effect]) -> Family:
        usable = [effect for effect in effects if not effect.problem]
        rank = len(independent(estimates, usable)) if self.method == "scheffe" else len(usable)
        return Family(self.method, len(usable), rank)


def gradients_of(estimates: Estimates, effects: Sequence[Effect]) -> Floats:
    return np.array([effect.gradient for effect in effects]).reshape(len(effects), len(estimates.b))


def independent(estimates: Estimates, effects: Sequence[Effect]) -> list[Effect]:
    """The effects that the earlier ones do not imply."""
    return [effects[place] for place in independent_rows(estimates, gradients_of(estimates, effects))]


def numbers_of(
    estimates: Estimates, effects: Sequence[Effect], family: Family, level: float, *, as_ratio: bool = False
) -> Floats:
    """A row for each effect, with the columns TABLE_ROWS."""
    gradients = gradients_of(estimates, effects)
    variance = np.einsum("ij,ij->i", gradients @ estimates.V, gradients)
    b, degrees = _values(effects), degrees_for(estimates, gradients)
    error = np.sqrt(np.where((variance > 0) & ~np.isnan(b), variance, np.nan))
    with np.errstate(all="ignore"):
        p = family.p_values((b / error) ** 2, degrees=degrees)
    critical = family.critical_values(level, degrees)
    return inference_numbers(b, error, p=p, critical=critical, as_ratio=as_ratio, degrees=degrees).T


def effect_cells(effect: Effect, numbers: Floats, style: TableStyle) -> tuple[Cell, ...]:
    if effect.problem:
        return (effect.problem,)
    return (float(numbers[0]), "(fixed)") if np.isnan(numbers[1]) else number_cells(numbers.tolist(), style)


def reasons(effects: Iterable[Effect]) -> tuple[str, ...]:
    """Footnotes for what is shown in place of numbers."""
    problems = {effect.problem for effect in effects}
    return tuple(reason for problem, reason in _REASONS.items() if problem in problems)


def stored_effects(
    estimates: Estimates, effects: Sequence[Effect], numbers: Floats, gradient_name: str, suffix: str = ""
) -> dict[str, StoredValue]:
    """r(b), r(V), r(error), r(table) and the gradient. What cannot be estimated is missing, never zero."""
    names, b = [effect.name for effect in effects], _values(effects)
    lost, gradients = np.isnan(b), gradients_of(estimates, effects)
    variance = np.where(lost | lost[:, None], np.nan, gradients @ estimates.V @ gradients.T)
    return {
        f"b{suffix}": Matrix.of(b, columns=names),
        f"V{suffix}": Matrix.of(variance, names, names),
        f"error{suffix}": Matrix.of(STATA_NOT_ESTIMABLE * lost, columns=names),
        f"table{suffix}": Matrix.of(numbers.T, table_rows(estimates.degrees_of_freedom), names),
        gradient_name: Matrix.of(gradients, names, estimates.names),
    }


def _values(effects: Sequence[Effect]) -> Floats:
    return np.array([np.nan if effect.problem in _REASONS else effect.value for effect in effects], float)
