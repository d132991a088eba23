"""Every margin that a command asks for: effects by terms by responses by at() by groups by levels."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.data.groups import Groups
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.language.design import Part
from engine.postestimation.at_values import Covariates, Setting
from engine.postestimation.contrasts.terms import FactorTerm
from engine.postestimation.effects import REFERENCE, Effect
from engine.postestimation.margins.averages import Average, Averager
from engine.postestimation.margins.response import Population, Response

MOST_MARGINS = 2_000
STATISTIC_LABELS = {"asobserved": "As observed", "asbalanced": "Balanced"}


@dataclass(frozen=True)
class Dimension:
    kind: Literal["effect", "response", "time", "at", "over", "level"]
    name: str  # As marginsplot's options take it.
    caption: str


@dataclass(frozen=True)
class Value:
    text: str
    number: float | None = None  # Only on a continuous scale.


@dataclass(frozen=True, eq=False)
class Margin:
    term: int
    place: Mapping[Dimension, Value]
    effect: Effect
    equation: str  # With `parts`, what names it once it is posted.
    parts: tuple[Part, ...]
    size: float  # The number of rows.


@dataclass(frozen=True, eq=False)
class Request:
    estimates: Estimates
    data: Dataset
    responses: Sequence[Response]
    samples: Mapping[int, tuple[Ints, Floats | None]]  # The rows of each outcome, and their weights.
    terms: Sequence[FactorTerm]  # One with no pieces is the overall margin.
    settings: Sequence[Setting]
    groups: Groups  # Its codes are for all the rows of the data.
    slopes: Sequence[str] = ()
    at_means: bool = False
    balanced: bool = False

    def covariates(self, outcome: int, group: int | None = None) -> Covariates:
        rows, weights = self.samples[outcome]
        whole = Covariates(self.estimates.model.outcomes()[outcome].designs, self.data, rows, weights)
        is_whole = group is None or not self.groups.names
        return whole if is_whole else whole.among(self.groups.codes[rows] == group)

    @property
    def by_outcome(self) -> list[Covariates]:
        """Each outcome's covariates, over all the groups."""
        return [self.covariates(outcome) for outcome in self.samples]

    def fixed(self, covariates: Covariates, choices: Mapping[str, float | str]) -> dict[Part, float]:
        values = Setting(choices).part_values(covariates, "mean" if self.at_means else "asobserved")
        for name in covariates.names if self.balanced else ():
            if name not in choices and (factor := covariates.factor(name)):
                values |= {Part(name, level): 1 / len(factor.levels) for level in factor.levels}
        return values

    def size_of(self, covariates: Covariates) -> float:
        if self.estimates.model.weight_kind() == "fweight" and covariates.weights is not None:
            return float(covariates.weights.sum())
        return len(covariates.rows)


def compute_margins(request: Request, monitor: Monitor) -> list[Margin]:
    """The margins in Stata's order: the effect changes most slowly, and the levels of a term fastest."""
    cells = [list(product(*(piece.levels() for piece in term.pieces))) for term in request.terms]
    groups = range(len(request.groups))
    outer = list(product(range(len(request.responses)), range(len(request.settings)), groups))
    total = len(outer) * sum(map(len, cells)) * max(len(request.slopes), 1)
    if total > MOST_MARGINS:
        raise UserError(f"That is {total:,} margins, and there may be {MOST_MARGINS:,}.", Code.TOO_LARGE)
    averagers = [Averager(request.estimates, request.data, response) for response in request.responses]
    populations = {
        (outcome, group): Population(request.covariates(outcome, group))
        for outcome, group in product(request.samples, groups)
    }
    margins: list[Margin] = []
    done = 0
    for slope, (number, term) in product(request.slopes or [""], enumerate(request.terms)):
        for (response, setting, group), cell in product(outer, cells[number]):
            monitor.progress(done := done + 1, total)
            averager = averagers[response]
            population = populations[averager.response.outcome, group]
            levels = {piece.variable: level.number for piece, level in zip(term.pieces, cell, strict=True)}
            needed = {*levels, *filter(None, [slope])}
            if not len(population.rows) or not needed <= {*population.covariates.names}:
                continue  # Another event has these.
            place, parts = _place(request, response, setting, group, levels, population.covariates)
            fixed = request.fixed(population.covariates, {**request.settings[setting].choices, **levels})
            size = request.size_of(population.covariates)
            for equation, label, average in _averages(averager, population.changing(fixed), slope):
                effect = _effect(averager, equation, parts, average)
                of_slope = {Dimension("effect", "_deriv", "Effect of"): Value(label)} if slope else {}
                margins.append(Margin(number, of_slope | place, effect, equation, parts, size))
    order = {equation: place for place, equation in enumerate(dict.fromkeys(m.equation for m in margins))}
    return sorted(margins, key=lambda margin: order[margin.equation])


def _averages(
    averager: Averager, population: Population, slope: str
) -> Iterator[tuple[str, str, Average | None]]:
    """The name and label of each effect of `slope`, with its average; None for the reference level."""
    covariates = population.covariates
    if not slope:
        yield "", "", averager.mean(population)
    elif factor := covariates.factor(slope):
        means = {
            level: averager.mean(population.changing(Setting({slope: level}).part_values(covariates)))
            for level in factor.levels
        }
        base = factor.levels[0] if factor.base is None else factor.base
        for level, label in zip(factor.levels, factor.labels, strict=True):
            text = f"{covariates.data[slope].caption}: {label} vs {covariates.shown(slope, base)}"
            change = None if level == base else averager.difference(means[level], means[base])
            yield str(Part(slope, level)), text, change
    else:
        yield slope, covariates.data[slope].caption, averager.slope(population, slope)


def _effect(averager: Averager, equation: str, parts: Sequence[Part], average: Average | None) -> Effect:
    name = ":".join(filter(None, [equation, "#".join(map(str, parts))])) or "_cons"
    if average is None:
        return Effect(name, 0.0, np.zeros(len(averager.estimates.b)), REFERENCE)
    return averager.effect(name, average)


def _place(
    request: Request,
    response: int,
    setting: int,
    group: int,
    levels: Mapping[str, float],
    covariates: Covariates,
) -> tuple[dict[Dimension, Value], tuple[Part, ...]]:
    data, own = request.data, request.responses[response]
    place = {Dimension("response", "_predict", "Prediction"): Value(own.label)}
    if any(other.time is not None for other in request.responses):
        time = Value("") if own.time is None else Value(f"{own.time:g}", own.time)
        place[Dimension("time", "_time", "Time")] = time
    parts = [Part("_predict", response + 1)] if len(request.responses) > 1 else []
    if len(request.settings) > 1:
        parts.append(Part("_at", setting + 1))
    for name in dict.fromkeys(name for one in request.settings for name in one.choices if name not in levels):
        place[Dimension("at", name, data[name].caption)] = _at_value(request, setting, name)
    for name in request.groups.names:
        value = data[name].values[request.groups.first_rows[group]]
        place[Dimension("over", name, f"Among: {data[name].caption}")] = Value(data.show(name, value))
        parts.append(Part(name, _level_number(data, request.groups, name, value)))
    for name, level in levels.items():
        place[Dimension("level", name, data[name].caption)] = Value(covariates.shown(name, level))
        parts.append(Part(name, level))
    return place, tuple(parts)


def _at_value(request: Request, setting: int, name: str) -> Value:
    designs = [design for own in request.by_outcome for design in own.designs]
    covariates = Covariates(designs, request.data, np.empty(0, np.int64))
    factor = covariates.factor(name)
    usual = "asbalanced" if factor and request.balanced else "mean" if request.at_means else "asobserved"
    choice = request.settings[setting].choices.get(name, usual)
    if isinstance(choice, str):
        return Value(STATISTIC_LABELS.get(choice, choice))
    return Value(covariates.shown(name, choice), None if factor else choice)


def _level_number(data: Dataset, groups: Groups, name: str, value: float | str) -> float:
    """The value itself if all are fit to be levels; otherwise its place among them, from 1."""
    values = sorted(set(data[name].values[groups.first_rows].tolist()))
    whole = not data[name].is_text and all(v >= 0 and v == math.floor(v) for v in values)
    return float(value) if whole else values.index(value) + 1.0
