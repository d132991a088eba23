"""Ancillary parameters that have no estimate. The model then has none, so the fit is refused."""

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import NotEstimable
from engine.estimators.parametric.solver.likelihood import Likelihood
from engine.estimators.parametric.solver.problem import Problem
from engine.estimators.parametric.solver.scaling import Scaling
from engine.numerics.newton import Maximum
from engine.numerics.runaway import in_flat_directions

# How far a parameter goes from its first guess, in its unit, before it takes the blame for a failed search,
# and before the search gives up.
LOG_SCALE_LIMITS = (3.0, 10.0)
LIMITS = {"gamma": (5.0, 1000.0), "kappa": (3.0, 20.0)}


class AncillaryNotEstimable(NotEstimable):
    """`parameter` runs off to `direction` times infinity. If that is 0, the data do not determine it.

    `rows` are those with events in which it runs off, if its covariates make that only some of them.
    """

    def __init__(self, parameter: str, direction: int, cause: str = "", rows: Ints | None = None) -> None:
        super().__init__(f"The model cannot be estimated: {cause or _cause(parameter, direction)}.")
        self.parameter, self.direction, self.rows = parameter, direction, rows


def _cause(parameter: str, direction: int) -> str:
    if not direction:
        return f"these data do not determine {parameter}. Choose a distribution with fewer parameters"
    side = "plus" if direction > 0 else "minus"
    runs = f"the likelihood keeps rising as {parameter} runs off to {side} infinity"
    if parameter == "kappa":
        return f"{runs}. Choose a distribution with fewer parameters, such as the Weibull or the lognormal"
    if (direction > 0) == (parameter in ("ln_p", "gamma")):
        return f"{runs}, as it does when the covariates leave no spread in the times of the events"
    return f"{runs}, as it does when the risk falls faster with time than this distribution allows"


def check_times(problem: Problem) -> None:
    """Refuse data in which one time fits every row: all events at once, or a single visit."""
    ancillary, time = problem.distribution.ancillary, problem.right.min()
    if ancillary and problem.constant and problem.offset is None and problem.free_until.max() <= time:
        cause = (
            f"all events could have come at time {time:g}, so the data say nothing about how the risk "
            "changes with time"
        )
        raise AncillaryNotEstimable(ancillary[0], 0, cause)


class Drift:
    """How far the ancillary parameters have gone from their first guesses, in the rows that have events."""

    def __init__(self, scaling: Scaling, guess: list[float]) -> None:
        self._scaling, self._guess = scaling, guess
        self._names = scaling.problem.distribution.ancillary

    def is_out_of_range(self, likelihood: Likelihood, parameters: Floats) -> bool:
        return any(
            np.abs(drift).max() > self._limits(equation)[1]
            for equation in range(1, len(likelihood.pieces[0].columns))
            for _, drift in self._by_piece(likelihood, parameters, equation)
        )

    def check(self, best: Maximum, infinite: Mask, is_cut_short: bool) -> None:
        """Refuse a search that ended for want of an ancillary estimate, and not by the user's limit."""
        problem, likelihood = self._scaling.problem, self._scaling.likelihood
        # Rounding in the information grows with the rows.
        unit = problem.typical_weight * max(1.0, len(problem.left) / 1000)
        flat = infinite | in_flat_directions(best.at.information / unit, np.eye(len(best.parameters)))
        # A kappa that runs off takes sigma with it, so kappa is looked at first.
        for equation in range(len(self._names), 0, -1):
            name, (suspect, limit) = self._names[equation - 1], self._limits(equation)
            pieces = self._by_piece(likelihood, best.parameters, equation)
            drift = np.concatenate([np.broadcast_to(drift, rows.shape) for rows, drift in pieces])
            furthest = drift[np.abs(drift).argmax()]
            # With covariates, a flat direction is that of a group without events, which is flagged instead.
            is_flat = not problem.designs[equation].shape[1] and flat[problem.places[equation]].all()
            has_failed = not is_cut_short and (is_flat or not best.converged)
            if abs(furthest) > (suspect if has_failed else limit):
                running = drift * np.sign(furthest) > suspect
                rows = None if running.all() else np.sort(np.concatenate([r for r, _ in pieces])[running])
                raise AncillaryNotEstimable(name, int(np.sign(furthest)), rows=rows)
            if has_failed and is_flat:
                raise AncillaryNotEstimable(name, 0)

    def _limits(self, equation: int) -> tuple[float, float]:
        return LIMITS.get(self._names[equation - 1], LOG_SCALE_LIMITS)

    def _by_piece(
        self, likelihood: Likelihood, parameters: Floats, equation: int
    ) -> list[tuple[Ints, Floats]]:
        guess, unit = self._guess[equation], self._scaling.units[equation]
        return [
            (piece.rows, (likelihood.predictor(piece, parameters, equation) - guess) / unit)
            for piece in likelihood.pieces
            if piece.right is not None or piece.log_widths is not None
        ]
