"""The records of stintcox and stmgintcox in a saved file. See engine/storage/records.py."""

from engine.estimators.interval_cox.event import EventDesign, EventFit
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.request import EventRequest, IntervalRequest, ProfileSteps

RECORDS = {
    "interval.model": IntervalModel,
    "interval.event": EventFit,
    "interval.design": EventDesign,
    "interval.request": IntervalRequest,
    "interval.request.event": EventRequest,
    "interval.request.steps": ProfileSteps,
}
