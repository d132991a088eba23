"""The nonparametric maximum likelihood estimate from intervals, under proportional hazards.

With no covariates it is Turnbull's curve, and with some it is the interval-censored Cox model.
docs/methods/interval-cox.md gives the mathematics, and `fitting.fit` is the place to start reading.

- jump: an increment of the baseline cumulative hazard.
- node: a time at which the baseline may jump. Nodes are numbered through all the strata.
- origin: a stratum's first node, which stands for time zero and never jumps.
- span: a run of nodes (start, end] over which one subject's covariates stay the same.
- window: the censoring interval (left, right] that holds a subject's event, as one or more spans.
- g: the function of time by which the tvc() covariates are multiplied.

`estimated` always holds the positions of the coefficients that a search may change. The others are held.
"""

from engine.numerics.npmle.fitting import fit
from engine.numerics.npmle.problem import Covariates, FixedStep, Problem, Settings
from engine.numerics.npmle.results import Baseline, Fit, Profile
from engine.numerics.npmle.visits import visit_covariates

__all__ = [
    "Baseline",
    "Covariates",
    "Fit",
    "FixedStep",
    "Problem",
    "Profile",
    "Settings",
    "fit",
    "visit_covariates",
]
