"""The subjects on whom concordance is measured."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, name_rows
from engine.estimators.cox.model import cox_model
from engine.estimators.cox.terms import CoxTerms, linear_predictor
from engine.inference.estimates import Estimates
from engine.times.st.records import Records, st_records


@dataclass(frozen=True, eq=False)
class Subjects:
    records: Records
    times: Floats
    failed: Mask
    x: Floats
    linear: Floats
    strata: Ints


def subjects_of(estimates: Estimates, data: Dataset, chosen: Mask, *, everyone: bool) -> Subjects:
    """The subjects of the fit; or with `everyone`, of any stset data that have the covariates."""
    terms = cox_model(estimates).terms
    if not everyone:
        in_sample = np.zeros(len(data), bool)
        in_sample[estimates.sample.locate(data)] = True
        chosen = chosen & in_sample
    records = st_records(data, chosen, filter(None, (*terms.main.variables, *terms.strata, terms.offset)))
    _check_model(terms, records)
    x = design_matrix(terms.main, data, records.rows)
    linear = linear_predictor(x, estimates.free_b)
    if terms.offset:
        linear += data.numbers(terms.offset)[records.rows]
    last, strata = records.last_records, terms.strata_of(data, records.rows).codes
    own_last = last[records.subjects]
    problems = {
        "a categorical covariate has a level that the model has not seen": np.isnan(linear),
        "there is delayed entry or a gap": records.gaps > 0,
        "a subject's covariates change over time": (linear != linear[own_last])
        | (strata != strata[own_last]),
        "a subject is followed beyond a failure": records.failed & (own_last != np.arange(len(records))),
    }
    for problem, where in problems.items():
        if where.any():
            raise UserError(
                f"Concordance needs one prediction and one time from zero for each subject, but in "
                f"{name_rows(records.rows[where])} {problem}.",
                Code.BAD_DATA,
            )
    return Subjects(records, records.exit[last], records.failed[last], x[last], linear[last], strata[last])


def _check_model(terms: CoxTerms, records: Records) -> None:
    if terms.timed.coefficients:
        raise UserError("Concordance is not available after tvc(): a subject has no single prediction.")
    if records.weights is not None:
        raise UserError("Concordance is not available for weighted data: it counts pairs of subjects.")


def check_for_gonen_heller(terms: CoxTerms, subjects: Subjects) -> None:
    obstacles = {
        "a shared frailty": terms.shared,
        "strata": terms.strata,
        "several records a subject": len(subjects.times) < len(subjects.records),
    }
    for obstacle, used in obstacles.items():
        if used:
            raise UserError(
                f"Gönen and Heller's K is not available with {obstacle}: it compares single records that "
                "have one baseline hazard. Use Harrell's C.",
                field="gheller",
            )
    if len(subjects.times) < 2:
        raise UserError("Concordance needs at least two subjects.", Code.NO_ROWS)
