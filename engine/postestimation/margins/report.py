"""Margins as tables, as stored results and as estimates to post."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, Stored, StoredValue
from engine.errors import Code, UserError
from engine.inference.coefficient_table import TableStyle, number_headings
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient, Part
from engine.output.table import Cell, Heading, Row, Table
from engine.postestimation.delta import derived_estimates
from engine.postestimation.effects import (
    REFERENCE,
    Adjustment,
    effect_cells,
    gradients_of,
    numbers_of,
    reasons,
    stored_effects,
)
from engine.postestimation.margins.grid import Dimension, Margin, Request


@dataclass(frozen=True, eq=False)
class Margins:
    """What margins leaves for marginsplot."""

    estimates: Estimates
    margins: Sequence[Margin]
    title: str
    is_effect: bool
    adjustment: Adjustment
    level: float

    @property
    def terms(self) -> list[list[Margin]]:
        """The margins of each term, less the reference levels of dydx(), which are stored and not shown."""
        shown = [margin for margin in self.margins if margin.effect.problem != REFERENCE]
        return [[m for m in shown if m.term == term] for term in sorted({m.term for m in shown})]

    def numbers(self, level: float) -> dict[Margin, Floats]:
        """The columns of r(table)."""
        terms = [[m for m in self.margins if m.term == term] for term in {m.term for m in self.margins}]
        effects = [[margin.effect for margin in term] for term in terms]
        families = self.adjustment.families(self.estimates, effects)
        found: dict[Margin, Floats] = {}
        for term, own, family in zip(terms, effects, families, strict=True):
            found |= zip(term, numbers_of(self.estimates, own, family, level), strict=True)
        return found


def varying(margins: Sequence[Margin]) -> list[Dimension]:
    """The dimensions in which these margins, all of one term, differ."""
    return [dimension for dimension in margins[0].place if len({m.place[dimension] for m in margins}) > 1]


def held_fixed_notes(margins: Sequence[Margin]) -> list[str]:
    """A note of the values that all these margins share, as in 'At Age = 60, Time = 5.'"""
    first, changing = margins[0].place, varying(margins)
    held = [f"{d.caption} = {first[d].text}" for d in first if d not in changing and d.kind in ("time", "at")]
    return [f"At {', '.join(held)}."] if held else []


def title_of(request: Request) -> str:
    named = {name for term in request.terms for name in term.variables if len(request.terms) == 1}
    settled = all(
        name in named or request.fixed(own, setting.choices).keys() >= {*own.parts(name)}
        for own in request.by_outcome
        for setting in request.settings
        for name in own.names
    )
    if request.slopes:
        return "Conditional marginal effects" if settled else "Average marginal effects"
    return "Adjusted predictions" if settled else "Predictive margins"


def margin_tables(found: Margins, request: Request, style: TableStyle) -> list[Table]:
    numbers, terms = found.numbers(style.level), found.terms
    families = found.adjustment.families(found.estimates, [[m.effect for m in term] for term in terms])
    estimate = "dy/dx" if found.is_effect else "Margin"
    of_numbers = number_headings(estimate, style, found.estimates.degrees_of_freedom)
    tables = []
    for margins, family in zip(terms, families, strict=True):
        changing, first = varying(margins), margins[0].place
        columns = [d for d in first if d in changing or d.kind in ("effect", "over", "level")]
        rows = []
        for margin in margins:
            labels = [margin.place[dimension].text for dimension in columns] or ["Overall"]
            rows.append(Row((*labels, *effect_cells(margin.effect, numbers[margin], style))))
        headings = [Heading(dimension.caption) for dimension in columns] or [Heading("")]
        statistic = [value.text for d, value in first.items() if d.kind == "response" and d not in changing]
        notes = (*held_fixed_notes(margins), *found.adjustment.footnotes(family))
        notes += reasons(margin.effect for margin in margins)
        if margins is terms[-1]:
            notes += (*_remarks(request), *style.layout_notes)
        tables.append(
            Table(": ".join([found.title, *statistic]), (*headings, *of_numbers), tuple(rows), notes)
        )
    return tables


def fixed_values(request: Request) -> Matrix | None:
    """r(at): a row for each setting, event and group; missing where a covariate stays as observed."""
    rows = {}
    parts: dict[Part, None] = {}
    for number, setting in enumerate(request.settings, 1):
        for outcome, group in product(request.samples, range(len(request.groups))):
            covariates = request.covariates(outcome, group)
            parts |= dict.fromkeys(part for name in covariates.names for part in covariates.parts(name))
            labels = [f"{number}._at"] if len(request.settings) > 1 else []
            if len(request.samples) > 1:
                labels.append(request.estimates.model.outcomes()[outcome].label)
            labels.append(request.groups.label(request.data, group))
            if len(covariates.rows):
                rows[", ".join(filter(None, labels)) or "_at"] = request.fixed(covariates, setting.choices)
    if not any(rows.values()):
        return None
    values = [[row.get(part, np.nan) for part in parts] for row in rows.values()]
    return Matrix.of(values, list(rows), list(map(str, parts)))


def values_table(request: Request, at: Matrix) -> Table | None:
    """What statistics such as the mean came to, for the covariates that no column of the margins shows."""
    choices = [pair for one in request.settings for pair in one.choices.items()]
    typed = {name for name, _ in choices} - {name for name, choice in choices if isinstance(choice, str)}
    hidden = typed | {*request.slopes, *(request.terms[0].variables if len(request.terms) == 1 else ())}
    hidden -= {name for name in request.slopes if name in at.column_names and name not in typed}
    captions = {}
    for covariates in request.by_outcome:
        shown = (name for name in covariates.names if name not in hidden)
        for part in (part for name in shown for part in covariates.parts(name)):
            level = "" if part.level is None else f": {covariates.shown(part.variable, part.level)} (share)"
            captions[str(part)] = request.data[part.variable].caption + level
    is_fixed = [not np.isnan(column).all() for column in at.values.T]
    kept = [j for j, name in enumerate(at.column_names) if name in captions and is_fixed[j]]
    if not kept:
        return None
    distinct = {at.values[i, kept].tobytes() for i in range(len(at.values))}
    names = at.row_names if len(distinct) > 1 else ("Value",)
    rows = []
    for j in kept:
        cells: list[Cell] = ["as observed" if np.isnan(v) else v for v in at.values[: len(names), j].tolist()]
        rows.append(Row((captions[at.column_names[j]], *cells)))
    headings = (Heading("Covariate"), *(Heading(name, "%7.0g") for name in names))
    return Table("Covariate values", headings, tuple(rows))


def stored_margins(found: Margins, request: Request, at: Matrix | None) -> dict[str, StoredValue]:
    margins, numbers = found.margins, found.numbers(found.level)
    effects = [margin.effect for margin in margins]
    texts = {
        "title": found.title,
        "vce": "delta",
        "vcetype": "Delta-method",
        "margins": " ".join(filter(None, map(str, request.terms))),
        "over": " ".join(request.groups.names),
        "xvars": " ".join(dict.fromkeys(margin.equation for margin in found.margins)),
        "derivatives": "dy/dx" if found.is_effect else "",
    }
    texts |= {f"predict{i}_label": response.label for i, response in enumerate(request.responses, 1)}
    return {
        **stored_effects(found.estimates, effects, np.array([numbers[m] for m in margins]), "Jacobian"),
        **{name: text for name, text in texts.items() if text},
        **({"at": at} if at else {}),
        "_N": Matrix.of([margin.size for margin in margins], columns=[effect.name for effect in effects]),
        "N": _row_count(request),
        "k_predict": len(request.responses),
        "k_margins": sum(bool(term.pieces) for term in request.terms),
        "k_at": len(request.settings) if at else 0,
        "k_by": len(request.groups),
    }


def posted(found: Margins, stored: Stored) -> Estimates:
    """The margins as estimates. Those with no value are left out, lest they be taken for zero."""
    kept = [margin for margin in found.margins if margin.effect.problem in ("", REFERENCE)]
    if all(margin.effect.problem for margin in kept):
        raise UserError("No margin could be estimated, so there is nothing to post.", Code.NOT_ESTIMABLE)
    effects, shown = [m.effect for m in kept], {m: varying(term) for term in found.terms for m in term}
    coefficients = [_coefficient(margin, shown.get(margin, [])) for margin in kept]
    values, gradient = np.array([effect.value for effect in effects]), gradients_of(found.estimates, effects)
    derived = derived_estimates(found.estimates, coefficients, values, gradient)
    others = {
        name: value for name, value in stored.items() if name not in ("b", "V", "cmd", "title", "table")
    }
    return replace(derived, command="margins", title=found.title, stored=others)


def _coefficient(margin: Margin, dimensions: Sequence[Dimension]) -> Coefficient:
    own = [d for d in margin.place if (d in dimensions or d.kind == "level") and d.kind != "effect"]
    effect = "".join(value.text for d, value in margin.place.items() if d.kind == "effect")
    coefficient = Coefficient(
        "#".join(map(str, margin.parts)) or margin.equation or "_cons",
        margin.parts,
        margin.equation if margin.parts else "",
        heading=" × ".join(dimension.caption for dimension in own) or effect or "Overall",
        level_label=" × ".join(margin.place[dimension].text for dimension in own),
    )
    return replace(coefficient, status="base") if margin.effect.problem else coefficient


def _row_count(request: Request) -> float:
    return sum(map(request.size_of, request.by_outcome))


def _remarks(request: Request) -> list[str]:
    weighted = any(weights is not None for _, weights in request.samples.values())
    rows = f"{_row_count(request):,.0f} rows{', weighted' if weighted else ''}"
    remarks = [f"From {rows}. Standard errors by the delta method."]
    if any(own.factor(name) for own in request.by_outcome for name in request.slopes):
        remarks.append("For a categorical covariate, dy/dx is the change from the reference level.")
    return [*dict.fromkeys(remark for response in request.responses for remark in response.remarks), *remarks]
