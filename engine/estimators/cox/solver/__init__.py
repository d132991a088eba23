"""The Cox model for right-censored times, by maximum partial likelihood."""

from engine.estimators.cox.solver.fitting import fit
from engine.estimators.cox.solver.problem import Fit, Frailty, Problem
from engine.estimators.cox.solver.residuals import Baseline, Residuals
from engine.numerics.newton import Settings

__all__ = ["Baseline", "Fit", "Frailty", "Problem", "Residuals", "Settings", "fit"]
