"""How a fit of stpm is shown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.data.matrix import Matrix
from engine.errors import counted, listed
from engine.estimation.reporting import (
    CENSORING,
    censoring_phrase,
    cluster_footnotes,
    covariate_sentences,
    model_test_items,
    opening_blocks,
    variance_sentence,
)
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.knots import knot_times
from engine.estimators.flexible.model import FlexibleModel
from engine.inference.cautions import briefly
from engine.inference.coefficient_table import TableStyle, coefficient_table
from engine.inference.estimates import Estimates
from engine.output.result import Block, Methods, Note
from engine.output.table import COUNT, ESTIMATE, Cell, Facts, Number

SCALES = {"hazard": "log cumulative hazard", "odds": "log cumulative odds", "normal": "normal deviate"}
_ROYSTON_PARMAR = (
    "Royston P, Parmar MKB. Flexible proportional-hazards and proportional-odds models for censored survival "
    "data, with application to prognostic modelling and estimation of treatment effects. Statistics in "
    "Medicine 2002;21:2175–2197."
)


def form_of(estimates: Estimates) -> Form:
    assert isinstance(estimates.model, FlexibleModel)
    return estimates.model.form


def with_header(estimates: Estimates) -> Estimates:
    return replace(estimates, header=Facts(estimates.title, tuple(_header_items(estimates))))


def report(
    estimates: Estimates, style: TableStyle, *, ratios: bool, header: bool
) -> tuple[list[Block], Matrix]:
    """The blocks to show, and r(table). Ratios are shown for the covariates alone."""
    form = form_of(estimates)
    shown = [j for j, c in enumerate(estimates.coefficients) if not ratios or estimates.model.has_ratio(c)]
    titles = {name: f"{name} (spline)" for name in form.spline_equations} | {"xb": "xb (covariates)"}
    table, numbers = coefficient_table(
        [estimates.coefficients[j] for j in shown],
        estimates.b[shown],
        estimates.V[np.ix_(shown, shown)],
        style,
        ratio=estimates.ratio if ratios else "",
        error_kind=str(estimates.stored.get("vcetype", "")),
        equation_titles=titles,
        footnotes=list(_footnotes(estimates)),
    )
    blocks = opening_blocks(estimates, header=header)
    return [*blocks, *([table] if shown else map(Note, table.footnotes)), _methods(estimates)], numbers


def _header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    form, number = form_of(estimates), estimates.number
    yield "Number of obs", Number(number("N"), COUNT)
    counts = {**CENSORING, "N_late": "Late entries"}
    yield from ((label, Number(number(name), COUNT)) for name, label in counts.items() if number(name))
    yield "Scale", SCALES[form.scale].capitalize()
    if form.theta != 1:
        yield "Theta", Number(number("theta"), ESTIMATE)
    if form.spline is not None:
        yield "Degrees of freedom", Number(form.spline.size, COUNT)
        yield from [("Interior knots at times", knot_times(form.spline.knots[1:-1]))] * (form.spline.size > 1)
    yield (
        "Log pseudolikelihood" if "vcetype" in estimates.stored else "Log likelihood",
        Number(number("ll"), "%12.5f"),
    )
    yield "Deviance", Number(number("dev"), "%12.3f")
    yield "AIC", Number(number("aic"), "%12.3f")
    yield from model_test_items(estimates, "Wald")


def _footnotes(estimates: Estimates) -> Iterator[str]:
    form = form_of(estimates)
    yield from cluster_footnotes(estimates)
    if form.offset:
        yield f"{form.offset} is added to xb as an offset."
    if form.varying.free:
        names = listed(form.varying.variables)
        yield f"The effect of {names} varies with time, so no one number gives it. See estat tvcplot."


def _methods(estimates: Estimates) -> Methods:
    form, number = form_of(estimates), estimates.number
    theta = (
        ""
        if form.theta == 1
        else f" (theta {'estimated as' if form.theta is None else 'fixed at'} {number('theta'):.3g})"
    )
    sentences = [
        f"A flexible parametric survival model (Royston and Parmar 2002) on the {SCALES[form.scale]} "
        f"scale{theta} "
        f"was fitted by maximum likelihood to {number('N'):,.0f} records ({censoring_phrase(estimates)})."
    ]
    if form.spline is None:
        sentences.append("The baseline was fixed in advance.")
    elif form.spline.size == 1:
        sentences.append("The baseline was linear in log time.")
    else:
        knots = form.spline.knots[1:-1]
        where = f"{counted(len(knots), 'interior knot')}, at {knot_times(knots)}"
        sentences.append(f"The baseline was a natural cubic spline in log time with {where}.")
    sentences += covariate_sentences(form.main.free)
    source = "a sandwich estimator" if "vcetype" in estimates.stored else "the observed information"
    sentences.append(variance_sentence(estimates, source))
    return Methods(" ".join([*sentences, *briefly(estimates.cautions)]), (_ROYSTON_PARMAR,))
