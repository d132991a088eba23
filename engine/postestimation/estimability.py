"""What a fit cannot tell, because of empty cells, collinearity or infinite estimates."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.inference.estimates import Estimates
from engine.language.design import Design

NOT_ESTIMABLE = "(not estimable)"
NOT_FINITE = "(not finite)"
TOLERANCE = 1e-5  # Collinearity is itself judged only to about this.
EXACT = 1e5  # Lengthens a direction that is known exactly, so that one row in a million is noticed.


@dataclass(frozen=True, eq=False)
class NonEstimableDirections:
    """Directions in which b is undetermined. An estimable function has no projection on any of them."""

    design: Design  # With a column for every coefficient that is not a reference.
    directions: Floats  # A row for each of those, and a column for each direction.
    infinite: Mask  # The directions that are due to an infinite coefficient.
    constants: Floats | None = None  # For each row of the data, what its stratum's baseline makes up for.

    def projection(self, matrix: Floats, rows: Ints) -> Floats:
        """The projections of rows of the data whose covariates have been changed to `matrix`."""
        return matrix @ self.directions - (0 if self.constants is None else self.constants[rows])


def problem_of(projection: Floats, infinite: Mask) -> str:
    """What to show in place of a number; empty if there is no objection."""
    nonzero = np.abs(projection) > TOLERANCE
    return NOT_ESTIMABLE if (nonzero & ~infinite).any() else NOT_FINITE if nonzero.any() else ""


def non_estimable_directions(
    estimates: Estimates, data: Dataset, outcome: int, design: Design
) -> NonEstimableDirections:
    """The directions of one design. The data are read only if a coefficient was omitted."""
    model = estimates.model
    members = [c for c in design.coefficients if c.status != "base"]
    whole = replace(design, coefficients=tuple(replace(c, status="estimated") for c in members))
    equations = model.equations_served(design)
    infinite_names = {
        c.name for c in estimates.coefficients if c.status == "infinite" and c.equation in equations
    }
    unknown = [j for j, c in enumerate(members) if not c.is_free or c.name in infinite_names]
    directions = EXACT * np.eye(len(members))[:, unknown]
    infinite = np.array([members[j].is_free for j in unknown], bool)
    omitted = [place for place, j in enumerate(unknown) if members[j].status == "omitted"]
    if not omitted:
        return NonEstimableDirections(whole, directions, infinite)

    rows = model.covariate_rows(estimates, data, outcome)[0]
    strata = group_by(data, model.outcomes()[outcome].strata, rows).codes
    matrix, constants = whole.matrix(data, rows), np.full((len(data), len(unknown)), np.nan)
    constants[rows] = 0
    free = np.array([c.is_free for c in members])
    for place in omitted:
        direction = _collinearity(matrix, strata, free, unknown[place])
        if direction is not None:
            directions[:, place] = direction
            constants[rows, place] = _stratum_means(matrix @ direction, strata)
    return NonEstimableDirections(whole, directions, infinite, constants)


def _collinearity(matrix: Floats, strata: Ints, free: Mask, omitted: int) -> Floats | None:
    """The mix of columns that is constant in each stratum; None if there is no such mix."""
    centred = np.column_stack([column - _stratum_means(column, strata) for column in matrix.T])
    scales = np.maximum(centred.std(axis=0), 1e-6 * np.abs(matrix).max(axis=0))
    scales[scales == 0] = 1
    centred /= scales
    direction = np.zeros(len(free))
    direction[omitted] = 1
    if free.any():
        direction[free] = -np.linalg.lstsq(centred[:, free], centred[:, omitted], rcond=None)[0]
    return direction / scales if np.abs(centred @ direction).max() <= TOLERANCE else None


def _stratum_means(values: Floats, strata: Ints) -> Floats:
    return (np.bincount(strata, values) / np.bincount(strata))[strata]
