"""stcox from a request to its maximum and variance."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor
from engine.covariates.wild_values import wild_value_notes
from engine.data.dataset import Dataset
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError, name_rows
from engine.estimation.estimator import Estimator, Problem, Report, Solution
from engine.estimation.few_clusters import ClusterTerm, frailty_cautions
from engine.estimation.fit_cautions import fit_cautions, vague_caution
from engine.estimation.iteration_log import FitLog
from engine.estimation.starting_values import starting_vector
from engine.estimation.variance import Influence, Precision, Units
from engine.estimators.cox import report, solver
from engine.estimators.cox.model import CoxModel
from engine.estimators.cox.request import CoxRequest, recovered_request
from engine.estimators.cox.terms import CoxTerms
from engine.inference.coefficient_table import TableStyle
from engine.inference.estimates import Estimates
from engine.inference.wald import ChiSquaredTest
from engine.language.design import Design
from engine.language.references import expand_equations
from engine.numerics.leverage import Leverage
from engine.numerics.wide import product
from engine.output.result import Note, warning
from engine.output.table import Cell
from engine.times.st.records import Records, st_records
from engine.times.st.study import fitted_study

# Two subjects of a group then agree in their order against another group's in 11 cases of 12.
RUNAWAY_THETA = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class CoxProblem(Problem[CoxRequest]):
    records: Records
    terms: CoxTerms
    arrays: solver.Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class CoxSolution(Solution):
    model: CoxModel
    fit: solver.Fit


class CoxEstimator(Estimator[CoxRequest, CoxProblem, CoxSolution]):
    cluster_term = ClusterTerm.CONDITIONAL_STRATA

    def prepare(self, data: Dataset, chosen: Mask, request: CoxRequest, monitor: Monitor) -> CoxProblem:
        records = st_records(data, chosen, request.variables, request.st)
        request.check()
        (main, timed), notes = expand_equations(
            (request.covariates, request.timed), data, records.rows, share=request.shares_references
        )
        if request.timed:
            request.time_function.check_finite(records.exit[records.failed])
            main, timed = main.in_equation("main"), timed.in_equation("tvc")
        terms = CoxTerms(
            main, timed, request.time_function, request.strata, request.offset, request.shared, request.ties
        )
        arrays = terms.problem(data, records)
        if arrays.groups is not None:
            _check_frailty(request.shared, records, arrays.groups)
        return CoxProblem(
            data=data,
            request=request,
            rows=records.rows,
            variables=(*records.variables, *request.variables),
            notes=(records.note, *notes),
            records=records,
            terms=terms,
            arrays=arrays,
        )

    def review(self, problem: CoxProblem) -> list[Note]:
        request = problem.request
        groups = (request.variance.cluster, request.shared, *request.strata)
        return [
            *fitted_study(problem.data, problem.records, request.variables, groups),
            *wild_value_notes(problem.data, problem.terms.coefficients, problem.rows),
        ]

    def solve(self, problem: CoxProblem, log: FitLog) -> CoxSolution:
        request = problem.request
        initial = starting_vector(request.start, problem.terms.coefficients)
        settings = solver.Settings(**asdict(request.convergence), initial=initial)
        fit = solver.fit(problem.arrays, settings, *log.stage())
        terms, kept = _marked(problem.terms, fit), ~fit.unidentified
        covariance = np.where(np.outer(~fit.infinite, ~fit.infinite), fit.covariance, 0)[np.ix_(kept, kept)]
        cautions = (*fit_cautions(terms.coefficients, fit.converged), *_theta_caution(fit, request.shared))
        title = "Stratified Cox regression" if request.strata else "Cox regression"
        return CoxSolution(
            title="Cox regression with shared frailty" if request.shared else title,
            coefficients=terms.coefficients,
            b=fit.coefficients[kept],
            log_likelihood=fit.log_likelihood,
            iterations=fit.iterations,
            converged=fit.converged,
            model=CoxModel(request.st, terms, covariance, fit.frailty.effects if fit.frailty else None),
            ratio="Hazard ratio",
            null_log_likelihood=None if fit.frailty else fit.null_log_likelihood,
            stored=_description(problem) | _fit_results(fit, problem.arrays.groups),
            cautions=[warning(text) for text in cautions],
            fit=fit,
        )

    def precision(self, problem: CoxProblem, solution: CoxSolution, log: FitLog) -> Precision:
        request, fit, covariance = problem.request, solution.fit, solution.model.model_variance
        free, kept = Design(solution.coefficients).free, ~fit.unidentified
        cautions = vague_caution(free, fit.vague[kept])
        if not request.variance.is_robust:
            if request.shared and free:
                groups = Units.of(problem.data, problem.rows, request.shared, request.st)
                cautions += frailty_cautions(free, _leverage(problem, groups, kept))
            return Precision(
                covariance, stored={"vcetype": "", "crittype": "log likelihood"}, cautions=cautions
            )
        units = Units.of(problem.data, problem.rows, request.variance.cluster, request.st)
        scores = solver.Residuals(problem.arrays, fit.coefficients).scores()
        values = product(scores, np.where(fit.infinite, 0, fit.covariance)[:, kept])
        influence = Influence(units, [values], [_leverage(problem, units, kept)], free)
        return Precision(covariance, influence, {"crittype": "log pseudolikelihood"}, cautions)

    def header(self, estimates: Estimates) -> Iterable[tuple[str, Cell]]:
        return report.header_items(estimates)

    def report(self, estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report:
        return report.report(estimates)

    def upgraded(self, estimates: Estimates) -> Estimates:
        return replace(estimates, request=recovered_request(estimates))


def _check_frailty(shared: str, records: Records, groups: Ints) -> None:
    if (late := records.gaps > 0).any():
        raise UserError(
            f"shared() cannot be used with delayed entry or gaps, as in {name_rows(records.rows[late])}: "
            "those who survive to enter are no fair sample of the frailties. Use vce(cluster) instead.",
            Code.BAD_DATA,
            field="shared",
        )
    if not groups.any():
        raise UserError(f"{shared} has one value, and a frailty needs several groups.", field="shared")


def _marked(terms: CoxTerms, fit: solver.Fit) -> CoxTerms:
    def marked(design: Design, own: slice) -> Design:
        return design.marking("infinite", fit.infinite[own]).marking("omitted", fit.unidentified[own])

    size = len(terms.main.free)
    return replace(terms, main=marked(terms.main, slice(size)), timed=marked(terms.timed, slice(size, None)))


def _theta_caution(fit: solver.Fit, variable: str) -> tuple[str, ...]:
    """The gamma density keeps theta finite even where the groups' times are wholly apart."""
    if fit.frailty is None or fit.frailty.variance < RUNAWAY_THETA:
        return ()
    return (
        f"The frailty variance has run away to {fit.frailty.variance:.3g}, so it is no usable estimate. "
        f"{variable} alone all but decides who fails first. Check that it names groups, such as centres, "
        "and was not made from the outcome.",
    )


def _leverage(problem: CoxProblem, units: Units, kept: Mask) -> Leverage:
    arrays = problem.arrays
    blocks: tuple[Floats, ...] = (arrays.x,) if arrays.z is None else (arrays.x, arrays.z)
    if not kept.all():
        columns = np.split(kept, [arrays.x.shape[1]])
        blocks = tuple(block[:, own] for block, own in zip(blocks, columns, strict=False))
    return units.leverage(blocks, problem.records.failed.astype(np.float64), arrays.strata)


def _description(problem: CoxProblem) -> dict[str, StoredValue]:
    request, records = problem.request, problem.records
    texts = {
        "cmd2": "stcox",
        "depvar": "_t",
        "t0": "_t0",
        "ties": request.ties,
        "method": request.ties,
        "strata": " ".join(request.strata),
        "offset": request.offset,
        "shared": request.shared,
        "tvc": " ".join(c.name for c in problem.terms.timed.coefficients),
        "texp": request.time_function.text if request.timed else "",
        "wtype": request.st.weight_kind,
        "wexp": request.st.weight and f"= {request.st.weight}",
        "marginsok": "hr xb",
    }
    return {**records.counts(), **{name: text for name, text in texts.items() if text}}


def _fit_results(fit: solver.Fit, groups: Ints | None) -> dict[str, StoredValue]:
    stored: dict[str, StoredValue] = {"chi2": 0.0} if fit.unidentified.all() else {}
    if fit.frailty is None or groups is None:
        null = fit.null_log_likelihood
        return stored | {"r2_p": 1 - fit.log_likelihood / null if null else math.nan}
    frailty, sizes = fit.frailty, np.bincount(groups)
    ratio = max(2 * (fit.log_likelihood - frailty.log_likelihood_without), 0.0)
    return stored | {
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
