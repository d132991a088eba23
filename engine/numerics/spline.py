"""The natural cubic spline basis in log time."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spline:
    """A restricted cubic spline: log time, and a cubic for each interior knot, linear beyond the boundary.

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
        """The spline whose columns have mean 0, variance 1 and no correlation at these times."""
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
        """The spline whose first column is log time itself, less its mean if `centred`."""
        transform = self.transform.copy()
        transform[0] /= transform[0, 0]
        if not centred:
            transform[-1] -= transform[-1, 0] * transform[0]
        return Spline(self.knots, transform)

    def basis(self, log_times: Floats) -> Floats:
        """The basis, with a row for each time and a column for each function."""
        centred = _plain_basis(self.knots, log_times, slope=False) - self.transform[-1, :-1, None]
        return centred.T @ np.linalg.inv(self.transform[:-1, :-1])

    def slopes(self, log_times: Floats) -> Floats:
        """The derivatives of `basis` by log time."""
        return _plain_basis(self.knots, log_times, slope=True).T @ np.linalg.inv(self.transform[:-1, :-1])


def _plain_basis(knots: Floats, x: Floats, *, slope: bool) -> Floats:
    """The truncated power basis, or its derivative if `slope`, with a row for each function."""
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
