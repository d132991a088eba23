"""First and second derivatives of the log likelihood in the coefficients and the jumps together.

Covariates are centred at each node on the risk-weighted mean of those at risk. Each jump then follows the
coefficients exponentially, as it must, and the quadratic model holds over long steps.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, checkpoint
from engine.numerics.npmle.jump_hessian import JumpHessian
from engine.numerics.npmle.likelihood import Point
from engine.numerics.npmle.relative_risks import RelativeRisks
from engine.numerics.products import gram, parallel_if_long
from engine.numerics.wide import by_covariates


@dataclass(frozen=True)
class QuadraticModel:
    """The second-order expansion of the log likelihood in the estimated coefficients and the jumps.

    Minus the Hessian has the blocks `information` (coefficients), `hessian` (jumps) and `cross`. `means`
    holds the covariates' means at each node. `magnitude` is the size of the terms that make up the diagonal
    of `information`, which sets its rounding error.
    """

    means: Floats
    score: Floats
    information: Floats
    magnitude: Floats
    cross: Floats
    hessian: JumpHessian


def quadratic_model(point: Point, estimated: Ints, monitor: Monitor) -> QuadraticModel:
    event_free, windows, events = point.risks.event_free, point.risks.windows, point.risks.events
    monitor.check()
    jumps, gradient, hessian = point.jumps, point.gradient, JumpHessian(point, monitor)
    if not len(estimated):
        none = np.empty((0, len(jumps)))
        return QuadraticModel(
            means=none,
            score=np.empty(0),
            information=np.empty((0, 0)),
            magnitude=np.empty(0),
            cross=none,
            hessian=hessian,
        )

    slope = events.repeat(point.slope)
    # How much of its window a subject counts as at risk: half if it is narrow, all for an exact time.
    share_at_risk = events.repeat(np.clip(point.curvature * point.hazard - point.slope, 0, 1))
    total_risk = point.risks.at_risk + windows.by_node(share_at_risk)
    totals = event_free.covariates_by_node()[estimated]
    monitor.check()
    means = totals + windows.covariates_by_node(share_at_risk)[estimated]
    means /= np.where(total_risk > 0, total_risk, np.inf)
    monitor.check()
    jump_scores = windows.covariates_by_node(slope)[estimated] - totals - means * gradient
    monitor.check()
    cross, curvature_part = _second_derivative_terms(point, estimated, jumps * means, monitor)
    monitor.check()

    block = np.ix_(estimated, estimated)
    event_free_part = event_free.second_moments(jumps)[block]
    monitor.check()
    mixed = gram(jump_scores, jumps, means)
    information = event_free_part - windows.second_moments(jumps, slope)[block] + curvature_part
    information += gram(means, jumps * gradient, means) + mixed + mixed.T
    score = np.einsum("jk,k->j", jump_scores, jumps)
    return QuadraticModel(
        means=means,
        score=score,
        information=information,
        magnitude=np.diag(event_free_part + curvature_part) + 1e-300,
        cross=cross - jump_scores,
        hessian=hessian,
    )


def _second_derivative_terms(
    point: Point, estimated: Ints, jump_decrease: Floats, monitor: Monitor
) -> tuple[Floats, Floats]:
    """The terms in f'' of the cross block and of the coefficients' block."""
    windows, events = point.risks.windows, point.risks.events

    def terms(part: tuple[slice, RelativeRisks]) -> tuple[Floats, Floats]:
        curvature, risks = point.curvature[part[0]], part[1]
        changes = events.total(risks.hazard_derivatives(point.jumps, estimated, jump_decrease))
        monitor.check()
        cross = risks.rows_by_node(events.repeat(changes), events.repeat(curvature))
        return cross, gram(changes, curvature, changes)

    cross, curvature_part = zip(*parallel_if_long(terms, windows.cache_blocks(), windows.cost), strict=True)
    return np.sum(cross, axis=0), np.sum(curvature_part, axis=0)


def profile_information(model: QuadraticModel) -> tuple[Floats, Floats]:
    """The Schur complement of the jump block, and how far the jumps fall per unit of each coefficient."""
    solve = model.hessian.solver(~model.hessian.point.risks.origin, 1e-16)
    response = np.empty(model.cross.shape)
    for j, row in enumerate(model.cross):
        checkpoint()
        response[j] = solve(row)
    return schur_complement(model.information, model.cross, response), response


def schur_complement(information: Floats, cross: Floats, response: Floats) -> Floats:
    """information - cross H^-1 cross', where `response` is cross H^-1 and H is the jumps' block."""
    explained = by_covariates(lambda part: np.einsum("ik,jk->ij", cross[part], response), *cross.shape)
    reduced = information - explained
    return (reduced + reduced.T) / 2
