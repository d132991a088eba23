"""Derivatives of the profile likelihood at a stored fit."""

from itertools import combinations_with_replacement

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import SILENT, Monitor, NotEstimable, checkpoint, stoppable
from engine.numerics.npmle.ascent import Ascent, ascend
from engine.numerics.npmle.baseline import warm_start
from engine.numerics.npmle.em import baseline_em_step
from engine.numerics.npmle.layout import Layout, lay_out
from engine.numerics.npmle.likelihood import Point, contributions, evaluate, risks_at
from engine.numerics.npmle.problem import FixedStep, Problem
from engine.numerics.npmle.quadratic import profile_information, quadratic_model
from engine.numerics.npmle.results import Fit, Profile
from engine.numerics.npmle.running_sums import add_by_subject

NO_COEFFICIENTS = np.empty(0, np.int64)


@stoppable
def profile(
    problem: Problem,
    fit: Fit,
    step: FixedStep | None = None,
    monitor: Monitor = SILENT,
    *,
    information: bool = True,
) -> Profile:
    """The scores and information of the profile likelihood: analytic, or by differences with `step`.

    OPG needs no `information`, which by fixed step takes most of the time. Each refit of the baseline is
    reported through monitor.progress.
    """
    count, subjects = len(fit.coefficients), len(problem.left)
    estimated = np.setdiff1d(np.arange(count), fit.unidentified)
    finite = ~np.isin(estimated, fit.infinite)
    scores, matrix = np.zeros((count, subjects)), np.zeros((count, count))
    if not finite.any():
        return Profile(scores.T, matrix if information else None)
    with np.errstate(all="ignore"):
        layout = lay_out(problem, monitor, full=fit.full)
        monitor.check()
        point, converged = warm_start(layout, fit), True
        monitor.check()
        if fit.technique == "em" or not fit.converged:
            # The profile likelihood is that of the best baseline, which such a fit has not reached.
            best = ascend(layout, point, NO_COEFFICIENTS, monitor, max_iterations=500)
            point, converged = best.point, best.converged
        if step is None:
            block = _analytic(point, estimated, scores, monitor)
        else:
            wanted = information or not finite.all()
            block, refits_converged = _by_differences(layout, point, estimated, scores, step, wanted, monitor)
            converged = converged and refits_converged
        if not finite.all():
            block = _without_infinite(block, scores, estimated, finite)
    matrix[np.ix_(estimated[finite], estimated[finite])] = block
    scores *= layout.scale[:, None]
    return Profile(
        scores.T, matrix * np.outer(layout.scale, layout.scale) if information else None, converged
    )


def _analytic(point: Point, estimated: Ints, scores: Floats, monitor: Monitor) -> Floats:
    """Fill in each subject's score less its projection on the jumps, and give the information."""
    point, _ = point.restricted_to(point.jumps > 0)
    model = quadratic_model(point, estimated, monitor)
    information, response = profile_information(model)
    jump_decrease = response + model.means * point.jumps
    risks = point.risks
    for span_risks, weights in (
        (risks.event_free, -risks.event_free.spans.ones),
        (risks.windows, risks.events.repeat(point.slope)),
    ):
        for part, piece in span_risks.cache_blocks():
            monitor.check()
            for j, change in zip(
                estimated, piece.hazard_derivatives(point.jumps, estimated, jump_decrease), strict=True
            ):
                checkpoint()
                add_by_subject(scores[j], piece.spans.subject, weights[part], change)
    return information


def _by_differences(
    layout: Layout,
    point: Point,
    estimated: Ints,
    scores: Floats,
    step: FixedStep,
    with_information: bool,
    monitor: Monitor,
) -> tuple[Floats, bool]:
    """As _analytic, by forward differences. Also returns whether every refit converged."""
    count, subjects = scores.shape
    units = np.ones(count)
    for j in step.indicators:
        units[j] = layout.scale[j] / (1.0 if j < layout.event_free.fixed else layout.g_scale)
    sizes = step.size * units
    pairs = list(combinations_with_replacement(range(len(estimated)), 2)) if with_information else []
    converged: list[bool] = []

    def refit(*positions: int) -> Point:
        shift = np.bincount(estimated[list(positions)], minlength=count) * sizes
        ascent = _best_baseline(layout, point, shift, step, monitor)
        converged.append(ascent.converged)
        monitor.progress(len(converged), len(estimated) + len(pairs))
        return ascent.point

    terms, single = contributions(point, subjects), np.empty(len(estimated))
    for a, j in enumerate(estimated):
        moved = refit(a)
        scores[j], single[a] = (contributions(moved, subjects) - terms) / sizes[j], moved.log_likelihood
    information = np.zeros((len(estimated), len(estimated)))
    for a, b in pairs:
        difference = single[a] + single[b] - point.log_likelihood - refit(a, b).log_likelihood
        information[a, b] = information[b, a] = difference / (sizes[estimated[a]] * sizes[estimated[b]])
    return information, all(converged)


def _best_baseline(layout: Layout, point: Point, shift: Floats, step: FixedStep, monitor: Monitor) -> Ascent:
    start = baseline_em_step(evaluate(risks_at(layout, point.risks.coefficients + shift), point.jumps))
    if not np.isfinite(start.log_likelihood):
        raise NotEstimable("The step for the standard errors is too large. Use a smaller or an adaptive one.")
    return ascend(
        layout, start, NO_COEFFICIENTS, monitor, max_iterations=step.iterations, tolerance=step.tolerance
    )


def _without_infinite(information: Floats, scores: Floats, estimated: Ints, finite: Mask) -> Floats:
    """Profile out the infinite coefficients: differences between them may be finite, and estimated."""
    infinite_block = information[np.ix_(~finite, ~finite)]
    values, vectors = np.linalg.eigh(np.nan_to_num(infinite_block))
    informative = values > 1e-6 * max(1.0, values.max())
    regression = information[np.ix_(finite, ~finite)] @ (
        vectors[:, informative] / values[informative] @ vectors[:, informative].T
    )
    scores[estimated[finite]] -= regression @ scores[estimated[~finite]]
    scores[estimated[~finite]] = 0
    return information[np.ix_(finite, finite)] - regression @ information[np.ix_(~finite, finite)]
