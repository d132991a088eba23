"""The natural cubic spline basis in log time."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spline:
    """Log time, and one cubic for each interior knot; all are linear beyond the boundary knots.

    With a constant as the last column of both, the plain basis equals this basis times `transform`.
    """

    knots: Floats  # The boundary knots too.
    transform: Floats

    @staticmethod
    def plain(knots: Floats) -> "Spline":
        return Spline(knots, np.eye(len(knots)))

    @property
    def size(self) -> int:
        return len(self.knots) - 1

    def orthogonalised(self, log_times: Floats, counts: Floats | None = None) -> "Spline":
        """With columns of mean 0 and variance 1 that are uncorrelated over these times (Gram-Schmidt)."""
        shares = np.full(len(log_times), 1 / len(log_times)) if counts is None else counts / counts.sum()
        columns, transform = _plain_basis(self.knots, log_times, slope=False), np.eye(self.size + 1)
        for j, column in enumerate(columns):
            transform[-1, j] = column @ shares
            column -= transform[-1, j]
            for i, earlier in enumerate(columns[:j]):
                transform[i, j] = (column * earlier) @ shares
                column -= transform[i, j] * earlier
            transform[j, j] = np.sqrt(column**2 @ shares)
            column /= transform[j, j]
        return Spline(self.knots, transform)

    def with_plain_log_time(self, *, centred: bool = False) -> "Spline":
        """With log time itself as the first column, or that less its mean. The others stay as they are."""
        transform = self.transform.copy()
        transform[0] /= transform[0, 0]
        if not centred:
            transform[-1] -= transform[-1, 0] * transform[0]
        return Spline(self.knots, transform)

    def basis(self, log_times: Floats) -> Floats:
        """Times by basis functions."""
        centred = _plain_basis(self.knots, log_times, slope=False) - self.transform[-1, :-1, None]
        return centred.T @ np.linalg.inv(self.transform[:-1, :-1])

    def slopes(self, log_times: Floats) -> Floats:
        """The derivatives of `basis` by log time."""
        return _plain_basis(self.knots, log_times, slope=True).T @ np.linalg.inv(self.transform[:-1, :-1])


def _plain_basis(knots: Floats, x: Floats, *, slope: bool) -> Floats:
    """A row for each basis function."""
    first, last = knots[0], knots[-1]
    rows = np.empty((len(knots) - 1, len(x)))
    rows[0] = 1 + 0 * x if slope else x
    # Beyond the last knot the cubes would only cancel, so the line is continued from there.
    inside, beyond = np.minimum(x, last), np.maximum(x - last, 0)
    from_first = np.maximum(inside - first, 0)
    for row, knot in zip(rows[1:], knots[1:-1], strict=True):
        share, from_knot = (last - knot) / (last - first), np.maximum(inside - knot, 0)
        own, shared = from_knot * from_knot, share * from_first * from_first
        row[:] = 3 * (own - shared)
        if not slope:
            row[:] = own * from_knot - shared * from_first + row * beyond
    return rows
