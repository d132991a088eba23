"""The at() grammar: at(age=60 stage=(1 2 3)), at((median) _continuous (base) _factor)."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.centiles import percentiles
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed, suggest
from engine.language.binding import blaming
from engine.language.design import CategoricalVariable, Design, Part, part_values
from engine.language.numlist import parse_numlist
from engine.language.scanning import is_enclosed, masked, unquote, words
from engine.language.varlist import expand_varlist, one_variable

MOST_SETTINGS = 1_000
_PERCENTS = {"median": 50, "min": 0, "max": 100} | {f"p{percent}": percent for percent in range(1, 100)}
_TOKEN = re.compile(r'\(\0*\)|`"\0*"\'|"\0*"|=|[^\s=()"]+')


@dataclass(frozen=True, eq=False)
class Covariates:
    """A model's covariates, and the rows that their statistics come from."""

    designs: Sequence[Design]
    data: Dataset
    rows: Ints
    weights: Floats | None = None
    overall: "Covariates | None" = None  # For omean and its like, where `rows` are one group of the sample.

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for design in self.designs for name in design.variables))

    def factor(self, name: str) -> CategoricalVariable | None:
        return next((design.factors[name] for design in self.designs if name in design.factors), None)

    def parts(self, name: str) -> tuple[Part, ...]:
        """Each level of a factor, and the variable itself if some term takes it as continuous."""
        factor = self.factor(name)
        levels = [Part(name, level) for level in factor.levels] if factor else []
        continuous = any(Part(name) in c.parts for design in self.designs for c in design.coefficients)
        return (*levels, Part(name)) if continuous else tuple(levels)

    def values(self, name: str) -> Floats:
        design = next((design for design in self.designs if name in design.factors), Design())
        return design.values_of(name, self.data, self.rows)

    def among(self, members: Ints | Mask) -> "Covariates":
        """The covariates of one group of these rows."""
        weights = None if self.weights is None else self.weights[members]
        return replace(self, rows=self.rows[members], weights=weights, overall=self)

    def shown(self, name: str, value: float) -> str:
        factor = self.factor(name)
        return factor.labels[factor.levels.index(value)] if factor else self.data.show(name, value)


@dataclass(frozen=True)
class Setting:
    """For each covariate that at() fixes, a number or the name of a statistic. The others are absent."""

    choices: Mapping[str, float | str]

    def part_values(self, covariates: Covariates, otherwise: str = "asobserved") -> dict[Part, float]:
        """The value of each part that is fixed. That of a level is its share, from 0 to 1."""
        values: dict[Part, float] = {}
        for name in covariates.names:
            choice = self.choices.get(name, otherwise)
            if choice != "asobserved":
                values |= _fixed(name, choice, covariates)
        return values


def at_settings(texts: Sequence[str], covariates: Covariates, *, observed: bool = False) -> list[Setting]:
    """The settings of all of a command's at() options; without any, one that fixes nothing."""
    with blaming("at", "at()"):
        settings = [one for text in texts for one in parse_at(text, covariates, observed=observed)]
    return settings or [Setting({})]


def parse_at(text: str, covariates: Covariates, *, observed: bool = False) -> list[Setting]:
    """One setting for each combination of the values; the first variable changes most slowly.

    `observed` allows the statistic asobserved.
    """
    tokens = [text[slice(*found.span())] for found in _TOKEN.finditer(masked(text))]
    statistics: dict[str, str] = {}
    lists: dict[str, tuple[float, ...]] = {}
    statistic, unused = "mean", ""
    while tokens:
        token = tokens.pop(0)
        if token == "=":
            raise UserError("An equals sign needs a covariate before it, as in age=60.")
        if is_enclosed(token):
            _refuse_unused(unused)
            statistic = unused = _statistic(token[1:-1].strip(), observed)
        elif tokens[:1] == ["="]:
            name = _covariate(token, covariates)
            if name in lists:
                raise UserError(f"{name} is set twice. For several values write {name}=(1 2).")
            lists[name] = _values(name, _take_value(tokens), covariates)
        else:
            statistics |= dict.fromkeys(_selected(token, statistic, covariates), statistic)
            unused = ""
    _refuse_unused(unused)
    if math.prod(map(len, lists.values())) > MOST_SETTINGS:
        raise UserError(f"The values give more than {MOST_SETTINGS:,} combinations.", Code.TOO_LARGE)
    return [Setting({**statistics, **dict(zip(lists, row, strict=True))}) for row in product(*lists.values())]


def _refuse_unused(statistic: str) -> None:
    if statistic:
        raise UserError(f"Name the covariates after ({statistic}), or write ({statistic}) _all.")


def _statistic(word: str, observed: bool) -> str:
    known = ["mean", "zero", "base", *_PERCENTS]
    known += [f"o{name}" for name in ("mean", *_PERCENTS)] + (["asobserved"] if observed else [])
    word = {"means": "mean", "omeans": "omean", "zeros": "zero", "med": "median"}.get(word, word)
    word = "asobserved" if len(word) >= 5 and "asobserved".startswith(word) else word
    if word not in known:
        raise UserError(
            f"({word}) is not a statistic here. Use mean, median, min, max, p1 to p99, zero or base. "
            "Several values go after an equals sign, as in stage=(1 2 3)."
        )
    return word


def _take_value(tokens: list[str]) -> str:
    """Remove the equals sign and its value, which may be a range without parentheses: 40(10)70."""
    ranged = len(tokens) > 3 and is_enclosed(tokens[2]) and re.match(r"\(\s*[-+.\d]", tokens[2])
    count = 4 if ranged else 2
    value = "".join(tokens[1:count])
    del tokens[:count]
    return value


def _covariate(word: str, covariates: Covariates) -> str:
    names = covariates.names
    word = re.sub(r"^[ic]\.", "", word)
    if not any(name.startswith(word) for name in covariates.data.names):
        raise UserError(f"There is no variable {word}.{suggest(word, names)}", Code.NOT_FOUND)
    name = one_variable(word, covariates.data)
    if name not in names:
        has = f"Its covariates are {listed(names)}." if names else "It has none."
        raise UserError(f"{name} is not a covariate of the model. {has}", Code.NOT_FOUND)
    return name


def _selected(word: str, statistic: str, covariates: Covariates) -> list[str]:
    factors = [name for name in covariates.names if covariates.factor(name)]
    continuous = [name for name in covariates.names if name not in factors]
    suited = {"base": factors, "mean": covariates.names, "omean": covariates.names}.get(statistic, continuous)
    suited = covariates.names if statistic in ("zero", "asobserved") else suited
    groups = {"_all": suited, "_continuous": continuous, "_factor": factors}
    chosen = next((list(names) for key, names in groups.items() if word[1:] and key.startswith(word)), None)
    if chosen is None:
        several = re.search(r"[-*?~]", word)
        named = expand_varlist(word, covariates.data) if several else (word,)
        chosen = [_covariate(name, covariates) for name in named]
    if wrong := [name for name in chosen if name not in suited]:
        kind = "categorical" if statistic == "base" else "continuous"
        raise UserError(f"({statistic}) is for {kind} covariates, not for {listed(wrong)}.")
    return chosen


def _values(name: str, text: str, covariates: Covariates) -> tuple[float, ...]:
    text = text[1:-1] if is_enclosed(text) else text
    factor = covariates.factor(name)
    if factor and '"' in text:
        level_of = dict(zip(factor.labels, factor.levels, strict=True))
        typed: Sequence[float | str] = [
            value
            for word in words(text)
            for value in ([level_of.get(unquote(word), word)] if '"' in word else parse_numlist(word))
        ]
    else:
        typed = parse_numlist(text)
    if not typed:
        raise UserError(f"Give a value after {name}=.")
    if factor and (unknown := [value for value in typed if value not in factor.levels]):
        pairs = zip(factor.levels, factor.labels, strict=True)
        known = [f"{v:.0f}" if label == f"{v:.0f}" else f'{v:.0f} "{label}"' for v, label in pairs]
        first = unknown[0] if isinstance(unknown[0], str) else f"{unknown[0]:g}"
        raise UserError(f"{name} has no level {first} in the model. Its levels are {listed(known)}.")
    return tuple(map(float, typed))


def _fixed(name: str, choice: float | str, covariates: Covariates) -> dict[Part, float]:
    parts, factor = covariates.parts(name), covariates.factor(name)
    if choice == "zero":
        return dict.fromkeys(parts, 0.0)
    if choice == "base" and factor:
        choice = factor.levels[0] if factor.base is None else factor.base
    if isinstance(choice, str):
        source = (covariates.overall or covariates) if choice.startswith("o") else covariates
        statistic, values = choice.removeprefix("o"), source.values(name)
        if statistic == "mean":
            return {p: float(np.average(part_values(p, values), weights=source.weights)) for p in parts}
        choice = float(percentiles(values, _PERCENTS[statistic], source.weights))
    return {part: choice if part.level is None else float(part.level == choice) for part in parts}
