"""What is to be fitted, and its arrangement for the likelihood."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks
from engine.estimators.flexible.solver.likelihood import Linear, Piece
from engine.estimators.flexible.solver.scales import Scale
from engine.numerics.products import on_the_pool
from engine.numerics.spline import Spline
from engine.numerics.wide import BLOCK

ROWS_A_PIECE = 8192


@dataclass(frozen=True, eq=False)
class Problem:
    """z = sum over k of basis_k(ln t) * (varying @ s_k) + x @ b + offset; coefficients run s_0, s_1, ..., b.

    The event lies in (left, right]: equal ends if exact, from 0 or to inf if censored.
    `varying` ends in a column of ones, and so does `x` if `constant`. Without a spline, `offset` holds the
    baseline at each row's time and `given_slope` its derivative.
    """

    left: Floats
    right: Floats
    entry: Floats
    weights: Floats
    x: Floats
    varying: Floats
    offset: Floats
    constant: bool
    spline: Spline | None
    scale: Scale
    free_theta: bool = False
    given_slope: Floats | None = None

    @property
    def times(self) -> Floats:
        """The last time at which each row was seen."""
        return np.where(np.isinf(self.right), self.left, self.right)

    @property
    def spline_size(self) -> int:
        return self.spline.size * self.varying.shape[1] if self.spline else 0

    def design(self, rows: Ints, times: Floats) -> Floats:
        if self.spline is None:
            return self.x[rows]
        return np.hstack(
            [spread_over(self.spline.basis(np.log(times[rows])), self.varying[rows]), self.x[rows]]
        )

    def pieces(self, whitening: Floats) -> list[Piece]:
        """The rows in pieces of one kind, for parameters p such that the coefficients are whitening @ p."""
        exact, open_ended, early = self.left == self.right, np.isinf(self.right), self.left == 0

        def z_at(rows: Ints, times: Floats) -> Linear:
            return Linear(_product(self.design(rows, times), whitening), self.offset[rows])

        def slope(rows: Ints) -> Linear:
            if self.spline is None:
                assert self.given_slope is not None
                return Linear(np.zeros((len(rows), len(whitening))), self.given_slope[rows])
            columns = spread_over(self.spline.slopes(np.log(self.right[rows])), self.varying[rows])
            return Linear(_product(columns, whitening[: self.spline_size]), np.zeros(len(rows)))

        def piece(job: tuple) -> Piece:
            kind, rows, times = job
            other = slope(rows) if kind == "exact" else z_at(rows, self.left) if kind == "interval" else None
            return Piece(kind, rows, self.weights[rows], z_at(rows, times), other)

        kinds = [
            ("exact", np.flatnonzero(exact), self.right),
            ("right", np.flatnonzero(open_ended & ~early), self.left),
            ("left", np.flatnonzero(early & ~open_ended), self.right),
            ("interval", np.flatnonzero(~(exact | open_ended | early)), self.right),
            ("entry", np.flatnonzero(self.entry > 0), self.entry),
        ]
        size = min(ROWS_A_PIECE, max(256, BLOCK // max(len(whitening), 1)))
        jobs = [(kind, rows[a:b], times) for kind, rows, times in kinds for a, b in chunks(len(rows), size)]
        return on_the_pool(piece, jobs)


def spread_over(basis: Floats, varying: Floats) -> Floats:
    """Each basis function times each of the covariates whose effect varies with time."""
    return (
        basis if varying.shape[1] == 1 else (basis[:, :, None] * varying[:, None, :]).reshape(len(basis), -1)
    )


def _product(matrix: Floats, whitening: Floats) -> Floats:
    # Column by column in memory, which is how the likelihood reads it.
    return (whitening.T @ matrix.T).T
