"""First and second derivatives of the log likelihood in the coefficients and the jumps together.

Covariates are centred at each node on the risk-weighted mean of those at risk. Each jump then follows the
coefficients exponentially, as it must, and the quadratic model holds over long steps.
"""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, checkpoint
from engine.numerics.npmle.curvature import Curvature
from engine.numerics.npmle.exposure import Exposure
from engine.numerics.npmle.likelihood import Point
from engine.numerics.products import gram, side_by_side
from engine.numerics.wide import by_covariates


@dataclass(frozen=True)
class Quadratic:
    """Minus the Hessian has the blocks `information`, `cross` and `curvature`, for the moving coefficients.

    `magnitude` is the size of the terms that make up the diagonal of `information`.
    """

    means: Floats
    score: Floats
    information: Floats
    magnitude: Floats
    cross: Floats
    curvature: Curvature


def quadratic_model(point: Point, moving: Ints, monitor: Monitor) -> Quadratic:
    clear, windows, events = point.risks.clear, point.risks.windows, point.risks.events
    monitor.check()
    jumps, gradient, curvature = point.jumps, point.gradient, Curvature(point, monitor)
    if not len(moving):
        none = np.empty((0, len(jumps)))
        return Quadratic(none, np.empty(0), np.empty((0, 0)), np.empty(0), none, curvature)

    slope = events.repeat(point.slope)
    # How much of its window a subject counts as at risk: half if it is narrow, all for an exact time.
    presence = events.repeat(np.clip(point.curvature * point.hazard - point.slope, 0, 1))
    present = point.risks.at_risk + windows.by_node(presence)
    totals = clear.covariates_by_node()[moving]
    monitor.check()
    means = (totals + windows.covariates_by_node(presence)[moving]) / np.where(present > 0, present, np.inf)
    monitor.check()
    pulls = windows.covariates_by_node(slope)[moving] - totals - means * gradient
    monitor.check()
    cross, bent = _through_curvature(point, moving, jumps * means, monitor)
    monitor.check()

    block = np.ix_(moving, moving)
    passed = clear.second_moments(jumps)[block]
    monitor.check()
    mixed = gram(pulls, jumps, means)
    information = passed - windows.second_moments(jumps, slope)[block] + bent
    information += gram(means, jumps * gradient, means) + mixed + mixed.T
    score = np.einsum("jk,k->j", pulls, jumps)
    return Quadratic(means, score, information, np.diag(passed + bent) + 1e-300, cross - pulls, curvature)


def _through_curvature(point: Point, moving: Ints, falls: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
    """The terms in f'' of the cross block and of the coefficients' block."""
    windows, events = point.risks.windows, point.risks.events

    def terms(piece: tuple[slice, Exposure]) -> tuple[Floats, Floats]:
        curvature, exposure = point.curvature[piece[0]], piece[1]
        changes = events.total(exposure.changes(point.jumps, moving, falls))
        monitor.check()
        cross = exposure.rows_by_node(events.repeat(changes), events.repeat(curvature))
        return cross, gram(changes, curvature, changes)

    cross, bent = zip(*side_by_side(terms, windows.pieces(), windows.effort), strict=True)
    return np.sum(cross, axis=0), np.sum(bent, axis=0)


def profile_information(model: Quadratic) -> tuple[Floats, Floats]:
    """The Schur complement of the jump block, and how far the jumps fall per unit of each coefficient."""
    solve = model.curvature.solver(~model.curvature.point.risks.origin, 1e-16)
    response = np.empty(model.cross.shape)
    for j, row in enumerate(model.cross):
        checkpoint()
        response[j] = solve(row)
    return schur_complement(model.information, model.cross, response), response


def schur_complement(information: Floats, cross: Floats, response: Floats) -> Floats:
    explained = by_covariates(lambda part: np.einsum("ik,jk->ij", cross[part], response), *cross.shape)
    reduced = information - explained
    return (reduced + reduced.T) / 2
