"""What can be wrong with a fit of stpm."""

from collections.abc import Sequence

import numpy as np

from engine.estimation.fit_cautions import fit_cautions, vague_caution
from engine.estimators.flexible.form import Form, Profiles
from engine.estimators.flexible.knots import knot_times
from engine.estimators.flexible.solver.fitting import Fit
from engine.estimators.flexible.solver.problem import Problem
from engine.language.design import Coefficient
from engine.output.result import Note, Remedy, warning


def fit_warnings(coefficients: Sequence[Coefficient], fit: Fit, form: Form, problem: Problem) -> list[Note]:
    theta_ran = form.theta is None and fit.infinite[-1]
    if theta_ran and fit.parameters[-1] > 0:
        text = (
            "Theta has no finite estimate: it rises without end and takes the coefficients with it, so none "
            "should be reported. Leave out theta() for proportional odds, or fix it at a number."
        )
        return [warning(text, Remedy("Fit proportional odds", rerun={"theta": ""}))]
    ordinary = [c for c in coefficients if c.equation != "lntheta"]
    vague = vague_caution((c for c in ordinary if c.is_free), fit.vague)
    notes = [warning(text) for text in (*fit_cautions(ordinary, fit.converged), *vague)]
    if theta_ran:
        text = (
            "Theta has no finite estimate on the log scale: it falls to 0, which is the model of "
            "proportional hazards. So fit scale(hazard) instead."
        )
        notes.append(
            warning(text, Remedy("Fit proportional hazards", rerun={"scale": "hazard", "theta": ""}))
        )
    if span := _falling_span(fit, form, problem):
        notes.append(
            warning(
                f"The fitted hazard is negative at some times between {knot_times(np.array(span))}, so the "
                "survivor curve rises there. Use fewer degrees of freedom or other knots."
            )
        )
    return notes


def _falling_span(fit: Fit, form: Form, problem: Problem) -> tuple[float, float] | None:
    if form.spline is None:
        return None
    patterns = problem.varying if form.varying.free else problem.varying[:1]
    curves = form.curves(fit.parameters, Profiles(problem.x[: len(patterns)], patterns))
    seen = np.concatenate([problem.times, problem.left, problem.entry])
    return curves.falling_span(np.log(seen[seen > 0].min()), np.log(seen.max()))
