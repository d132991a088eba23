"""Expanding terms into a Design: finding the levels, the reference levels and the empty cells."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, product

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.column import text_codes
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed, name_rows
from engine.language.design import CategoricalVariable, Coefficient, Design, Part, Status
from engine.language.terms import Factor, Term

MOST_LEVELS = 1_000
MOST_COEFFICIENTS = 2_000


def expand_terms(terms: tuple[Term, ...], data: Dataset, rows: Ints) -> Design:
    """`rows` are the positions of the estimation sample, in which no covariate is missing."""
    mentions: dict[str, list[Factor]] = {}
    for factor in (factor for term in terms for factor in term.factors if factor.categorical):
        mentions.setdefault(factor.variable, []).append(factor)
    factors = {name: _categorical(name, uses, data, rows) for name, uses in mentions.items()}
    sizes = (math.prod(len(_levels(f, factors)) for f in term.factors) for term in terms)
    if sum(sizes) > MOST_COEFFICIENTS:
        raise UserError(f"The model has more than {MOST_COEFFICIENTS:,} coefficients.", Code.TOO_LARGE)
    levels_only = Design(factors=factors)
    values = {name: levels_only.values_of(name, data, rows) for name in factors}
    keys = {term.key for term in terms} | {()}
    coefficients = (c for term in terms for c in _coefficients(term, keys, factors, values, data))
    return Design(tuple({c.name: c for c in coefficients}.values()), factors)


def _categorical(name: str, uses: list[Factor], data: Dataset, rows: Ints) -> CategoricalVariable:
    column = data[name]
    if column.is_text:
        labels, codes = text_codes(column.values[rows])
        levels, counts = np.arange(1.0, len(labels) + 1), np.bincount(codes)
    else:
        values = column.values[rows]
        if (wrong := (values < 0) | (values != np.floor(values))).any():
            raise UserError(
                f"{name} is used as categorical, but has negative or fractional values in "
                f"{name_rows(rows[wrong])}. Recode it, or use it as continuous (c.{name}).",
                Code.BAD_DATA,
            )
        levels, counts = np.unique(values, return_counts=True)
        labels = [data.show(name, level) for level in levels[: MOST_LEVELS + 1]]
    if len(levels) > MOST_LEVELS:
        raise UserError(
            f"{name} has {len(levels):,} different values, and a categorical variable may have "
            f"{MOST_LEVELS:,}. If it is a measurement, use it as a continuous number.",
            Code.TOO_LARGE,
        )
    # Naming single levels, as in 1.drug, asks for just those indicators.
    usual = "n" if all(use.levels for use in uses) else "first"
    rules = list(dict.fromkeys(use.base for use in uses if use.base)) or [usual]
    # The number of a text's level depends on the rows used, so a reference can be named by its label.
    by_label = {f'"{label}"': f"#{i + 1}" for i, label in enumerate(labels)}
    bases = {_base_level(name, by_label.get(rule, rule), levels, counts) for rule in rules}
    if len(bases) > 1:
        typed = listed([Factor(name, categorical=True, base=rule) for rule in rules])
        raise UserError(
            f"{name} is given more than one reference level: {typed}. Give one, and it holds in every term."
        )
    return CategoricalVariable(tuple(levels.tolist()), tuple(labels), bases.pop(), column.is_text)


def _base_level(name: str, rule: str, levels: Floats, counts: Ints) -> float | None:
    if rule == "n":
        return None
    places = {"first": 0, "last": len(levels) - 1, "freq": int(counts.argmax())}
    places |= {f"#{i + 1}": i for i in range(len(levels))} | {f"{v:.0f}": i for i, v in enumerate(levels)}
    if rule not in places:
        known = listed([f"{level:.0f}" for level in levels])
        raise UserError(
            f"The reference level {rule} of {name} is not in the rows used, which have {known}.",
            Code.NOT_FOUND,
        )
    return float(levels[places[rule]])


def _levels(factor: Factor, factors: Mapping[str, CategoricalVariable]) -> tuple[float | None, ...]:
    return (factor.levels or factors[factor.variable].levels) if factor.categorical else (None,)


def _coefficients(
    term: Term,
    keys: set[tuple[tuple[str, bool], ...]],
    factors: Mapping[str, CategoricalVariable],
    values: Mapping[str, Floats],
    data: Dataset,
) -> Iterator[Coefficient]:
    heading = " × ".join(data[factor.variable].caption for factor in term.factors)
    for levels in product(*(_levels(factor, factors) for factor in term.factors)):
        parts = tuple(Part(f.variable, level) for f, level in zip(term.factors, levels, strict=True))
        cell = [(part.variable, part.level) for part in parts if part.level is not None]
        status: Status = "estimated"
        if _is_base(term, parts, keys, factors):
            status = "base"
        elif cell and not np.logical_and.reduce([values[name] == level for name, level in cell]).any():
            status = "empty"
        label = " × ".join(_level_label(factors[name], level) for name, level in cell)
        yield Coefficient(_name(parts), parts, status=status, heading=heading, level_label=label)


def _is_base(
    term: Term,
    parts: tuple[Part, ...],
    keys: set[tuple[tuple[str, bool], ...]],
    factors: Mapping[str, CategoricalVariable],
) -> bool:
    """A cell is a reference if removing some factors that are at their base leaves a term of the model."""
    at_base = [i for i, p in enumerate(parts) if p.level is not None and p.level == factors[p.variable].base]
    return any(
        Term(tuple(f for i, f in enumerate(term.factors) if i not in removed)).key in keys
        for size in range(1, len(at_base) + 1)
        for removed in combinations(at_base, size)
    )


def _level_label(factor: CategoricalVariable, level: float) -> str:
    return factor.labels[factor.levels.index(level)] if level in factor.levels else f"{level:.0f}"


def _name(parts: tuple[Part, ...]) -> str:
    marked = len(parts) > 1
    return "#".join(f"c.{part}" if marked and part.level is None else str(part) for part in parts)
