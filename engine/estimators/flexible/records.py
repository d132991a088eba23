"""The records of stpm in a saved file. See engine/storage/records.py."""

from engine.estimators.flexible.form import Form
from engine.estimators.flexible.knots import KnotRule
from engine.estimators.flexible.model import FlexibleModel
from engine.estimators.flexible.request import FlexibleRequest

RECORDS = {
    "flexible.model": FlexibleModel,
    "flexible.form": Form,
    "flexible.request": FlexibleRequest,
    "flexible.knots": KnotRule,
}
