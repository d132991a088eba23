"""From a prepared problem to Estimates: the steps that every fit and refit takes."""

from dataclasses import replace

import numpy as np

from engine.covariates.collinearity import omission_note
from engine.data.matrix import Stored
from engine.estimation.estimator import Estimator, Problem, Solution
from engine.estimation.iteration_log import FitLog
from engine.estimation.variance import with_variance
from engine.inference.cautions import OF_ESTIMATES
from engine.inference.estimates import Estimates, spread
from engine.inference.sample import Sample
from engine.inference.wald import ChiSquaredTest, coefficient_test
from engine.output.result import Note
from engine.output.table import Facts


def fit_problem(
    estimator: Estimator, command: str, problem: Problem, log: FitLog
) -> tuple[Estimates, list[Note]]:
    """The fit, and the notes on its making. Its cautions are those on the estimates and their variance."""
    log.monitor.check()
    solution = estimator.solve(problem, log)
    log.monitor.check()
    precision = estimator.precision(problem, solution, log)
    log.finish()
    coefficients = solution.coefficients
    b, no_variance = spread(coefficients, solution.b, np.zeros((len(solution.b),) * 2))
    estimates = Estimates(
        command=command,
        title=solution.title,
        coefficients=coefficients,
        b=b,
        V=no_variance,
        sample=Sample.of(problem.data, problem.rows, dict.fromkeys(problem.variables)),
        stored={
            "ll": solution.log_likelihood,
            "ic": solution.iterations,
            "converged": int(solution.converged),
            "k": len(coefficients),
            "properties": "b V",
        },
        model=solution.model,
        ratio=solution.ratio,
        cautions=tuple(note.text for note in solution.cautions),
        request=problem.request,
        caution_kinds={note.text: OF_ESTIMATES for note in solution.cautions},
    )
    estimates, on_variance = with_variance(estimates, precision, problem.data, estimator.cluster_term)
    stored = {**estimates.stored, **_model_test(estimates, solution), **solution.stored}
    notes = [*problem.notes, omission_note(coefficients), *solution.notes, *solution.cautions, *on_variance]
    return completed(estimator, replace(estimates, stored=stored)), [note for note in notes if note]


def completed(estimator: Estimator, estimates: Estimates) -> Estimates:
    """The fit with all that depends on its variance: the model's own tests, and the header."""
    tested = replace(estimates, stored={**estimates.stored, **estimator.further_tests(estimates)})
    return replace(tested, header=Facts(tested.title, tuple(estimator.header(tested))))


def _model_test(estimates: Estimates, solution: Solution) -> Stored:
    """The test that no covariate has an effect."""
    assert estimates.request is not None
    free = estimates.free(*solution.tested_equations)
    tested = [position for position in free if estimates.coefficients[position].parts]
    null = solution.null_log_likelihood
    stored = {} if null is None else {"ll_0": null}
    if null is None or estimates.request.variance.is_robust:
        kind, test = "Wald", coefficient_test(estimates, tested)
    else:
        kind, test = "LR", ChiSquaredTest(max(2 * (solution.log_likelihood - null), 0.0), len(tested))
    return {**stored, "chi2": test.chi2, "df_m": test.df, "p": test.p, "chi2type": kind}
