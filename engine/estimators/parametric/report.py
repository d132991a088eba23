"""How a fit of streg or stintreg is shown."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Floats
from engine.errors import listed
from engine.estimation.estimator import Report
from engine.estimation.report import (
    adjustment_sentences,
    censoring_items,
    censoring_phrase,
    covariate_sentences,
    likelihood_item,
    model_test_items,
    record_items,
    sample_phrase,
    variance_sentence,
    weighted_footnotes,
)
from engine.estimators.parametric.form import METRICS, NAMES, Form, capitalised, without_constant
from engine.estimators.parametric.model import form_of
from engine.inference.coefficient_table import (
    TableStyle,
    coefficient_table,
)
from engine.inference.estimates import Estimates
from engine.output.table import Cell, Row, Table

_KALBFLEISCH_PRENTICE = (
    "Kalbfleisch JD, Prentice RL. The Statistical Analysis of Failure Time Data. 2nd ed. Hoboken: Wiley; "
    "2002."
)


class _Ancillary(NamedTuple):
    label: str
    stored_as: str
    exponential: str = ""  # What exp() of it is called, if it is a logarithm.
    meaning: str = ""


_ANCILLARY = {
    "ln_p": _Ancillary(
        "ln(p)", "aux_p", "p", "With p above 1 the hazard rises over time, and below 1 it falls."
    ),
    "gamma": _Ancillary("gamma", "gamma", meaning="gamma is the change in the log hazard per unit of time."),
    "lnsigma": _Ancillary("ln(sigma)", "sigma", "sigma"),
    "lngamma": _Ancillary("ln(gamma)", "gamma", "gamma"),
    "kappa": _Ancillary("kappa", "kappa", meaning="A kappa of 1 is the Weibull, and one of 0 the lognormal."),
}


def lone_parameters(form: Form, free_b: Floats) -> dict[str, float]:
    """Stored results: each ancillary parameter that has no covariates, on its natural scale."""
    ends, found = np.cumsum([len(design.free) for design in form.designs]), {}
    for name, design, end in zip(form.family.ancillary, form.designs[1:], ends[1:], strict=True):
        if len(design.coefficients) == 1:
            kind, value = _ANCILLARY[name], float(free_b[end - 1])
            found[kind.stored_as] = math.exp(value) if kind.exponential else value
    return found


def header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    form = form_of(estimates)
    yield "Distribution", capitalised(NAMES[form.distribution])
    yield from censoring_items(estimates) if form.timing.interval else record_items(estimates)
    if form.offset:
        yield "Offset", form.offset
    yield likelihood_item(estimates)
    yield from model_test_items(estimates)


def report(estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report:
    """The ancillary parameters have a table of their own, so that none is read as a ratio."""
    form = form_of(estimates)
    return Report(
        methods=list(_methods(estimates, form)),
        references=(_KALBFLEISCH_PRENTICE,),
        footnotes=list(_footnotes(estimates, form, ratios=ratios)),
        shown=range(len(form.designs[0].coefficients)),
        rest_is_below=True,
        below=[_ancillary_table(estimates, form, style)] if form.family.ancillary else [],
    )


def _ancillary_table(estimates: Estimates, form: Form, style: TableStyle) -> Table:
    rows, error_kind = [], str(estimates.stored.get("vcetype", ""))

    def table_of(places: list[int], labels: dict[str, float] | None = None, ratio: str = "") -> Table:
        """With `labels`, a row for each: the one coefficient at `places`, times the label's sign."""
        shown = estimates.subset(places * len(labels) if labels else places)
        if labels:
            first = shown.coefficients[0]
            named = (replace(first, heading=label, name=label if ratio else first.name) for label in labels)
            shown = replace(shown, coefficients=tuple(named), b=shown.b * list(labels.values()))
        return coefficient_table(
            shown, style, ratio=ratio, estimate_heading="Estimate", error_kind=error_kind
        )[0]

    for name in form.family.ancillary:
        kind, places = (
            _ANCILLARY[name],
            [i for i, c in enumerate(estimates.coefficients) if c.equation == name],
        )
        table = table_of(places, {kind.label: 1.0} if len(places) == 1 else None)
        if len(places) > 1:
            rows += [
                Row((kind.label,), style="section"),
                *(replace(r, indent=r.indent + 1) for r in table.rows),
            ]
            continue
        rows += table.rows
        if kind.exponential and not style.legend:
            labels = {"p": 1.0, "1/p": -1.0} if name == "ln_p" else {kind.exponential: 1.0}
            for row in table_of(places, labels, "exp").rows:  # The test is that of the logarithm, above.
                cells = [None if style.tests and k in (3, 4) else cell for k, cell in enumerate(row.cells)]
                rows.append(replace(row, cells=tuple(cells)))
    notes = [_ANCILLARY[name].meaning for name in form.family.ancillary]
    if form.distribution == "gompertz" and estimates.number("gamma") < 0:
        notes.append("Below 0 the curve levels off: in this model a share of subjects never have the event.")
    return Table("Shape of the distribution", table.headings, tuple(rows), tuple(filter(None, notes)))


def _footnotes(estimates: Estimates, form: Form, *, ratios: bool) -> Iterator[str]:
    if not form.timing.interval:
        yield from weighted_footnotes(estimates)
    if form.metric == "time":
        effect = "time ratio above 1" if ratios else "coefficient above 0"
        yield f"A {effect} means a longer time to the event."
    if ratios and form.has_constant:
        yield "The constant is not a ratio. It is exp() of the intercept, and sets the baseline."
    if both := listed([name for name in form.shape_variables if name in form.designs[0].variables]):
        yield f"The shape depends on {both} too, so no one number gives that effect. Use stcurve or margins."


def _methods(estimates: Estimates, form: Form) -> Iterator[str]:
    name, timing = NAMES[form.distribution], form.timing
    sample = sample_phrase(estimates)
    if timing.interval:
        counts = censoring_phrase(estimates).replace(" ", " were ", 1)
        sample = f"{estimates.number('N'):,.0f} subjects; of the event times, {counts}"
    model = f"{'An' if name == 'exponential' else 'A'} {name} {METRICS[form.metric]} model"
    yield f"{model} (Kalbfleisch and Prentice 2002) was fitted by maximum likelihood to {sample}."
    if timing.entry or (estimates.number("N_late") and not timing.id):
        yield "The likelihood allowed for late entry."
    main, *ancillary = map(without_constant, form.designs)
    yield from covariate_sentences(main.free)
    for parameter, design in zip(form.family.ancillary, ancillary, strict=True):
        if headings := list(dict.fromkeys(c.heading for c in design.free)):
            yield f"The shape parameter {_ANCILLARY[parameter].label} depended on {listed(headings)}."
    yield from adjustment_sentences(form.offset, timing.weight)
    yield variance_sentence(estimates)
