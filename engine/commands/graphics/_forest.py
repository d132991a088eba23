"""Estimates with their confidence intervals as a forest plot."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from engine.data.formats import format_number
from engine.inference.coefficient_table import INSTEAD_OF_NUMBERS, term_of
from engine.language.design import Coefficient
from engine.output.figure import Axis, Panel, ReferenceLine, RowLabel, Series
from engine.postestimation.effect_text import short_format


@dataclass(frozen=True)
class Effect:
    coefficient: Coefficient
    estimate: float
    low: float
    high: float


def forest_panel(
    effects: Sequence[Effect],
    measure: str,
    level: float,
    *,
    is_ratio: bool,
    equation_titles: Mapping[str, str],
    format: str | None = None,
) -> Panel:
    """A row for each effect, under a heading for each equation that has a title."""
    null = float(is_ratio)
    rows = [RowLabel(0, "", f"{measure} ({level:g}% CI)", is_heading=True)]
    estimated, references = [], []
    for text, indent, effect in _lines(effects, equation_titles):
        y = float(len(rows))
        figures = _figures(effect, null, format) if effect else ""
        rows.append(RowLabel(y, text, figures, indent, is_heading=effect is None and indent == 0))
        if effect and effect.coefficient.status == "estimated":
            estimated.append((effect.estimate, y, effect.low, effect.high))
        elif effect and effect.coefficient.status == "base":
            references.append(y)
    x, places, low, high = np.array(estimated).reshape(-1, 4).T
    series = [Series("horizontal bars", x, places, low=low, high=high, symbol="S")]
    if references:
        series.append(Series("scatter", np.full(len(references), null), np.array(references), symbol="Sh"))
    no_effect = ReferenceLine("vertical", null)
    return Panel(tuple(series), Axis(measure, log=is_ratio), references=(no_effect,), rows=tuple(rows))


def _lines(effects: Sequence[Effect], titles: Mapping[str, str]) -> Iterator[tuple[str, int, Effect | None]]:
    """The text, indent and effect of each row. Headings have no effect."""
    for equation, in_equation in groupby(effects, key=lambda effect: effect.coefficient.equation):
        indent = int(equation in titles)
        if indent:
            yield titles[equation], 0, None
        for _, in_term in groupby(in_equation, key=lambda effect: term_of(effect.coefficient)):
            members = list(in_term)
            first = members[0].coefficient
            if first.level_label and first.heading:
                yield first.heading, indent, None
                yield from ((member.coefficient.level_label, indent + 1, member) for member in members)
            else:
                yield from ((member.coefficient.caption, indent, member) for member in members)


def _figures(effect: Effect, null: float, format: str | None) -> str:
    status = effect.coefficient.status
    if status != "estimated":
        return INSTEAD_OF_NUMBERS.get(status, f"{null:g} (reference)")
    numbers = (effect.estimate, effect.low, effect.high)
    estimate, low, high = (
        format_number(number, format or short_format(number, effect.high - effect.low, bool(null)))
        for number in numbers
    )
    return estimate if math.isnan(effect.low) else f"{estimate} ({low} to {high})".replace("-", "−")
