"""The link test's model: the same request, with the linear prediction and its square as the covariates."""

import numpy as np

from engine.base.arrays import Mask
from engine.base.monitor import Monitor
from engine.covariates.design_matrix import design_matrix
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimation.refits import refit, request_of
from engine.inference.estimates import Estimates
from engine.language.terms import Factor, Term
from engine.postestimation.linear import refuse_infinite

HAT, SQUARE = "_hat", "_hatsq"


def link_model(estimates: Estimates, data: Dataset, chosen: Mask, monitor: Monitor) -> Estimates:
    """_hat is the main equation's linear prediction. An offset and all other equations stay as they are."""
    outcomes = estimates.model.outcomes()
    main = {c.full_name for outcome in outcomes for c in outcome.main.free if c.parts}
    if not main:
        raise UserError("The model has no covariates, so there is no prediction to test.", Code.NOT_ESTIMABLE)
    refuse_infinite(estimates, np.array([name in main for name in estimates.names], float))
    hat = np.full(len(data), np.nan)
    for place, outcome in enumerate(outcomes):
        rows, design = estimates.model.covariate_rows(estimates, data, place)[0], outcome.main
        hat[rows] = design_matrix(design, data, rows) @ estimates.b[estimates.positions_in(design)]
    extended = data.with_columns(Column(HAT, hat, "Linear prediction"), Column(SQUARE, hat**2, "Its square"))
    predictions = tuple(Term((Factor(name, categorical=False),)) for name in (HAT, SQUARE))
    # An approximation is too coarse for two columns that are so alike.
    request = request_of(estimates).without_shortcuts()
    request = request.with_terms([terms._replace(main=predictions) for terms in request.terms])
    return refit(estimates, extended, request, monitor, chosen)
