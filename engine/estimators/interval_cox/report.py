"""How a fit of stintcox or stmgintcox is shown."""

from collections.abc import Iterator

from engine.errors import counted, listed
from engine.estimation.estimator import Report
from engine.estimation.report import (
    CENSORING,
    censoring_phrase,
    chi_squared_items,
    covariate_sentences,
    likelihood_item,
    model_test_items,
    variance_sentence,
)
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.variance import LABELS
from engine.inference.estimates import Estimates
from engine.output.table import COUNT, Cell, Facts, Number

IMPUTATION = {
    "previous": "the value at the last visit before each time",
    "nearleft": "the value at the last visit before or on each time",
    "nearright": "the value at the visit after",
    "nearest": "the value at the nearest visit",
    "first": "the value at the first visit",
}
FEW_EVENTS_A_COEFFICIENT = 10
_VARIANCES = {
    "opg": "the outer product of the profile-likelihood scores",
    "oim": "the observed information of the profile likelihood",
    "robust": "a sandwich estimator based on the profile likelihood",
    "cluster": "a sandwich estimator based on the profile likelihood",
}
_ZENG_MAO_LIN = (
    "Zeng D, Mao L, Lin DY. Maximum likelihood estimation for semiparametric transformation models with "
    "interval-censored data. Biometrika 2016;103:253–271."
)


def report(estimates: Estimates) -> Report:
    designs = [event.design for event in _model(estimates).events]
    below = []
    if "chi2_tvc" in estimates.stored:
        numbers = (estimates.number(f"{name}_tvc") for name in ("df", "chi2", "p"))
        items = chi_squared_items(str(estimates.e("phtest")), *numbers)
        below.append(Facts("Test of proportional hazards: no effect varies with time", items))
    return Report(
        methods=list(_methods(estimates)),
        references=(_ZENG_MAO_LIN,),
        footnotes=list(_footnotes(estimates)),
        equation_titles={
            c.equation: f"{c.equation} (multiplied by {design.time_function.text})"
            for design in designs
            for c in design.timed.coefficients
        },
        below=below,
    )


def _model(estimates: Estimates) -> IntervalModel:
    assert isinstance(estimates.model, IntervalModel)
    return estimates.model


def header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    model, stored = _model(estimates), estimates.stored
    layout = model.layout

    def count(name: str) -> Number:
        return Number(estimates.number(name), COUNT)

    yield "Number of obs", count("N")
    if layout.id:
        yield "Number of subjects", count("N_sub")
    if model.event_variable:
        yield "Kinds of event", count("N_events")
    yield from ((label, count(name)) for name, label in CENSORING.items())
    variables = [("ID variable", layout.id), ("Event variable", model.event_variable)]
    variables += zip(("Lower endpoint", "Upper endpoint"), layout.interval, strict=False)
    variables += [("Examination time", layout.time), ("Status indicator", layout.status)]
    yield from (
        (label, name) for label, name in [*variables, ("Strata", str(stored.get("strata", "")))] if name
    )
    yield "Baseline hazard", "All intervals" if stored["intervals"] == "full" else "Reduced intervals"
    yield likelihood_item(estimates)
    outdated = stored["chi2type"] == "Wald" and stored["chi2vce"] != stored["vce"]
    kind = f"{LABELS[str(stored['chi2vce'])]} Wald" if outdated else str(stored["chi2type"])
    yield from model_test_items(estimates, kind)


def _footnotes(estimates: Estimates) -> Iterator[str]:
    stored = estimates.stored
    if "delta" in stored:
        yield f"Standard errors use a fixed step, with a multiplier of {estimates.number('delta'):g}."
    if "tvvariables" in stored:
        names, rule = listed(str(stored["tvvariables"]).split()), str(stored["tvcovimpute"])
        yield f"Time varying: {names}. Between visits {IMPUTATION[rule]} is used ({rule})."
    events, size = round(sum(map(estimates.number, ("N_unc", "N_lc", "N_int")))), len(estimates.free())
    if events < FEW_EVENTS_A_COEFFICIENT * size:
        yield (
            f"With {counted(events, 'event')} for {counted(size, 'coefficient')}, standard errors are "
            "themselves uncertain. Compare another type under SE/Robust."
        )


def _methods(estimates: Estimates) -> Iterator[str]:
    model, stored = _model(estimates), estimates.stored
    counts, designs = censoring_phrase(estimates), [event.design for event in model.events]
    subject = "A Cox proportional hazards model for interval-censored data was"
    if model.event_variable:
        labels = listed([design.label for design in designs])
        subject = f"Marginal Cox proportional hazards models for interval-censored data on {labels} were"
    algorithm = " with the EM algorithm" if stored["technique"] == "em" else ""
    yield (
        f"{subject} fitted to {estimates.number('N_sub'):,.0f} subjects by nonparametric maximum likelihood"
        f"{algorithm} (Zeng, Mao and Lin 2016); of the event times, {counts.replace(' ', ' were ', 1)}."
    )
    main, timed = [c for d in designs for c in d.main.free], [c for d in designs for c in d.timed.free]
    yield from covariate_sentences(main, timed, str(estimates.e("texp")))
    if "strata" in stored:
        yield f"The baseline hazard was stratified by {listed(str(stored['strata']).split())}."
    if "tvvariables" in stored:
        yield f"Time-varying covariates took {IMPUTATION[model.layout.imputation]}."
    if main or timed:
        yield variance_sentence(
            estimates, _VARIANCES[str(stored["vce"])], "subject" if model.event_variable else ""
        )
