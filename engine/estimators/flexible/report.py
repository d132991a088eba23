"""How a fit of stpm is shown."""

from collections.abc import Iterator

from engine.errors import counted, listed
from engine.estimation.estimator import Report
from engine.estimation.report import (
    adjustment_sentences,
    censoring_items,
    censoring_phrase,
    covariate_sentences,
    likelihood_item,
    model_test_items,
    variance_sentence,
)
from engine.estimators.flexible.knots import knot_times
from engine.estimators.flexible.model import form_of
from engine.inference.estimates import Estimates
from engine.output.table import COUNT, ESTIMATE, Cell, Number

SCALES = {"hazard": "log cumulative hazard", "odds": "log cumulative odds", "normal": "normal deviate"}
_ROYSTON_PARMAR = (
    "Royston P, Parmar MKB. Flexible proportional-hazards and proportional-odds models for censored survival "
    "data, with application to prognostic modelling and estimation of treatment effects. Statistics in "
    "Medicine 2002;21:2175–2197."
)


def report(estimates: Estimates, *, ratios: bool) -> Report:
    """Ratios are shown for the covariates alone."""
    splines = {name: f"{name} (spline)" for name in form_of(estimates).spline_equations}
    with_ratio = [j for j, c in enumerate(estimates.coefficients) if estimates.model.has_ratio(c)]
    return Report(
        methods=list(_methods(estimates)),
        references=(_ROYSTON_PARMAR,),
        footnotes=list(_footnotes(estimates)),
        equation_titles=splines | {"xb": "xb (covariates)"},
        shown=with_ratio if ratios else None,
    )


def header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    form, number = form_of(estimates), estimates.number
    yield from censoring_items(estimates)
    yield "Scale", SCALES[form.scale].capitalize()
    if form.theta != 1:
        yield "Theta", Number(number("theta"), ESTIMATE)
    if form.spline is not None:
        yield "Degrees of freedom", Number(form.spline.size, COUNT)
        if form.spline.size > 1:
            yield "Interior knots at times", knot_times(form.spline.knots[1:-1])
    yield likelihood_item(estimates)
    yield "Deviance", Number(number("dev"), "%12.3f")
    yield "AIC", Number(number("aic"), "%12.3f")
    yield from model_test_items(estimates)


def _footnotes(estimates: Estimates) -> Iterator[str]:
    form = form_of(estimates)
    if form.offset:
        yield f"{form.offset} is added to xb as an offset."
    if form.varying.free:
        names = listed(form.varying.variables)
        yield f"The effect of {names} varies with time, so no one number gives it. See estat tvcplot."


def _methods(estimates: Estimates) -> Iterator[str]:
    form, number = form_of(estimates), estimates.number
    how = "estimated as" if form.theta is None else "fixed at"
    theta = "" if form.theta == 1 else f" (theta {how} {number('theta'):.3g})"
    yield (
        f"A flexible parametric survival model (Royston and Parmar 2002) on the {SCALES[form.scale]} "
        f"scale{theta} was fitted by maximum likelihood to {number('N'):,.0f} records "
        f"({censoring_phrase(estimates)})."
    )
    if form.spline is None:
        yield "The baseline was fixed in advance."
    elif form.spline.size == 1:
        yield "The baseline was linear in log time."
    else:
        knots = form.spline.knots[1:-1]
        where = f"{counted(len(knots), 'interior knot')}, at {knot_times(knots)}"
        yield f"The baseline was a natural cubic spline in log time with {where}."
    yield from covariate_sentences(form.main.free)
    yield from adjustment_sentences(form.offset, form.timing.weight)
    yield variance_sentence(estimates)
