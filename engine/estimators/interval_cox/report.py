"""How a fit of stintcox or stmgintcox is shown."""

from collections.abc import Iterator
from dataclasses import replace

from engine.data.matrix import Matrix
from engine.errors import counted, listed
from engine.estimation.reporting import (
    CENSORING,
    NO_COVARIATES,
    censoring_phrase,
    chi_squared_items,
    cluster_footnotes,
    covariate_sentences,
    model_test_items,
    opening_blocks,
    variance_sentence,
)
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.variance import LABELS
from engine.inference.cautions import briefly
from engine.inference.coefficient_table import TableStyle, coefficient_table
from engine.inference.estimates import Estimates
from engine.output.result import Block, Methods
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


def with_header(estimates: Estimates) -> Estimates:
    return replace(estimates, header=Facts(estimates.title, tuple(_header_items(estimates))))


def report(
    estimates: Estimates, style: TableStyle, *, ratios: bool, header: bool
) -> tuple[list[Block], Matrix]:
    """The blocks to show, and r(table)."""
    model = _model(estimates)
    titles = {
        c.equation: f"{c.equation} (multiplied by {event.design.time_function.text})"
        for event in model.events
        for c in event.design.timed.coefficients
    }
    table, numbers = coefficient_table(
        estimates.coefficients,
        estimates.b,
        estimates.V,
        style,
        ratio=estimates.ratio if ratios else "",
        error_kind=str(estimates.e("vcetype")),
        equation_titles=titles,
        footnotes=list(_footnotes(estimates)),
    )
    blocks = [*opening_blocks(estimates, header=header), table if estimates.coefficients else NO_COVARIATES]
    if "chi2_tvc" in estimates.stored:
        items = chi_squared_items(
            str(estimates.e("phtest")), *(estimates.number(f"{n}_tvc") for n in ("df", "chi2", "p"))
        )
        blocks.append(Facts("Test of proportional hazards: no effect varies with time", items))
    return [*blocks, _methods(estimates)], numbers


def _model(estimates: Estimates) -> IntervalModel:
    assert isinstance(estimates.model, IntervalModel)
    return estimates.model


def _header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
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
    likelihood = "Log pseudolikelihood" if stored["vcetype"] == "Robust" else "Log likelihood"
    yield likelihood, Number(estimates.number("ll"), "%12.5f")
    outdated = stored["chi2type"] == "Wald" and stored["chi2vce"] != stored["vce"]
    kind = f"{LABELS[str(stored['chi2vce'])]} Wald" if outdated else str(stored["chi2type"])
    yield from model_test_items(estimates, kind)


def _footnotes(estimates: Estimates) -> Iterator[str]:
    stored = estimates.stored
    yield from cluster_footnotes(estimates)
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


def _methods(estimates: Estimates) -> Methods:
    model, stored = _model(estimates), estimates.stored
    counts, designs = censoring_phrase(estimates), [event.design for event in model.events]
    subject = "A Cox proportional hazards model for interval-censored data was"
    if model.event_variable:
        labels = listed([design.label for design in designs])
        subject = f"Marginal Cox proportional hazards models for interval-censored data on {labels} were"
    algorithm = " with the EM algorithm" if stored["technique"] == "em" else ""
    sentences = [
        f"{subject} fitted to {estimates.number('N_sub'):,.0f} subjects by nonparametric maximum likelihood"
        f"{algorithm} (Zeng, Mao and Lin 2016); of the event times, {counts.replace(' ', ' were ', 1)}."
    ]
    main, timed = [c for d in designs for c in d.main.free], [c for d in designs for c in d.timed.free]
    sentences += covariate_sentences(main, timed, str(estimates.e("texp")))
    if "strata" in stored:
        sentences.append(f"The baseline hazard was stratified by {listed(str(stored['strata']).split())}.")
    if "tvvariables" in stored:
        sentences.append(f"Time-varying covariates took {IMPUTATION[str(stored['tvcovimpute'])]}.")
    if main or timed:
        source = _VARIANCES[str(stored["vce"])]
        sentences.append(variance_sentence(estimates, source, "subject" if model.event_variable else ""))
    return Methods(" ".join([*sentences, *briefly(estimates.cautions)]), (_ZENG_MAO_LIN,))
