"""The link test's model: the same fit, with the linear prediction and its square as the covariates."""

import numpy as np

from engine.covariates.design_matrix import design_matrix
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.inference.estimates import Estimates
from engine.language.model_fields import EventTerms
from engine.language.syntax import QUALIFIERS, Texts

HAT, SQUARE = "_hat", "_hatsq"
# Options about the first fit's own coefficients, speed, files or tests.
_DROPPED = ("from", "favor", "saving", "lrmodel", "lrphtest", "estimate", "all", "q", *QUALIFIERS)


def with_predictions(estimates: Estimates, data: Dataset) -> Dataset:
    """_hat is the main equation's linear prediction. An offset and time-varying terms stay apart."""
    hat = np.full(len(data), np.nan)
    for place, outcome in enumerate(estimates.model.outcomes()):
        rows, main = estimates.model.covariate_rows(estimates, data, place)[0], outcome.designs[0]
        hat[rows] = (
            design_matrix(main, data, rows)
            @ estimates.b[[estimates.names.index(c.full_name) for c in main.free]]
        )
    return data.with_columns(Column(HAT, hat, "Linear prediction"), Column(SQUARE, hat**2, "Its square"))


def link_texts(estimates: Estimates, fitted: Texts) -> Texts:
    """From the fields of the command that gave the estimates to those of the test's fit."""
    texts = {name: typed for name, typed in fitted.items() if name not in _DROPPED}
    parentheses = EventTerms.split(str(fitted.get("covariates", "")))[1]
    own = [f"({events}: , {options})" for events, _, options in parentheses if options]
    texts["covariates"] = " ".join([HAT, SQUARE, *own])
    stored = estimates.stored
    if "knots" in texts and stored.get("knots"):
        texts["knots"] = str(stored["knots"])  # They may have been drawn at random.
    if estimates.command in ("stintcox", "stmgintcox"):
        # A replay can have posted another variance. A fixed step is too coarse for two columns so alike.
        kind = str(stored["vce"])
        texts["vce"] = f"{kind} {stored['clustvar']}" if kind == "cluster" else kind
    return texts
