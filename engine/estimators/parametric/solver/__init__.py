"""Six parametric survival distributions over one likelihood, for exact and censored times."""

from engine.estimators.parametric.solver.ancillary import AncillaryNotEstimable
from engine.estimators.parametric.solver.curves import Curves
from engine.estimators.parametric.solver.distributions import DISTRIBUTIONS, Distribution
from engine.estimators.parametric.solver.fitting import fit
from engine.estimators.parametric.solver.likelihood import scores
from engine.estimators.parametric.solver.problem import Fit, Problem
from engine.numerics.newton import Settings

__all__ = [
    "DISTRIBUTIONS",
    "AncillaryNotEstimable",
    "Curves",
    "Distribution",
    "Fit",
    "Problem",
    "Settings",
    "fit",
    "scores",
]
