"""A model's coefficients as the lines of a paper's table, matched between models."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.inference.coefficient_table import TABLE_ROWS, inference_matrix
from engine.inference.estimates import Estimates
from engine.inference.metrics import ABBREVIATIONS, ancillary_titles, main_equations
from engine.language.design import VARYING_MARK, Coefficient
from engine.output.table import Cell, Row
from engine.postestimation.effect_text import interval_text

VARIES = "†"
VARIES_NOTE = f"{VARIES} This effect varies with time, so the figure does not hold throughout follow-up."
INTERACTION_NOTE = (
    "A covariate in an interaction is shown where the other is at its reference level, or zero; the "
    "interaction's rows say how that changes."
)
_INSTEAD_OF_NUMBERS = {
    "base": "Reference",
    "omitted": "Omitted",
    "empty": "No subjects",
    "infinite": "Not finite",
}


class Place(NamedTuple):
    """A key that is equal for the same line in two models. Levels go by label, since codes can differ."""

    section: str
    term: tuple[tuple[str, bool], ...]
    level: str
    repeat: int  # Tells apart two levels that have one label.


@dataclass(frozen=True)
class Effect:
    coefficient: Coefficient
    position: int
    numbers: Mapping[str, float]  # By TABLE_ROWS.
    is_ratio: bool
    varies: bool
    instead: str  # What stands in the place of the numbers, if there are none.

    def text(self, format: str | None = None, *, interval: bool = True) -> str:
        if self.instead:
            return self.instead
        ends = [self.numbers[name] for name in ("b", "ll", "ul")]
        estimate, limits = interval_text(*ends, is_ratio=self.is_ratio, format=format)
        return f"{estimate} ({limits})" if interval and limits else estimate

    @property
    def mark(self) -> str:
        return VARIES if self.varies and not self.instead else ""


def effects_of(estimates: Estimates, level: float, *, ratios: bool = True) -> dict[Place, Effect]:
    """The model's lines. With `ratios`, constants and the parameters of the baseline are left out."""
    is_ratio = ratios and bool(estimates.ratio)
    table = inference_matrix(estimates, level, is_ratio).values
    plain = estimates.model.plain_equations() if is_ratio else ()
    sections, varying = _section_titles(estimates), _varying(estimates)
    seen: Counter[object] = Counter()
    effects = {}
    for position, c in enumerate(estimates.coefficients):
        is_reference_cell = c.status == "base" and len(c.parts) > 1
        if is_reference_cell or c.equation in plain or (ratios and c.name == "_cons"):
            continue
        term = tuple((part.variable, part.level is None) for part in c.parts) or ((c.name, True),)
        line = (sections.get(c.equation, c.equation), term, c.level_label)
        numbers = dict(zip(TABLE_ROWS, table[:, position].tolist(), strict=True))
        instead = _INSTEAD_OF_NUMBERS.get(c.status, "")
        if is_ratio and not instead and not estimates.model.has_ratio(c):
            instead, numbers = "Varies with time", dict.fromkeys(numbers, math.nan)
        effects[Place(*line, seen[line])] = Effect(c, position, numbers, is_ratio, c in varying, instead)
        seen[line] += 1
    return effects


def measure_of(estimates: Estimates, *, ratios: bool) -> str:
    """What the numbers are called. Those that margins or nlcom posts are estimates, not coefficients."""
    return (ratios and estimates.ratio) or ("Coefficient" if estimates.model.outcomes() else "Estimate")


def short_measure(estimates: Estimates, *, ratios: bool) -> str:
    measure = measure_of(estimates, ratios=ratios)
    return ABBREVIATIONS.get(measure, measure)


def abbreviations(measures: Iterable[str], *, intervals: bool) -> str:
    used = set(measures)
    meanings = [f"{short}, {long.lower()}" for long, short in ABBREVIATIONS.items() if short in used]
    if intervals:
        meanings.append("CI, confidence interval")
    return "; ".join(meanings) + "." if meanings else ""


def reading_notes(effects: Sequence[Effect]) -> Iterator[str]:
    parts = [effect.coefficient.parts for effect in effects]
    if any(len(own) == 1 and own[0].level is None for own in parts):
        yield "The effect of a continuous covariate is for one unit of it."
    if any(len({part.variable for part in own}) > 1 for own in parts):
        yield INTERACTION_NOTE
    if any(effect.mark for effect in effects):
        yield VARIES_NOTE


def effect_rows(
    lines: Mapping[Place, Coefficient],
    cells: Callable[[Place], Sequence[Cell]],
    heading_cells: Callable[[Sequence[Place]], Sequence[Cell]] = lambda places: (),
    *,
    labels: bool = True,
) -> Iterator[Row]:
    """The rows of sections, terms and levels, each in the order in which it first appears."""
    tree: dict[str, dict[object, list[Place]]] = {}
    for place in lines:
        tree.setdefault(place.section, {}).setdefault(place.term, []).append(place)
    for section in sorted(tree, key=bool):
        indent = int(bool(section))
        if section:
            yield Row((section,), style="section")
        for places in tree[section].values():
            first = lines[places[0]]
            names = " × ".join(name for name, _ in places[0].term)
            # The mark on the cells says this, for just the models of which it is true.
            heading = (labels and first.heading.removesuffix(VARYING_MARK)) or names
            if first.level_label:
                yield Row((heading, *heading_cells(places)), indent)
                yield from (Row((place.level, *cells(place)), indent + 1) for place in places)
            else:
                yield from (Row((heading, *cells(place)), indent) for place in places)


def _section_titles(estimates: Estimates) -> dict[str, str]:
    """The heading over each equation's lines. A main equation has none, unless its event has a label."""
    model = estimates.model
    titles = dict.fromkeys(main_equations(estimates), "")
    for outcome in model.outcomes():
        titles |= {c.equation: outcome.label for c in outcome.main.coefficients}
        change = f"change per unit of {outcome.time_function.replace('_t', 'time')}"
        title = f"{outcome.label}: {change}" if outcome.label else change[0].upper() + change[1:]
        titles |= {c.equation: title for design in outcome.timed_designs for c in design.coefficients}
    return (
        titles | {name: f"Baseline: {name}" for name in model.plain_equations()} | ancillary_titles(estimates)
    )


def _varying(estimates: Estimates) -> set[Coefficient]:
    """The main effects of variables that also have a term in time, or in an ancillary equation."""
    return {
        c
        for outcome in estimates.model.outcomes()
        for other in outcome.designs[1:]
        for c in outcome.main.coefficients
        if any(part.variable in other.variables for part in c.parts)
    }
