"""stcox from the data to Estimates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor, stoppable
from engine.covariates.collinearity import omission_note
from engine.covariates.time_function import TimeFunction
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError, name_rows
from engine.estimation.few_clusters import cluster_remedies
from engine.estimation.fit_cautions import fit_cautions
from engine.estimators.cox import solver
from engine.estimators.cox.model import CoxModel
from engine.estimators.cox.terms import CoxTerms
from engine.estimators.cox.variance import estimate_variance, theta_caution
from engine.inference.estimates import Estimates, spread
from engine.inference.sample import Sample
from engine.inference.wald import ChiSquaredTest, rank_of, wald_test
from engine.language.design import Coefficient, Design
from engine.language.references import expand_equations
from engine.language.terms import Term, variables_of
from engine.output.result import Note
from engine.times.st.records import Records, st_records
from engine.times.st.study import fitted_study

TIES = {"breslow": "Breslow", "efron": "Efron", "exactm": "Exact marginal", "exactp": "Exact partial"}
UNWEIGHTED_TIES = ("efron", "exactp")


@dataclass(frozen=True, eq=False)
class Request:
    chosen: Mask
    covariates: tuple[Term, ...]
    line: str = ""
    tvc: tuple[Term, ...] = ()
    time_function: TimeFunction = field(default_factory=TimeFunction)
    strata: tuple[str, ...] = ()
    offset: str = ""
    shared: str = ""
    ties: str = "breslow"
    vce: str = ""  # Empty for the default, which depends on the weights.
    cluster: str = ""
    adjust: bool = True
    settings: solver.Settings = field(default_factory=solver.Settings)
    initial: Callable[[Sequence[Coefficient]], Floats] | None = None  # Gives one value for each coefficient.

    @property
    def title(self) -> str:
        if self.shared:
            return "Cox regression with shared frailty"
        return "Stratified Cox regression" if self.strata else "Cox regression"

    @property
    def variables(self) -> tuple[str, ...]:
        others = filter(None, (*self.strata, self.offset, self.shared, self.cluster))
        return tuple(dict.fromkeys((*variables_of(self.covariates + self.tvc), *others)))


@stoppable
def estimate(data: Dataset, request: Request, monitor: Monitor) -> tuple[Estimates, list[Note]]:
    records = st_records(data, request.chosen, request.variables)
    vce = request.vce or ("robust" if records.settings.weight_kind == "pweight" else "oim")
    _check(request, records, vce)
    terms, on_references = _terms(data, request, records)
    problem, settings = terms.problem(data, records), request.settings
    if problem.groups is not None and not problem.groups.any():
        raise UserError(
            f"{request.shared} has one value, and a frailty needs several groups.", field="shared"
        )
    if request.initial:
        start = request.initial(terms.coefficients)
        settings = replace(settings, initial=start[[c.is_free for c in terms.coefficients]])
    fit = solver.fit(problem, settings, monitor)

    terms, kept = _marked(terms, fit), ~fit.unidentified
    free = (*terms.main.free, *terms.timed.free)
    variance = estimate_variance(
        data, records, problem, fit, vce, request.cluster, adjust=request.adjust, coefficients=free
    )
    finite = np.outer(~fit.infinite, ~fit.infinite)
    model_based, reported = (
        np.where(finite, matrix, 0)[np.ix_(kept, kept)] for matrix in (fit.covariance, variance.matrix)
    )
    free_b = fit.coefficients[kept]
    stored = _description(request, records, terms) | variance.stored
    stored |= _fit_results(
        fit, int(kept.sum()), reported, likelihood_ratio=vce == "oim" and not request.shared
    )
    if vce != "oim":
        names = tuple(c.full_name for c in terms.coefficients)
        stored["V_modelbased"] = Matrix(spread(terms.coefficients, free_b, model_based)[1], names, names)
    if fit.frailty and problem.groups is not None:
        stored |= _frailty_results(fit.frailty, fit.log_likelihood, problem.groups)
    estimates = Estimates(
        "stcox",
        request.title,
        terms.coefficients,
        *spread(terms.coefficients, free_b, reported),
        Sample.of(data, records.rows, dict.fromkeys((*records.variables, *request.variables))),
        stored,
        CoxModel(records.settings, terms, model_based, fit.frailty.effects if fit.frailty else None),
        ratio="Hazard ratio",
        cautions=(
            *fit_cautions(terms.coefficients, fit.converged),
            *theta_caution(fit, request.shared),
            *variance.cautions,
        ),
    )
    notes = filter(None, (records.note, omission_note(terms.coefficients), *on_references))
    study = fitted_study(data, records, request.variables, (request.cluster, request.shared, *request.strata))
    on_clusters = cluster_remedies(estimates, repeated_events=variance.repeated_events)
    return estimates, [
        *study,
        *notes,
        *on_clusters,
        *wild_value_notes(data, terms.coefficients, records.rows),
    ]


def _check(request: Request, records: Records, vce: str) -> None:
    ties, weights = request.ties, records.settings.weight_kind
    exact, robust = ties.startswith("exact"), vce != "oim"
    sandwich = "pweights, which need robust standard errors" if not request.vce else "robust standard errors"
    refusals: list[tuple[object, str, str]] = [
        (
            weights and ties in UNWEIGHTED_TIES,
            "ties",
            f"{ties} cannot be used with weights: it counts the tied failures one by one. Use breslow.",
        ),
        (weights == "pweight" and not robust, "vce", "pweights need robust standard errors, not vce(oim)."),
        (exact and robust, "ties", f"{ties} cannot be used with {sandwich}: it has no score residuals."),
        (
            exact and request.tvc,
            "ties",
            f"{ties} cannot be used with tvc(). Use efron, or stsplit, at(failures).",
        ),
        (not (request.adjust or robust), "noadjust", "noadjust is for robust standard errors."),
    ]
    if request.shared:
        rivals = {
            "weights": weights,
            ties: exact,
            "strata()": request.strata,
            "robust standard errors": robust,
        }
        why = (
            "its likelihood is for unweighted groups with one baseline hazard, and Breslow's or Efron's ties"
        )
        refusals += [
            (used, "shared", f"shared() cannot be used with {name}: {why}.") for name, used in rivals.items()
        ]
    for refused, field_name, message in refusals:
        if refused:
            raise UserError(message, field=field_name)
    if request.shared and (late := records.gaps > 0).any():
        raise UserError(
            f"shared() cannot be used with delayed entry or gaps, as in {name_rows(records.rows[late])}: "
            "those who survive to enter are no fair sample of the frailties. Use vce(cluster) instead.",
            Code.BAD_DATA,
            field="shared",
        )


def _terms(data: Dataset, request: Request, records: Records) -> tuple[CoxTerms, list[Note]]:
    (main, timed), notes = expand_equations((request.covariates, request.tvc), data, records.rows)
    if request.tvc:
        request.time_function.check_finite(records.exit[records.failed])
        main, timed = main.in_equation("main"), timed.in_equation("tvc")
    terms = CoxTerms(
        main, timed, request.time_function, request.strata, request.offset, request.shared, request.ties
    )
    return terms, notes


def _marked(terms: CoxTerms, fit: solver.Fit) -> CoxTerms:
    def marked(design: Design, own: slice) -> Design:
        return design.marking("infinite", fit.infinite[own]).marking("omitted", fit.unidentified[own])

    size = len(terms.main.free)
    return replace(terms, main=marked(terms.main, slice(size)), timed=marked(terms.timed, slice(size, None)))


def _description(request: Request, records: Records, terms: CoxTerms) -> dict[str, StoredValue]:
    settings = records.settings
    texts = {
        "cmd2": "stcox",
        "cmdline": request.line,
        "depvar": "_t",
        "t0": "_t0",
        "ties": request.ties,
        "method": request.ties,
        "strata": " ".join(request.strata),
        "offset": request.offset,
        "shared": request.shared,
        "tvc": " ".join(c.name for c in terms.timed.coefficients),
        "texp": request.time_function.text if request.tvc else "",
        "wtype": settings.weight_kind,
        "wexp": settings.weight and f"= {settings.weight}",
        "properties": "b V",
        "marginsok": "hr xb",
    }
    numbers = {
        "N": records.observation_count,
        "N_sub": records.subject_count,
        "N_fail": records.failure_count,
        "risk": records.time_at_risk,
        "k": len(terms.coefficients),
    }
    return {**numbers, **{name: text for name, text in texts.items() if text}}


def _fit_results(
    fit: solver.Fit, size: int, variance: Floats, *, likelihood_ratio: bool
) -> dict[str, StoredValue]:
    ll, ll_0 = fit.log_likelihood, fit.null_log_likelihood
    test = ChiSquaredTest(max(2 * (ll - ll_0), 0.0), size)
    if size and not likelihood_ratio:
        test = wald_test(fit.coefficients[~fit.unidentified], variance)
    stored: dict[str, StoredValue] = {
        "ll": ll,
        "chi2": test.chi2 if size else 0.0,
        "df_m": size,
        "p": test.p,
        "chi2type": "LR" if likelihood_ratio else "Wald",
        "rank": rank_of(variance),
        "ic": fit.iterations,
        "converged": int(fit.converged),
    }
    return stored if fit.frailty else stored | {"ll_0": ll_0, "r2_p": 1 - ll / ll_0 if ll_0 else math.nan}


def _frailty_results(frailty: solver.Frailty, log_likelihood: float, groups: Ints) -> dict[str, StoredValue]:
    ratio, sizes = max(2 * (log_likelihood - frailty.log_likelihood_without), 0.0), np.bincount(groups)
    return {
        "theta": frailty.variance,
        "se_theta": frailty.variance_error,
        "ll_c": frailty.log_likelihood_without,
        "chi2_c": ratio,
        # Zero is the edge of the variance's range, so half of the statistic's distribution lies at zero.
        "p_c": ChiSquaredTest(ratio, 1).p / 2 if ratio else 1.0,
        "N_g": len(sizes),
        "g_min": float(sizes.min()),
        "g_avg": float(sizes.mean()),
        "g_max": float(sizes.max()),
    }
