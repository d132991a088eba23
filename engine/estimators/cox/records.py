"""The records of stcox in a saved file. See engine/storage/records.py."""

from engine.estimators.cox.model import CoxModel
from engine.estimators.cox.request import CoxRequest
from engine.estimators.cox.terms import CoxTerms

RECORDS = {"cox.model": CoxModel, "cox.terms": CoxTerms, "cox.request": CoxRequest}
