"""The baseline hazard as a dataset, for saving()."""

from dataclasses import replace

import numpy as np

from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.missing import finite_or_missing
from engine.estimators.interval_cox.model import IntervalModel


def baseline_dataset(model: IntervalModel) -> Dataset:
    """One row for each non-zero jump, with all covariates at zero."""
    sizes = [np.diff(event.fit.baseline.starts) for event in model.events]
    columns = []
    if model.event_variable:
        labels = np.array([event.design.label for event in model.events], object)
        columns.append(Column("_event", np.repeat(labels, [own.sum() for own in sizes]), "Event"))
    if any(event.design.strata for event in model.events):
        labels = np.array([label for event in model.events for label in event.stratum_labels], object)
        columns.append(Column("_stratum", np.repeat(labels, np.concatenate(sizes)), "Stratum"))
    times = np.concatenate([event.fit.baseline.times for event in model.events])
    jumps = np.concatenate([event.jumps_at(lambda part, times: 0.0) for event in model.events])
    columns.append(Column("_time", times, "Time"))
    columns.append(
        Column("_basehc", finite_or_missing(jumps), "Baseline hazard contribution; missing if infinite")
    )
    return replace(Dataset.of(columns), label="Baseline hazard contributions")
