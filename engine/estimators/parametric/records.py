"""The records of streg and stintreg in a saved file. See engine/storage/records.py."""

from engine.estimators.parametric.form import Form
from engine.estimators.parametric.model import DistributionModel
from engine.estimators.parametric.request import ParametricRequest

RECORDS = {
    "parametric.model": DistributionModel,
    "parametric.form": Form,
    "parametric.request": ParametricRequest,
}
