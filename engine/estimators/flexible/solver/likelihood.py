"""The log likelihood, on the scale of log time, with its analytic gradient and Hessian.

z is linear in the coefficients. When theta is estimated, ln(theta) is one more parameter, the last.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import checkpoint
from engine.estimators.flexible.solver.scales import Scale
from engine.numerics.hazards import Hazard, log_failure
from engine.numerics.newton import Derivatives
from engine.numerics.products import on_the_pool
from engine.numerics.wide import cross_products


@dataclass(frozen=True, eq=False)
class Linear:
    """matrix @ coefficients + offset."""

    matrix: Floats
    offset: Floats


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows that add the same kind of term. A late entry is a term of its own, beside its row's other."""

    kind: Literal["exact", "right", "left", "interval", "entry"]
    rows: Ints
    weights: Floats
    z: Linear
    other: Linear | None = None  # dz/d(log time) at an exact time; z at the lower end of an interval.


def evaluate(pieces: Sequence[Piece], parameters: Floats, scale: Scale) -> Derivatives:
    """The log likelihood and its derivatives. They are not finite where the spline falls at an event."""

    def summed(piece: Piece) -> Derivatives:
        terms = _Terms(piece, parameters, scale)
        with np.errstate(all="ignore"):
            return Derivatives(float(terms.values @ piece.weights), terms.gradient(), -terms.hessian)

    parts = on_the_pool(summed, pieces)
    zeros = np.zeros(len(parameters))
    with np.errstate(all="ignore"):
        return Derivatives(
            log_likelihood=sum(part.log_likelihood for part in parts),
            gradient=sum((part.gradient for part in parts), zeros),
            information=sum((part.information for part in parts), np.outer(zeros, zeros)),
        )


def row_scores(pieces: Sequence[Piece], parameters: Floats, scale: Scale, count: int) -> Floats:
    """Each row's gradient, without its weight."""
    scores = np.zeros((count, len(parameters)))
    for piece in pieces:
        terms = _Terms(piece, parameters, scale)
        scores[piece.rows] += sum(terms.per_row(*first) for first in terms.first_derivatives)
    return scores


class _Terms:
    """A piece's terms of the log likelihood, with their first derivatives and their summed Hessian."""

    def __init__(self, piece: Piece, parameters: Floats, scale: Scale) -> None:
        self._size = piece.z.matrix.shape[1]
        self._free_theta = len(parameters) > self._size
        self._scale = Scale(scale.name, parameters[-1]) if self._free_theta else scale
        self._coefficients, self._weights = parameters[: self._size], piece.weights
        self.hessian = np.zeros((len(parameters),) * 2)
        # Each is a matrix, with the derivatives by its linear predictor and by ln theta.
        self.first_derivatives: list[tuple[Floats, Floats, Floats | float]] = []
        with np.errstate(all="ignore"):
            self.values = self._of_kind(piece)

    def gradient(self) -> Floats:
        by_coefficient = sum((by_z * self._weights) @ matrix for matrix, by_z, _ in self.first_derivatives)
        if not self._free_theta:
            return np.asarray(by_coefficient)
        return np.append(
            by_coefficient, sum(np.sum(own * self._weights) for _, _, own in self.first_derivatives)
        )

    def per_row(self, matrix: Floats, by_z: Floats, by_theta: Floats | float) -> Floats:
        rows = matrix * by_z[:, None]
        return np.column_stack([rows, by_theta + np.zeros(len(rows))]) if self._free_theta else rows

    def _value_of(self, linear: Linear) -> Floats:
        return linear.matrix @ self._coefficients + linear.offset

    def _of_kind(self, piece: Piece) -> Floats:
        at = self._scale.hazard(self._value_of(piece.z))
        if piece.kind in ("left", "interval"):
            return self._between(piece, at)
        sign = 1 if piece.kind == "entry" else -1
        values, terms = sign * np.exp(at.log_cumulative), self._cumulative_terms(at, 0.0, sign)
        if piece.other is not None:
            slope = self._value_of(piece.other)
            values += at.log_rate + np.log(slope)
            of_rate = (
                at.rate_slope,
                at.rate_curvature,
                at.rate_slope - 1,
                at.rate_curvature,
                at.rate_curvature,
            )
            terms = [term + more for term, more in zip(terms, of_rate, strict=True)]
            self._add(piece.other.matrix, 1 / slope, -1 / slope**2)
        self._add(piece.z.matrix, *terms)
        return values

    def _between(self, piece: Piece, upper: Hazard) -> Floats:
        """-H(lower) + ln(1 - exp(-gap)), where the gap is H(upper) - H(lower)."""
        ends = [(piece.z.matrix, upper, 1)]
        log_gap, values = upper.log_cumulative, np.zeros(len(piece.rows))
        if piece.other is not None:
            lower = self._scale.hazard(self._value_of(piece.other))
            ends.append((piece.other.matrix, lower, -1))
            log_gap = log_gap + np.log(-np.expm1(lower.log_cumulative - log_gap))
            values -= np.exp(lower.log_cumulative)
            self._add(piece.other.matrix, *self._cumulative_terms(lower, 0.0, -1))
        gap, log_chance = np.exp(log_gap), log_failure(log_gap)
        root = np.zeros((len(values), len(self.hessian)))
        for matrix, at, sign in ends:
            self._add(matrix, *self._cumulative_terms(at, -gap - log_chance, sign))
            by_z, _, by_theta, _, _ = self._cumulative_terms(at, -gap / 2 - log_chance, sign)
            root += self.per_row(matrix, by_z, by_theta)
        self.hessian -= cross_products(root, self._weights)
        return values + log_chance

    def _cumulative_terms(self, at: Hazard, log_factor: Floats | float, sign: int) -> list:
        """The derivatives of H by z, zz, t, zt and tt (t is ln theta), times sign * exp(log_factor)."""
        rate = sign * np.exp(at.log_rate + log_factor)
        curvature = rate * at.rate_slope
        if not self._free_theta:
            return [rate, curvature, 0.0, 0.0, 0.0]
        cumulative = sign * np.exp(at.log_cumulative + log_factor)
        return [rate, curvature, rate - cumulative, curvature - rate, curvature - 2 * rate + cumulative]

    def _add(
        self,
        matrix: Floats,
        by_z: Floats,
        by_zz: Floats,
        by_t: Floats | float = 0.0,
        by_zt: Floats | float = 0.0,
        by_tt: Floats | float = 0.0,
    ) -> None:
        checkpoint()
        size, weights = self._size, self._weights
        self.first_derivatives.append((matrix, by_z, by_t))
        self.hessian[:size, :size] += (matrix.T * (by_zz * weights)) @ matrix
        if self._free_theta:
            cross = (by_zt * weights) @ matrix
            self.hessian[:size, -1] += cross
            self.hessian[-1, :size] += cross
            self.hessian[-1, -1] += np.sum(by_tt * weights)
