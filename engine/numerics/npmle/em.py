"""The EM algorithm of Zeng, Mao and Lin (2016), whose missing data are Poisson counts at the nodes."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor
from engine.numerics.npmle.layout import Layout
from engine.numerics.npmle.likelihood import Point, Risks, evaluate, risks_at
from engine.numerics.npmle.problem import Settings
from engine.numerics.products import dot, gram


@dataclass(frozen=True)
class Expected:
    """The E-step: each node's expected count, and the complete-data derivatives for the coefficients.

    `magnitude` is the diagonal of the information before centring, which sets its rounding error.
    """

    counts: Floats
    score: Floats
    information: Floats
    magnitude: Floats


def even_start(layout: Layout, coefficients: Floats) -> Point:
    """Jumps of 1 / m at each stratum's m times."""
    sizes = np.diff(layout.grid.starts)
    jumps = np.repeat(1 / np.maximum(sizes - 1, 1), sizes)
    jumps[layout.clear.origin] = 0
    return evaluate(risks_at(layout, coefficients), jumps)


def baseline_step(point: Point) -> Point:
    """One EM step with the coefficients held."""
    return evaluate(point.risks, _ratio(_counts(point), _exposed(point.risks)))


def expect(point: Point, monitor: Monitor) -> Expected:
    whole = np.zeros(len(point.jumps))
    point, kept = point.on(point.jumps > 0)
    clear, windows = point.risks.clear, point.risks.windows
    spans = windows.spans
    counts, exposed = _counts(point), _exposed(point.risks)
    monitor.check()
    means = _ratio(clear.covariates_by_node() + windows.covariates_by_node(), exposed)
    monitor.check()
    weights = point.risks.events.repeat(1 + point.slope)
    totals = [weights * windows.by_span(point.jumps)]
    if spans.timed:
        totals.append(weights * windows.by_span(point.jumps * spans.g))
    covariates = np.array([dot(row, totals[int(j >= spans.fixed)]) for j, row in enumerate(spans.values)])
    jumps = _ratio(counts, exposed)
    moments = clear.second_moments(jumps) + windows.second_moments(jumps)
    score = covariates - np.einsum("jk,k->j", means, counts)
    whole[kept] = counts
    return Expected(whole, score, moments - gram(means, counts, means), np.diag(moments))


def maximise(
    layout: Layout, point: Point, expected: Expected, moving: Ints, monitor: Monitor
) -> tuple[Point, float]:
    """The M-step, and its scaled gradient. Its one Newton step is halved if it would lower the likelihood."""
    step = np.zeros(len(expected.score))
    block = expected.information[np.ix_(moving, moving)]
    if len(moving) and np.isfinite(block).all() and (size := np.sqrt(np.abs(np.diag(block)))).all():
        scaled = np.linalg.lstsq(block / np.outer(size, size), expected.score[moving] / size, rcond=1e-13)[0]
        step[moving] = scaled / size
    for halvings in range(30):
        monitor.check()
        risks = risks_at(layout, point.risks.coefficients + step / 2**halvings) if step.any() else point.risks
        monitor.check()
        following = evaluate(risks, _ratio(expected.counts, _exposed(risks)))
        if following.log_likelihood >= point.log_likelihood - point.noise:
            return following, dot(step, expected.score)
    return point, dot(step, expected.score)


def plain_em(
    layout: Layout, point: Point, moving: Ints, settings: Settings, monitor: Monitor
) -> tuple[Point, int, bool]:
    """The last point, the number of iterations, and whether they met the tolerances."""
    monitor.iteration(0, "EM", point.log_likelihood)
    for iteration in range(1, settings.iterations + 1):
        monitor.check()
        previous = point
        point, scaled_gradient = maximise(layout, point, expect(point, monitor), moving, monitor)
        monitor.iteration(iteration, "EM", point.log_likelihood)
        gain = abs(point.log_likelihood - previous.log_likelihood) / (abs(previous.log_likelihood) + 1)
        settled = (
            gain <= settings.likelihood_tolerance or _change(layout, previous, point) <= settings.tolerance
        )
        if settled and (settings.gradient_tolerance is None or scaled_gradient < settings.gradient_tolerance):
            return point, iteration, True
    return point, settings.iterations, False


def _change(layout: Layout, old: Point, new: Point) -> float:
    """The largest relative change in the coefficients and jumps, in the user's units.

    The jumps are those at covariates of zero, unless that is so far from the data that they mean nothing.
    """
    fixed = layout.clear.fixed
    coefficients = np.array([point.risks.coefficients / layout.scale for point in (old, new)])
    offsets = coefficients * layout.centre
    shift = offsets[:, :fixed].sum(axis=1)[:, None] + np.outer(offsets[:, fixed:].sum(axis=1), layout.g)
    jumps = np.array([old.jumps, new.jumps]) * (np.exp(-shift) if np.abs(shift).max() < 20 else 1.0)
    before, after = np.hstack((coefficients, jumps))
    return float(np.max(np.abs(after - before) / (np.abs(before) + 1)))


def _counts(point: Point) -> Floats:
    weights = point.risks.events.repeat(1 + point.slope)
    return point.jumps * np.maximum(point.risks.windows.by_node(weights), 0)


def _exposed(risks: Risks) -> Floats:
    return risks.at_risk + risks.windows.by_node(risks.windows.spans.ones)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0)
