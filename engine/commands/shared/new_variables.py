"""What the predict commands of all models share."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count

import numpy as np

from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.missing import finite_or_missing
from engine.errors import Code, UserError, counted, listed
from engine.inference.capabilities import Predictions, require
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.language.call import Call
from engine.language.variable_fields import NewVariables
from engine.output.result import Note, Result
from engine.session import Session

NEW_VARIABLES = NewVariables(
    "newvars",
    "New variable",
    required=True,
    help="Where the statistic has several values, give a name for each, or a stub such as res*.",
)


def run_predict(session: Session, call: Call) -> Result:
    estimates = session.estimates
    return Result(
        add_predictions(session, call, require(estimates, Predictions).predict(estimates, session.data, call))
    )


def add_predictions(session: Session, call: Call, predictions: Sequence[Prediction]) -> Note:
    meaning = listed([prediction.label for prediction in predictions]) if len(predictions) > 1 else ""
    names = call["newvars"].exactly(len(predictions), session.data, meaning)
    return create_variables(session, call, dict(zip(names, predictions, strict=True)))


def create_variables(session: Session, call: Call, predictions: Mapping[str, Prediction]) -> Note:
    columns = [
        Column(name, np.where(call.rows, finite_or_missing(prediction.values), np.nan), prediction.label)
        for name, prediction in predictions.items()
    ]
    session.data = session.data.with_columns(*columns)
    return Note("\n".join(map(_created, columns)))


def _created(column: Column) -> str:
    missing = int(column.missing().sum())
    gaps = f" ({counted(missing, 'missing value')})" if missing else ""
    return f"Created {column.name}: {column.label}{gaps}."


def prediction_call(session: Session, options: str) -> Call:
    """`predict, options`, parsed. Only for functions of e(b) alone, to which the delta method applies."""
    name = next(name for name in (f"__prediction{i}" for i in count()) if name not in session.data)
    _, call = session.prepare(f"predict {name}, {options}")
    statistic = call["statistic"]
    if statistic == "stdp" or call.get("stdp"):
        raise UserError("stdp is itself a standard error, and depends on e(V) as well.", Code.WRONG_MODEL)
    if not require(session.estimates, Predictions).depends_only_on_coefficients(statistic):
        raise UserError(
            f"{statistic} depends on more than the coefficients, so its standard error cannot be "
            "found by the delta method.",
            Code.WRONG_MODEL,
        )
    return call


def prediction_function(session: Session, options: str) -> Callable[[Estimates, Dataset], Prediction]:
    """What `predict, options` gives for any coefficients and data."""
    call = prediction_call(session, options)

    def predict(estimates: Estimates, data: Dataset) -> Prediction:
        predictions = require(estimates, Predictions).predict(estimates, data, call)
        if len(predictions) != 1:
            raise UserError(
                f"predict({options}) gives {len(predictions)} values for each row, and one is needed."
            )
        return predictions[0]

    return predict
