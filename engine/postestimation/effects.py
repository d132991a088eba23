"""Estimates derived from the coefficients, as margins, contrast and pwcompare show and store them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, StoredValue
from engine.inference.coefficient_table import TABLE_ROWS, TableStyle
from engine.inference.estimates import Estimates
from engine.inference.wald import rank_of
from engine.output.table import Cell, Heading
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
        """One for each term."""
        if self.across_terms:
            return [self._family(estimates, [effect for term in terms for effect in term])] * len(terms)
        return [self._family(estimates, term) for term in terms]

    def footnotes(self, family: Family) -> tuple[str, ...]:
        if self.method == "noadjust":
            return ()
        comparisons = f"{family.count} comparison{'s' * (family.count != 1)}"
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


def variance_of(estimates: Estimates, effects: Sequence[Effect]) -> Floats:
    gradients = gradients_of(estimates, effects)
    return gradients @ estimates.V @ gradients.T


def independent(estimates: Estimates, effects: Sequence[Effect]) -> list[Effect]:
    """Those that the earlier ones do not imply."""
    scaled = gradients_of(estimates, effects) * np.sqrt(np.maximum(np.diag(estimates.V), 0))
    kept: list[int] = []
    for place in range(len(effects)):
        trial = scaled[[*kept, place]]
        kept += [place] * (rank_of(trial @ trial.T) == len(trial))
    return [effects[place] for place in kept]


def numbers_of(
    estimates: Estimates, effects: Sequence[Effect], family: Family, level: float, *, as_ratio: bool = False
) -> Floats:
    """A row for each effect, with the columns TABLE_ROWS."""
    gradients, critical = gradients_of(estimates, effects), family.critical_value(level)
    variance = np.einsum("ij,ij->i", gradients @ estimates.V, gradients)
    b = _values(effects)
    error = np.sqrt(np.where((variance > 0) & ~np.isnan(b), variance, np.nan))
    with np.errstate(all="ignore"):
        z = b / error
        estimate, low, high = (
            np.exp(v) if as_ratio else v for v in (b, *(b + k * error for k in (-critical, critical)))
        )
        columns = [estimate, estimate * error if as_ratio else error, z, family.p_values(z**2), low, high]
    numbers = np.column_stack([*columns, np.tile([np.nan, critical, as_ratio], (len(b), 1))])
    return np.where(np.isinf(numbers), np.nan, numbers)


def number_headings(estimate: str, style: TableStyle) -> tuple[Heading, ...]:
    span = f"{style.level:g}% conf. interval"
    tests = (Heading("z", style.statistic_format), Heading("P>|z|", style.p_format))
    limits = tuple(Heading(end, style.estimate_format, span) for end in ("Lower", "Upper"))
    first = (Heading(estimate, style.estimate_format), Heading("Std. err.", style.estimate_format))
    return (*first, *tests * style.tests, *limits * style.intervals)


def number_cells(effect: Effect, numbers: Floats, style: TableStyle) -> tuple[Cell, ...]:
    estimate, error, z, p, low, high = numbers[:6].tolist()
    if effect.problem or np.isnan(error):
        return (effect.problem,) if effect.problem else (estimate, "(fixed)")
    return (estimate, error, *(z, p) * style.tests, *(low, high) * style.intervals)


def reasons(effects: Iterable[Effect]) -> tuple[str, ...]:
    """Footnotes for what is shown in place of numbers."""
    problems = {effect.problem for effect in effects}
    return tuple(reason for problem, reason in _REASONS.items() if problem in problems)


def stored_effects(
    estimates: Estimates, effects: Sequence[Effect], numbers: Floats, gradient_name: str, suffix: str = ""
) -> dict[str, StoredValue]:
    """r(b), r(V), r(error), r(table) and the gradient. What cannot be estimated is missing, never zero."""
    names, b = [effect.name for effect in effects], _values(effects)
    lost = np.isnan(b)
    variance = np.where(lost | lost[:, None], np.nan, variance_of(estimates, effects))
    return {
        f"b{suffix}": Matrix.of(b, columns=names),
        f"V{suffix}": Matrix.of(variance, names, names),
        f"error{suffix}": Matrix.of(STATA_NOT_ESTIMABLE * lost, columns=names),
        f"table{suffix}": Matrix.of(numbers.T, TABLE_ROWS, names),
        gradient_name: Matrix.of(gradients_of(estimates, effects), names, estimates.names),
    }


def _values(effects: Sequence[Effect]) -> Floats:
    return np.array([np.nan if effect.problem in _REASONS else effect.value for effect in effects], float)
