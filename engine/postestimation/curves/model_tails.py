"""Where the baseline of a Cox model jumps on the word of only one or two subjects."""

from collections.abc import Sequence

import numpy as np

from engine.data.dataset import Dataset
from engine.estimators.cox.model import CoxModel
from engine.estimators.interval_cox.model import IntervalModel
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import HazardCurve
from engine.nonparametric.kaplan_meier.life_tables import by_group, life_table
from engine.numerics.thin_tail import Tail, interval_tail


def falling_tails(
    estimates: Estimates, data: Dataset, outcome: int, curves: Sequence[HazardCurve]
) -> list[Tail | None]:
    """For each stratum's curve, its thin tail if it has a jump there."""
    model = estimates.model
    if isinstance(model, CoxModel):
        records = model.records(estimates, data)
        tails = [
            life_table(own).tail() for own in by_group(records, model.terms.strata_of(data, records.rows))
        ]
    elif isinstance(model, IntervalModel):
        tails = _interval_tails(model, estimates, data, outcome)
    else:
        tails = [None] * len(curves)
    pairs = zip(tails, curves, strict=True)
    return [tail if tail and (curve.times > tail.after).any() else None for tail, curve in pairs]


def _interval_tails(
    model: IntervalModel, estimates: Estimates, data: Dataset, outcome: int
) -> list[Tail | None]:
    """The baseline is for a central subject, which is near enough for counting those at risk."""
    event, records = model.events[outcome], model.records(estimates, data, outcome)
    baseline, codes = event.fit.baseline, event.design.stratum_codes(data, records.last_rows)
    tails = []
    for stratum in range(len(event.last_times)):
        own = slice(None) if codes is None else np.flatnonzero(codes == stratum)
        tails.append(interval_tail(records.left[own], records.right[own], *baseline.steps(stratum)))
    return tails
