"""How many subjects and events stand behind each coefficient of a Cox model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.estimators.cox.model import cox_model
from engine.estimators.interval_cox.model import IntervalModel
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient


@dataclass(frozen=True)
class LevelCounts:
    cells: Mapping[Coefficient, tuple[float, float]]  # Subjects and events; none for the tvc() terms.
    subjects: float
    changing: tuple[str, ...]  # The categorical variables that change within some subject.


@dataclass(frozen=True, eq=False)
class _Rows:
    rows: Ints
    subject: Ints
    events: Floats  # How many each row records.
    copies: Floats  # How many subjects each one stands for.


def level_counts(estimates: Estimates, data: Dataset) -> LevelCounts:
    cells: dict[Coefficient, tuple[float, float]] = {}
    changing: dict[str, None] = {}
    for number, outcome in enumerate(estimates.model.outcomes()):
        own, design = _rows_of(estimates, data, number), outcome.designs[0]
        values = {name: design.values_of(name, data, own.rows) for name in design.factors}
        first = np.unique(own.subject, return_index=True)[1][own.subject]
        changing |= dict.fromkeys(name for name, column in values.items() if (column != column[first]).any())
        for coefficient in design.coefficients:
            inside = np.ones(len(own.rows), bool)
            for part in coefficient.parts:
                inside &= True if part.level is None else values[part.variable] == part.level
            subjects = own.copies[np.unique(own.subject[inside])].sum()
            cells[coefficient] = float(subjects), float(own.events[inside].sum())
    total = estimates.number("N_sub") if isinstance(estimates.model, IntervalModel) else own.copies.sum()
    return LevelCounts(cells, float(total), tuple(changing))


def _rows_of(estimates: Estimates, data: Dataset, outcome: int) -> _Rows:
    if isinstance(estimates.model, IntervalModel):
        visits = estimates.model.records(estimates, data, outcome)
        found = np.isin(visits.rows, visits.last_rows[np.isfinite(visits.right)])
        return _Rows(visits.rows, visits.subject, found.astype(float), np.ones(len(visits.left)))
    records = cox_model(estimates).records(estimates, data)
    copies = records.weights_or_ones if records.settings.weight_kind == "fweight" else np.ones(len(records))
    return _Rows(records.rows, records.subjects, records.failed * copies, copies[records.last_records])
