"""The standard distribution of the generalised gamma, in the form of Prentice (1974).

With a = 1 / kappa^2, a exp(kappa z) has the gamma distribution of shape a. The density is written as
exp(-s(kappa) - z^2 phi_2(kappa z)) / sqrt(2 pi), where s is the error of Stirling's formula for ln Gamma(a)
and phi_n(x) is the sum over j of x^j / (j + n)!. Both are smooth through kappa = 0, which is the normal.

A tail is found as its ratio to the density (Mills' ratio), which cannot underflow. That is the incomplete
gamma function's series, differentiated term by term, where it is short, and else a Gauss-Legendre integral.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from engine.base.arrays import Floats
from engine.base.compiled import kernel
from engine.numerics.hazards import LOG_ROOT_TWO_PI, Hazard, log_failure

SMALL_KAPPA = 0.25
LARGEST_EXPONENT = 200.0  # Of kappa z. Beyond it the tail is exp(-1e80) or less.
DEPTH = 38.0  # The integral ends where the log density has fallen so far.
MOST_STEPS = 100
_NODES, _WEIGHTS = special.roots_sh_legendre(24)
_PHI_4 = tuple(1 / math.factorial(j + 4) for j in range(11, -1, -1))
_STIRLING = Polynomial([0, 0, 1]) * Polynomial(
    [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360]
)(Polynomial.basis(4))
_STIRLING_AND_DERIVATIVES = [_STIRLING.deriv(order) for order in range(3)]


@dataclass(frozen=True, eq=False)
class ShapedHazard(Hazard):
    """A hazard with the first and second derivatives of its logarithms by kappa."""

    cumulative_by_kappa: tuple[Floats, Floats]
    rate_by_kappa: tuple[Floats, Floats]
    rate_by_z_and_kappa: Floats


def hazard(z: Floats, kappa: Floats) -> ShapedHazard:
    table = np.empty((9, len(z)))
    excess = np.maximum(kappa * z - LARGEST_EXPONENT, 0)
    _density_and_tail(np.where(excess > 0, LARGEST_EXPONENT / kappa, z), kappa + np.zeros(len(z)), table)
    density = table[:3] - _stirling_error(kappa)  # Its logarithm, and two derivatives by kappa.
    density[0] -= LOG_ROOT_TWO_PI
    mills, (by_z, by_z_and_kappa), is_upper = table[3:6], table[6:8], table[8] > 0
    log_tail, tail_first, tail_second = density + mills
    tail = np.exp(log_tail)
    cumulative = np.where(is_upper, -log_tail, -np.log1p(-tail))
    log_cumulative = np.where(log_tail * ~is_upper < -40, log_tail, np.log(cumulative))
    # The derivatives of H by kappa, over H.
    factor = np.where(is_upper, 1 / log_tail, np.exp(log_tail - log_cumulative + cumulative))
    first = factor * tail_first
    second = factor * (tail_second + np.where(is_upper, 0, tail_first**2 / (1 - tail)))
    log_rate, *rate_by_kappa = np.where(
        is_upper, -mills, density + cumulative * [np.ones(len(z)), first, second]
    )
    rate, excess = np.exp(log_rate), np.where(is_upper, excess, 0)
    return ShapedHazard(
        log_cumulative=log_cumulative + excess,
        log_rate=log_rate + excess,
        rate_slope=by_z + rate,
        rate_curvature=rate * (by_z + rate) + kappa * by_z - 1,
        cumulative_by_kappa=(first, second - first**2),
        rate_by_kappa=(rate_by_kappa[0], rate_by_kappa[1]),
        rate_by_z_and_kappa=by_z_and_kappa + rate * rate_by_kappa[0],
    )


def quantile(p: Floats, kappa: Floats) -> Floats:
    """The quantiles, by Newton's method on the log of the smaller tail, which is concave in z."""
    # -z has the shape -kappa, so the smaller tail can be taken as the lower.
    sign, p = np.where(p > 0.5, -1.0, 1.0), np.minimum(p, 1 - p)
    kappa, shape = sign * kappa, kappa**-2.0
    gamma = np.where(kappa > 0, special.gammaincinv(shape, p), special.gammainccinv(shape, p))
    z = np.where(np.abs(kappa) < 1e-3, special.ndtri(p), np.log(np.maximum(gamma / shape, 1e-300)) / kappa)
    for _ in range(MOST_STEPS):
        at = hazard(z, kappa)
        log_tail = log_failure(at.log_cumulative)
        step = (np.log(p) - log_tail) * np.exp(log_tail + np.exp(at.log_cumulative) - at.log_rate)
        z = z + step
        if not (np.abs(step) > 1e-9 * (1 + np.abs(z))).any():
            break
    return sign * np.where(p == 0, -np.inf, z)


def mean(kappa: Floats) -> Floats:
    return -kappa / 2 * (1 + kappa * _stirling_error(kappa)[1])


def log_mean_of_exp(sigma: Floats, kappa: Floats) -> Floats:
    """ln Gamma(a + sigma / kappa) - ln Gamma(a) - sigma / kappa ln a, with nothing large to cancel."""
    y = sigma * kappa
    series = 1 / 2 - y / 6 + y**2 / 12 - y**3 / 20
    leading = np.where(np.abs(y) < 1e-3, series, ((1 + y) * np.log1p(y) - y) / y**2)
    errors = _stirling_error(kappa / np.sqrt(1 + y))[0] - _stirling_error(kappa)[0]
    return np.where(y <= -1, np.inf, sigma**2 * leading - np.log1p(y) / 2 + errors)


def _stirling_error(kappa: Floats) -> Floats:
    """s(kappa) and its first two derivatives."""
    a = kappa**-2.0
    value = special.gammaln(a) - (a - 0.5) * np.log(a) + a - LOG_ROOT_TWO_PI
    by_a, by_aa = special.digamma(a) - np.log(a) + 0.5 / a, special.zeta(2, a) - 1 / a - 0.5 / a**2
    exact = [value, -2 * a / kappa * by_a, 4 * a**3 * by_aa + 6 * a**2 * by_a]
    return np.where(
        np.abs(kappa) < SMALL_KAPPA, [series(kappa) for series in _STIRLING_AND_DERIVATIVES], exact
    )


@kernel
def _phi_2(x: float) -> tuple[float, float, float]:
    """phi_2(x) = (exp(x) - 1 - x) / x^2, and its first two derivatives."""
    if abs(x) < 0.5:
        fourth = 0.0
        for coefficient in _PHI_4:
            fourth = fourth * x + coefficient
        third = 1 / 6 + x * fourth
        second = 1 / 2 + x * third
        return second, second - 2 * third, second - 4 * third + 6 * fourth
    power, inverse = math.exp(x), 1 / x
    value = (power - 1 - x) * inverse * inverse
    slope = ((power - 1) * inverse - 2 * x * value * inverse) * inverse
    return value, slope, (power * inverse - 4 * slope - 2 * value * inverse) * inverse


@kernel
def _density_and_tail(z: Floats, kappa: Floats, table: Floats) -> None:
    """Fill the table with the density's exponent and ln Mills' ratio, each with two derivatives by kappa.

    There follow the exponent's derivatives by z and by both, and a number that is positive for an upper tail.
    """
    for i in range(len(z)):
        w, k = z[i], kappa[i]
        value, slope, curvature = _phi_2(k * w)
        table[0, i], table[1, i], table[2, i] = -w * w * value, -w * w * w * slope, -w * w * w * w * curvature
        # The rate at which the log density falls is w phi_1(k w).
        fall = (
            w * (1 + k * w * value),
            w * w * (value + k * w * slope),
            w * w * w * (2 * slope + k * w * curvature),
        )
        table[6, i], table[7, i] = -fall[0], -fall[1]
        if abs(k) >= SMALL_KAPPA and k * w < math.log1p(k * k):
            table[8, i], mills = -k, _mills_by_series(w, k)
        else:
            table[8, i] = 1.0 if w > 0 else -1.0
            mills = _mills_by_quadrature(w, k, table[8, i], fall)
        table[3, i], table[4, i], table[5, i] = mills


@kernel
def _mills_by_series(z: float, kappa: float) -> tuple[float, float, float]:
    """ln of |kappa| times the sum over n of x^n / (a + 1)...(a + n), with x = a exp(kappa z)."""
    power, term, slope, curvature = math.exp(kappa * z), 1.0, 0.0, 0.0
    total, first, second, n = 1.0, 0.0, 0.0, 0
    while term > 1e-19 * total:
        n += 1
        share = 1 / (1 + n * kappa * kappa)
        term *= power * share
        slope += z - 2 * n * kappa * share
        curvature -= 2 * n * share * (2 * share - 1)
        total += term
        first += term * slope
        second += term * (curvature + slope * slope)
    first /= total
    return (
        math.log(abs(kappa) * total),
        first + 1 / kappa,
        second / total - first * first - 1 / (kappa * kappa),
    )


@kernel
def _mills_by_quadrature(
    z: float, kappa: float, side: float, fall: tuple[float, float, float]
) -> tuple[float, float, float]:
    """ln of the integral of f(z + u) / f(z) over the u on one side, on which the density only falls."""
    power = math.exp(kappa * z)
    end = side * 2 * DEPTH / (abs(fall[0]) + math.sqrt(fall[0] * fall[0] + 2 * DEPTH * power))
    for _ in range(MOST_STEPS):
        phi = _phi_2(kappa * end)[0]
        beyond = end * (fall[0] + power * end * phi) - DEPTH
        if not abs(beyond) > 1:
            break
        end -= beyond / (fall[0] + power * end * (1 + kappa * end * phi))
    total = first = second = 0.0
    for node in range(len(_NODES)):
        u = end * _NODES[node]
        value, slope, curvature = _phi_2(kappa * u)
        square = power * u * u
        drop_first = u * fall[1] + square * (z * value + u * slope)
        drop_second = u * fall[2] + square * (z * z * value + 2 * z * u * slope + u * u * curvature)
        mass = _WEIGHTS[node] * math.exp(-u * fall[0] - square * value)
        total += mass
        first -= mass * drop_first
        second += mass * (drop_first * drop_first - drop_second)
    first /= total
    return math.log(abs(end) * total), first, second / total - first * first
