"""The nonparametric maximum likelihood estimate from intervals, under proportional hazards.

With no covariates it is Turnbull's curve, and with some it is the fit of stintcox.
"""

from engine.numerics.npmle.fitting import fit
from engine.numerics.npmle.problem import IMPUTATION_RULES, Covariates, FixedStep, Problem, Settings
from engine.numerics.npmle.results import Baseline, Fit, Profile
from engine.numerics.npmle.visits import from_visits, visit_covariates

__all__ = [
    "IMPUTATION_RULES",
    "Baseline",
    "Covariates",
    "Fit",
    "FixedStep",
    "Problem",
    "Profile",
    "Settings",
    "fit",
    "from_visits",
    "visit_covariates",
]
