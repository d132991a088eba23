"""The exact marginal likelihood: the chance that the tied failures, in any order, precede all the others.

With u the failures' relative hazards over the survivors' total, that chance is the integral over t > 0 of
exp(-t) prod(1 - exp(-u t)). In s = ln t the integrand is smooth and log-concave, so the trapezoid rule around
its mode is exact to rounding for a tied set of any size.
"""

import math

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks, kernel
from engine.base.monitor import Monitor
from engine.estimators.cox.solver.layout import Layout
from engine.estimators.cox.solver.likelihood import CoxDerivatives
from engine.estimators.cox.solver.relative_risk import FixedRisk
from engine.numerics.products import gram
from engine.numerics.wide import by_records

WIDEST_STEP = 0.2
NEGLIGIBLE = -40.0  # In the log of the integrand, below its mode.
MOST_NODES = 2_000  # On each side.
FAILURES_BETWEEN_CHECKS = 20_000
WORK_BETWEEN_CHECKS = 10_000_000  # A failure takes the square of the number of covariates.


def exact_marginal(layout: Layout, b: Floats, monitor: Monitor) -> CoxDerivatives:
    sets, risk = layout.sets, FixedRisk(layout, layout.linear(b))
    weighted = layout.weighted(risk.risk)
    sums = sets.survivors.sums(weighted, layout.columns)
    # When nobody survives, the chance is one.
    has_survivors = sets.survivors.sums(np.ones(len(weighted)), layout.columns[:0])[0] > 0
    size = np.where(has_survivors, sums[0], 1.0)
    means, own = sums[1:] / size, sets.failure_times
    log_ratios = risk.log_at_failures - np.log(size)[own]
    deviations = by_records(
        lambda part: np.ascontiguousarray((layout.at_failures[:, part] - means[:, own[part]]).T),
        len(own),
        len(b),
    )
    starts = sets.failure_starts
    gradient, information, shift_slopes = np.zeros(len(b)), np.zeros((len(b), len(b))), np.zeros(len(sets))
    log_likelihood, times = 0.0, np.flatnonzero(has_survivors)
    batch = min(FAILURES_BETWEEN_CHECKS, WORK_BETWEEN_CHECKS // max(len(b), 1) ** 2)
    for begin, end in chunks(len(times), max(1, batch * len(sets) // len(own))):
        monitor.check()
        log_likelihood += _terms(
            times[begin:end],
            starts,
            log_ratios,
            layout.failure_weights,
            deviations,
            gradient,
            information,
            shift_slopes,
        )
    expected = weighted * sets.survivors.exposure((shift_slopes / size)[None])[0]
    squares = gram(layout.columns, expected, layout.columns)
    information += squares - gram(means, shift_slopes, means)
    return CoxDerivatives(
        log_likelihood=log_likelihood,
        gradient=gradient,
        information=information,
        magnitude=np.diag(squares) + np.abs(np.diag(information)),
    )


@kernel
def _factor(log_rate: float) -> tuple[float, float, float]:
    """ln(1 - exp(-exp(v))), and its first two derivatives in v."""
    if log_rate < -300:
        return log_rate, 1.0, 0.0
    rate = math.exp(min(log_rate, 7.0))
    failing = -math.expm1(-rate)
    slope = rate * math.exp(-rate) / failing
    return math.log(failing), slope, slope * (1 - rate / failing)


@kernel
def _mode(log_ratios: Floats, weights: Floats) -> tuple[float, float]:
    """The integrand's mode in s, and its curvature there."""
    low, high, curvature = 0.0, math.log1p(weights.sum()), 1.0
    while high - low > 0.1 / math.sqrt(1 + weights.sum()):
        s = (low + high) / 2
        slope, curvature = 1 - math.exp(s), math.exp(s)
        for i in range(len(weights)):
            _, first, second = _factor(log_ratios[i] + s)
            slope += weights[i] * first
            curvature -= weights[i] * second
        low, high = (s, high) if slope > 0 else (low, s)
    return (low + high) / 2, curvature


@kernel
def _integral(
    log_ratios: Floats, weights: Floats, deviations: Floats, gradient: Floats, information: Floats
) -> tuple[float, float]:
    """Adds one tied set's derivatives. Returns its log chance, and the slope in a shift of all ratios."""
    count, width = deviations.shape
    mode, curvature = _mode(log_ratios, weights)
    step = min(WIDEST_STEP, 0.4 / math.sqrt(curvature))
    slopes, curvatures, node_slopes, node_curvatures = (
        np.zeros(count),
        np.zeros(count),
        np.empty(count),
        np.empty(count),
    )
    score, centre, score_sum, score_products = (
        np.empty(width),
        np.zeros(width),
        np.zeros(width),
        np.zeros((width, width)),
    )
    total = peak = 0.0
    for direction in (1, -1):
        for node in range(0 if direction == 1 else 1, MOST_NODES):
            s = mode + direction * node * step
            log_integrand = s - math.exp(s)
            score[:] = 0.0
            for i in range(count):
                value, node_slopes[i], node_curvatures[i] = _factor(log_ratios[i] + s)
                log_integrand += weights[i] * value
                for j in range(width):
                    score[j] += weights[i] * node_slopes[i] * deviations[i, j]
            if node == 0:
                peak = log_integrand
                for j in range(width):
                    centre[j] = score[j]
            if not log_integrand - peak > NEGLIGIBLE:
                break
            mass = math.exp(log_integrand - peak)
            total += mass
            for i in range(count):
                slopes[i] += mass * weights[i] * node_slopes[i]
                curvatures[i] += mass * weights[i] * node_curvatures[i]
            for j in range(width):
                score_sum[j] += mass * (score[j] - centre[j])
                for k in range(width):
                    score_products[j, k] += mass * (score[j] - centre[j]) * (score[k] - centre[k])
    for j in range(width):
        gradient[j] += centre[j] + score_sum[j] / total
        for k in range(width):
            information[j, k] -= (score_products[j, k] - score_sum[j] * score_sum[k] / total) / total
            for i in range(count):
                information[j, k] -= curvatures[i] / total * deviations[i, j] * deviations[i, k]
    return peak + np.log(total * step), slopes.sum() / total


@kernel
def _terms(
    times: Ints,
    starts: Ints,
    log_ratios: Floats,
    weights: Floats,
    deviations: Floats,
    gradient: Floats,
    information: Floats,
    shift_slopes: Floats,
) -> float:
    log_likelihood = 0.0
    for time in times:
        i, end = starts[time], starts[time + 1]
        if end - i > 1 or weights[i] != 1:
            term, shift_slopes[time] = _integral(
                log_ratios[i:end], weights[i:end], deviations[i:end], gradient, information
            )
        else:
            term, shift_slopes[time] = -np.logaddexp(0.0, -log_ratios[i]), 1 / (1 + np.exp(log_ratios[i]))
            for j in range(len(gradient)):
                gradient[j] += shift_slopes[time] * deviations[i, j]
                for k in range(len(gradient)):
                    information[j, k] += (
                        shift_slopes[time] * (1 - shift_slopes[time]) * deviations[i, j] * deviations[i, k]
                    )
        log_likelihood += term
    return log_likelihood
