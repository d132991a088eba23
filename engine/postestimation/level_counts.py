"""How many subjects and events stand behind each coefficient."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.data.dataset import Dataset
from engine.inference.capabilities import SubjectCounts, require
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient


@dataclass(frozen=True)
class LevelCounts:
    cells: Mapping[Coefficient, tuple[float, float]]  # Subjects and events; none for the tvc() terms.
    subjects: float
    changing: tuple[str, ...]  # The categorical variables that change within some subject.


def level_counts(estimates: Estimates, data: Dataset) -> LevelCounts:
    cells: dict[Coefficient, tuple[float, float]] = {}
    changing: dict[str, None] = {}
    model = require(estimates, SubjectCounts)
    for number, outcome in enumerate(model.outcomes()):
        own, design = model.subject_rows(estimates, data, number), outcome.main
        values = {name: design.values_of(name, data, own.rows) for name in design.factors}
        first = np.unique(own.subject, return_index=True)[1][own.subject]
        changing |= dict.fromkeys(name for name, column in values.items() if (column != column[first]).any())
        for coefficient in design.coefficients:
            inside = np.ones(len(own.rows), bool)
            for part in coefficient.parts:
                inside &= True if part.level is None else values[part.variable] == part.level
            subjects = own.copies[np.unique(own.subject[inside])].sum()
            cells[coefficient] = float(subjects), float(own.events[inside].sum())
    total = estimates.number("N_sub") if len(model.outcomes()) > 1 else own.copies.sum()
    return LevelCounts(cells, float(total), tuple(changing))
