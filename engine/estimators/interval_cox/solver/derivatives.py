"""Derivatives of the profile likelihood at a stored fit."""

from itertools import combinations_with_replacement

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable, checkpoint, stoppable
from engine.numerics.npmle.ascent import Ascent, ascend
from engine.numerics.npmle.baseline import resumed
from engine.numerics.npmle.em import baseline_step
from engine.numerics.npmle.layout import Layout, lay_out
from engine.numerics.npmle.likelihood import Point, contributions, evaluate, risks_at
from engine.numerics.npmle.problem import FixedStep, Problem
from engine.numerics.npmle.quadratic import profile_information, quadratic_model
from engine.numerics.npmle.results import Fit, Profile
from engine.numerics.npmle.sums import add_by_subject

HELD = np.empty(0, np.int64)


@stoppable
def profile(
    problem: Problem,
    fit: Fit,
    step: FixedStep | None = None,
    monitor: Monitor = SILENT,
    *,
    information: bool = True,
) -> Profile:
    """Analytic without `step`. OPG needs no `information`, which by fixed step takes most of the time.

    Each refit of the baseline is reported through monitor.progress.
    """
    count, subjects = len(fit.coefficients), len(problem.left)
    moving = np.setdiff1d(np.arange(count), fit.unidentified)
    finite = ~np.isin(moving, fit.infinite)
    scores, matrix = np.zeros((count, subjects)), np.zeros((count, count))
    if not finite.any():
        return Profile(scores.T, matrix if information else None)
    with np.errstate(all="ignore"):
        layout = lay_out(problem, monitor, full=fit.full)
        monitor.check()
        point, converged = resumed(layout, fit), True
        monitor.check()
        if fit.technique == "em" or not fit.converged:
            # The profile likelihood is that of the best baseline, which such a fit has not reached.
            best = ascend(layout, point, HELD, monitor, limit=500)
            point, converged = best.point, best.converged
        if step is None:
            block = _analytic(point, moving, scores, monitor)
        else:
            wanted = information or not finite.all()
            block, settled = _by_steps(layout, point, moving, scores, step, wanted, monitor)
            converged = converged and settled
        if not finite.all():
            block = _without_infinite(block, scores, moving, finite)
    matrix[np.ix_(moving[finite], moving[finite])] = block
    scores *= layout.scale[:, None]
    return Profile(
        scores.T, matrix * np.outer(layout.scale, layout.scale) if information else None, converged
    )


def _analytic(point: Point, moving: Ints, scores: Floats, monitor: Monitor) -> Floats:
    """Fill in each subject's score less its projection on the jumps, and give the information."""
    point, _ = point.on(point.jumps > 0)
    model = quadratic_model(point, moving, monitor)
    information, response = profile_information(model)
    falls = response + model.means * point.jumps
    risks = point.risks
    for exposure, weights in (
        (risks.clear, -risks.clear.spans.ones),
        (risks.windows, risks.events.repeat(point.slope)),
    ):
        for part, piece in exposure.pieces():
            monitor.check()
            for j, change in zip(moving, piece.changes(point.jumps, moving, falls), strict=True):
                checkpoint()
                add_by_subject(scores[j], piece.spans.subject, weights[part], change)
    return information


def _by_steps(
    layout: Layout,
    point: Point,
    moving: Ints,
    scores: Floats,
    step: FixedStep,
    second: bool,
    monitor: Monitor,
) -> tuple[Floats, bool]:
    """The same by forward differences, the information only if `second`; and whether it all converged."""
    count, subjects = scores.shape
    units = np.ones(count)
    for j in step.indicators:
        units[j] = layout.scale[j] / (1.0 if j < layout.clear.fixed else layout.g_scale)
    sizes = step.size * units
    pairs = list(combinations_with_replacement(range(len(moving)), 2)) if second else []
    converged: list[bool] = []

    def refit(*positions: int) -> Point:
        shift = np.bincount(moving[list(positions)], minlength=count) * sizes
        ascent = _best_baseline(layout, point, shift, step, monitor)
        converged.append(ascent.converged)
        monitor.progress(len(converged), len(moving) + len(pairs))
        return ascent.point

    terms, single = contributions(point, subjects), np.empty(len(moving))
    for a, j in enumerate(moving):
        moved = refit(a)
        scores[j], single[a] = (contributions(moved, subjects) - terms) / sizes[j], moved.log_likelihood
    information = np.zeros((len(moving), len(moving)))
    for a, b in pairs:
        difference = single[a] + single[b] - point.log_likelihood - refit(a, b).log_likelihood
        information[a, b] = information[b, a] = difference / (sizes[moving[a]] * sizes[moving[b]])
    return information, all(converged)


def _best_baseline(layout: Layout, point: Point, shift: Floats, step: FixedStep, monitor: Monitor) -> Ascent:
    start = baseline_step(evaluate(risks_at(layout, point.risks.coefficients + shift), point.jumps))
    if not np.isfinite(start.log_likelihood):
        raise NotEstimable("The step for the standard errors is too large. Use a smaller or an adaptive one.")
    return ascend(layout, start, HELD, monitor, limit=step.iterations, tolerance=step.tolerance)


def _without_infinite(information: Floats, scores: Floats, moving: Ints, finite: Mask) -> Floats:
    """Profile out the infinite coefficients: differences between them may be finite, and estimated."""
    among = information[np.ix_(~finite, ~finite)]
    values, vectors = np.linalg.eigh(np.nan_to_num(among))
    firm = values > 1e-6 * max(1.0, values.max())
    share = information[np.ix_(finite, ~finite)] @ (vectors[:, firm] / values[firm] @ vectors[:, firm].T)
    scores[moving[finite]] -= share @ scores[moving[~finite]]
    scores[moving[~finite]] = 0
    return information[np.ix_(finite, finite)] - share @ information[np.ix_(~finite, finite)]
