"""The log likelihood of log time, with its analytic derivatives, summed over pieces of like rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import accumulate, groupby, pairwise
from operator import add
from typing import Any

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.compiled import chunks
from engine.estimators.parametric.solver.distributions import EXTREME_VALUE, Distribution
from engine.estimators.parametric.solver.jet import Jet, pairs
from engine.estimators.parametric.solver.problem import Problem
from engine.estimators.parametric.solver.terms import Gompertz, LocationScale, log_failure, log_survival
from engine.numerics.newton import Derivatives
from engine.numerics.products import on_the_pool, parallel_if_long
from engine.numerics.wide import BLOCK, NARROW

ROWS_A_PIECE = 8192  # Too few for BLAS to share an inner product between cores.


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows that have the same terms. Times are logarithms but for the Gompertz, and None where not needed."""

    kind: int
    rows: Ints
    entry: Floats | None
    left: Floats | None
    right: Floats | None
    survives: bool  # Whether time passes between `entry` and `left`.
    log_widths: Floats | None  # Only exact rows have them, and they are zero but for a narrow interval.
    weights: Floats
    offset: Floats | float
    columns: tuple[Floats, ...]  # For each equation, parameters by rows.


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A problem's rows, arranged once for all the iterations."""

    distribution: Distribution
    metric: str
    pieces: Sequence[Piece]

    @staticmethod
    @np.errstate(all="ignore")
    def of(
        problem: Problem, matrices: Sequence[Floats], time_unit: float = 1.0, narrow: float = 1e-6
    ) -> "Likelihood":
        """The likelihood of parameters p such that each equation's coefficients are its matrix @ its p.

        A difference of two probabilities would be lost to rounding in an interval that is `narrow` in log
        time, so that takes the density at its middle times its width.
        """
        entry, left, right = problem.entry, problem.free_until, problem.right
        exact = right <= left * (1 + narrow)
        # One bit for each thing that decides a row's terms.
        kinds = np.packbits([entry > 0, (left > entry) | exact, problem.failed, exact], axis=0)[0] >> 4

        def clock(times: Floats) -> Floats:
            return np.log(times / time_unit) if problem.distribution.on_log_time else times / time_unit

        def piece(rows: Ints) -> Piece:
            first, lower, upper = rows[0], left[rows], right[rows]
            is_late, is_exact = entry[first] > 0, exact[first]
            widths = np.log1p((upper - lower) / lower) if is_exact else None
            return Piece(
                kind=int(kinds[first]),
                rows=rows,
                entry=clock(entry[rows]) if is_late else None,
                left=None
                if lower[0] == 0
                else clock(lower if widths is None else lower * np.exp(widths / 2)),
                right=clock(upper) if problem.failed[first] and not is_exact else None,
                survives=bool(lower[0] > entry[first] or is_exact),
                log_widths=None if widths is None else np.log(np.where(widths > 0, widths, 1.0)),
                weights=np.ones(len(rows)) if problem.weights is None else problem.weights[rows],
                offset=0.0 if problem.offset is None else problem.offset[rows],
                columns=tuple(_columns(x[rows], m) for x, m in zip(problem.designs, matrices, strict=True)),
            )

        size = min(ROWS_A_PIECE, max(256, BLOCK // max(problem.places[-1].stop, 1)))
        # A row that is neither seen to survive nor to fail has no term.
        groups = [np.flatnonzero(kinds == kind) for kind in range(16) if kind & 0b0110]
        jobs = [rows[a:b] for rows in groups for a, b in chunks(len(rows), size)]
        return Likelihood(problem.distribution, problem.metric, on_the_pool(piece, jobs))

    def thinned(self, step: int) -> "Likelihood":
        """The likelihood of one row in every `step`, for a pilot fit."""
        kinds = [list(group) for _, group in groupby(self.pieces, lambda piece: piece.kind)]
        runs = [pieces[a:b] for pieces in kinds for a, b in chunks(len(pieces), step)]
        return replace(self, pieces=[_thinned(pieces, step) for pieces in runs])

    def derivatives(self, parameters: Floats) -> Derivatives:
        places = self._places

        @np.errstate(all="ignore")
        def summed(piece: Piece) -> Derivatives:
            jet, columns, weights = self.terms(piece, parameters), piece.columns, piece.weights
            information = np.empty((len(parameters),) * 2)
            for (i, j), second in zip(pairs(len(columns)), jet.second, strict=True):
                block = (columns[i] * (second * weights)) @ columns[j].T
                information[places[i], places[j]], information[places[j], places[i]] = -block, -block.T
            gradient = [own @ (first * weights) for own, first in zip(columns, jet.first, strict=True)]
            return Derivatives(float(jet.value @ weights), np.concatenate(gradient), information)

        # Without special functions or a wide design, threads would only wait for the interpreter's lock.
        is_light = self.distribution.standard is EXTREME_VALUE and len(parameters) <= NARROW
        size = len(parameters) * sum(len(piece.rows) for piece in self.pieces)
        parts = parallel_if_long(summed, self.pieces, 0 if is_light else size)
        with np.errstate(all="ignore"):
            return Derivatives(
                log_likelihood=sum(part.log_likelihood for part in parts),
                gradient=reduce(add, (part.gradient for part in parts)),
                information=reduce(add, (part.information for part in parts)),
            )

    @np.errstate(all="ignore")
    def terms(self, piece: Piece, parameters: Floats) -> Jet:
        """Each row's log likelihood, without its weight."""
        predictors = [self.predictor(piece, parameters, e) for e in range(len(piece.columns))]

        def at(times: Floats | None) -> Any:
            if times is None:
                return None
            if self.distribution.on_log_time:
                return LocationScale(self.distribution, self.metric, predictors, times)
            return Gompertz(predictors, times)

        left, terms = at(piece.left), []
        if piece.survives:
            terms.append(log_survival(left.log_cumulative_since(at(piece.entry))))
        if piece.log_widths is not None:
            hazard = left.log_hazard()
            terms.append(Jet(hazard.value + piece.log_widths, hazard.first, hazard.second))
        if piece.right is not None:
            terms.append(log_failure(at(piece.right).log_cumulative_since(left)))
        return reduce(add, terms)

    def predictor(self, piece: Piece, parameters: Floats, equation: int) -> Floats:
        """An equation's linear predictor. That of an ancillary constant is one number, to save work."""
        own, columns = parameters[self._places[equation]], piece.columns[equation]
        if not equation:
            return own @ columns + piece.offset
        return own @ (columns[:, :1] if len(own) == 1 else columns)

    @cached_property
    def _places(self) -> list[slice]:
        ends = [0, *accumulate(len(columns) for columns in self.pieces[0].columns)]
        return [slice(*pair) for pair in pairwise(ends)]


def scores(problem: Problem, parameters: Floats) -> Floats:
    """Each row's unweighted derivatives by each equation's linear predictor."""
    likelihood = Likelihood.of(problem, [np.eye(place.stop - place.start) for place in problem.places])
    found = np.zeros((len(problem.left), len(problem.designs)))

    def fill(piece: Piece) -> None:
        found[piece.rows] = np.column_stack(likelihood.terms(piece, parameters).first)

    on_the_pool(fill, likelihood.pieces)
    return found


def _thinned(pieces: Sequence[Piece], step: int) -> Piece:
    """One piece of every so many rows of like pieces, with the weight of those left out."""

    def joined(arrays: Iterable[Floats]) -> Floats:
        return np.concatenate([array[..., ::step] for array in arrays], axis=-1)

    names = [name for name, value in vars(pieces[0]).items() if isinstance(value, np.ndarray)]
    fields: dict[str, Any] = {name: joined(getattr(piece, name) for piece in pieces) for name in names}
    fields["weights"] = fields["weights"] * sum(len(piece.rows) for piece in pieces) / len(fields["rows"])
    columns = zip(*(piece.columns for piece in pieces), strict=True)
    return replace(pieces[0], columns=tuple(map(joined, columns)), **fields)


def _columns(design: Floats, matrix: Floats) -> Floats:
    """([design, 1] @ matrix).T. The ones are there if the matrix has a row for them."""
    count = design.shape[1]
    return matrix[:count].T @ design.T + matrix[count:].sum(axis=0)[:, None]
