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
class EStep:
    """The E-step: each node's expected count, and the complete-data derivatives for the coefficients.

    `magnitude` is the diagonal of the information before centring, which sets its rounding error.
    """

    counts: Floats
    score: Floats
    information: Floats
    magnitude: Floats


def uniform_start(layout: Layout, coefficients: Floats) -> Point:
    """The point with these coefficients, and jumps of 1 / m at each stratum's m times."""
    sizes = np.diff(layout.grid.starts)
    jumps = np.repeat(1 / np.maximum(sizes - 1, 1), sizes)
    jumps[layout.event_free.origin] = 0
    return evaluate(risks_at(layout, coefficients), jumps)


def baseline_em_step(point: Point) -> Point:
    """One EM step on the jumps, with the coefficients held."""
    return evaluate(point.risks, _ratio_or_zero(_expected_counts(point), _total_risk(point.risks)))


def e_step(point: Point, monitor: Monitor) -> EStep:
    all_counts = np.zeros(len(point.jumps))
    point, kept = point.restricted_to(point.jumps > 0)
    event_free, windows = point.risks.event_free, point.risks.windows
    spans = windows.spans
    counts, total_risk = _expected_counts(point), _total_risk(point.risks)
    monitor.check()
    means = _ratio_or_zero(event_free.covariates_by_node() + windows.covariates_by_node(), total_risk)
    monitor.check()
    weights = point.risks.events.repeat(1 + point.slope)
    totals = [weights * windows.by_span(point.jumps)]
    if spans.timed:
        totals.append(weights * windows.by_span(point.jumps * spans.g))
    covariates = np.array([dot(row, totals[int(j >= spans.fixed)]) for j, row in enumerate(spans.values)])
    jumps = _ratio_or_zero(counts, total_risk)
    moments = event_free.second_moments(jumps) + windows.second_moments(jumps)
    score = covariates - np.einsum("jk,k->j", means, counts)
    all_counts[kept] = counts
    return EStep(all_counts, score, moments - gram(means, counts, means), np.diag(moments))


def m_step(
    layout: Layout, point: Point, expected: EStep, estimated: Ints, monitor: Monitor
) -> tuple[Point, float]:
    """The next point, and the scaled gradient. The one Newton step is halved until the likelihood holds."""
    step = np.zeros(len(expected.score))
    block = expected.information[np.ix_(estimated, estimated)]
    if len(estimated) and np.isfinite(block).all() and (size := np.sqrt(np.abs(np.diag(block)))).all():
        scaled = np.linalg.lstsq(block / np.outer(size, size), expected.score[estimated] / size, rcond=1e-13)[
            0
        ]
        step[estimated] = scaled / size
    for halvings in range(30):
        monitor.check()
        risks = risks_at(layout, point.risks.coefficients + step / 2**halvings) if step.any() else point.risks
        monitor.check()
        trial = evaluate(risks, _ratio_or_zero(expected.counts, _total_risk(risks)))
        if trial.log_likelihood >= point.log_likelihood - point.rounding_error:
            return trial, dot(step, expected.score)
    return point, dot(step, expected.score)


def plain_em(
    layout: Layout, point: Point, estimated: Ints, settings: Settings, monitor: Monitor
) -> tuple[Point, int, bool]:
    """Run EM alone. Returns the last point, the number of iterations, and whether they converged."""
    monitor.iteration(0, "EM", point.log_likelihood)
    for iteration in range(1, settings.iterations + 1):
        monitor.check()
        previous = point
        point, scaled_gradient = m_step(layout, point, e_step(point, monitor), estimated, monitor)
        monitor.iteration(iteration, "EM", point.log_likelihood)
        gain = abs(point.log_likelihood - previous.log_likelihood) / (abs(previous.log_likelihood) + 1)
        changes_little = (
            gain <= settings.likelihood_tolerance
            or _relative_change(layout, previous, point) <= settings.tolerance
        )
        if changes_little and (
            settings.gradient_tolerance is None or scaled_gradient < settings.gradient_tolerance
        ):
            return point, iteration, True
    return point, settings.iterations, False


def _relative_change(layout: Layout, old: Point, new: Point) -> float:
    """The largest relative change in the coefficients and jumps, in the user's units.

    The jumps are those at covariates of zero, unless that is so far from the data that they mean nothing.
    """
    fixed = layout.event_free.fixed
    coefficients = np.array([point.risks.coefficients / layout.scale for point in (old, new)])
    offsets = coefficients * layout.centre
    shift = offsets[:, :fixed].sum(axis=1)[:, None] + np.outer(offsets[:, fixed:].sum(axis=1), layout.g)
    jumps = np.array([old.jumps, new.jumps]) * (np.exp(-shift) if np.abs(shift).max() < 20 else 1.0)
    before, after = np.hstack((coefficients, jumps))
    return float(np.max(np.abs(after - before) / (np.abs(before) + 1)))


def _expected_counts(point: Point) -> Floats:
    """The expected number of events at each node, given the intervals."""
    weights = point.risks.events.repeat(1 + point.slope)
    return point.jumps * np.maximum(point.risks.windows.by_node(weights), 0)


def _total_risk(risks: Risks) -> Floats:
    """Each node's sum of the risks of those who are event-free there, or whose window holds it."""
    return risks.at_risk + risks.windows.by_node(risks.windows.spans.ones)


def _ratio_or_zero(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.zeros(numerator.shape), where=denominator > 0)
