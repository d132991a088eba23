"""On common visit days the model is a binary regression, which gives each rule an independent value."""

import numpy as np
import pytest
from scipy.optimize import minimize

from tests.simulations import changing_covariates as simulated
from tests.simulations.changing_covariates import FIT, PREVIOUS


def binary_regression(columns, lag):
    """Complementary log-log, for each visit after a subject's first, on x from `lag` visits before."""
    later = np.flatnonzero(np.diff(columns["id"]) == 0) + 1
    days, found = columns["day"][later], columns["found"][later] == 1
    design = np.column_stack((columns["x"][later - lag], days[:, None] == np.unique(days)))

    def loss(b):
        hazard = np.exp(design @ b)
        slope = np.where(found, hazard / np.expm1(hazard), -hazard)
        return -np.where(found, np.log(-np.expm1(-hazard)), -hazard).sum(), -design.T @ slope

    start = np.r_[0, np.full(design.shape[1] - 1, -2.0)]
    return pytest.approx(minimize(loss, start, jac=True, options={"gtol": 1e-9}).x[0], abs=1e-5)


@pytest.fixture
def rng():
    return np.random.default_rng(12)


def test_the_previous_visits_value(load, warned, rng):
    columns = simulated.stopped_drug(rng)
    session = load(**{name: values[::-1] for name, values in columns.items()})
    assert not warned(f"{FIT} {PREVIOUS}")
    assert session.evaluate("_b[x]") == binary_regression(columns, lag=1)
    assert abs(session.evaluate("_b[x] / _se[x]")) < 2


@pytest.mark.parametrize("rule", ["", "tvcovimpute(nearleft)", "tvcovimpute(nearest)"])
@pytest.mark.parametrize(("caption", "lag"), [("Values describe their", 1), ("Values describe the time", 0)])
def test_statas_rule_keeps_its_number_and_gives_the_other(load, warned, follow, rng, rule, caption, lag):
    columns = simulated.stopped_drug(rng)
    session = load(**columns)
    (note,) = warned(f"{FIT} {rule}")
    assert session.evaluate("_b[x]") == binary_regression(columns, lag=0)
    assert f"x is {np.exp(binary_regression(columns, lag=1).expected):.3g}" in note.text
    follow(note, caption)
    assert (session.evaluate("_b[x]"), session.estimates.cautions) == (binary_regression(columns, lag), ())


def test_each_of_several_events_is_checked(load, warned, follow, rng):
    first, second = simulated.stopped_drug(rng), simulated.stopped_drug(rng)
    second["x"] = second["id"] % 2
    event = np.repeat([1, 2], [len(first["x"]), len(second["x"])])
    session = load(**{name: np.r_[first[name], second[name]] for name in first}, event=event)
    (note,) = warned(f"{FIT.replace('stint', 'stmgint')} event(event)")
    assert note.text.startswith("Event 1:")
    follow(note)
    assert session.estimates.b.tolist() == [binary_regression(own, lag=1) for own in (first, second)]


def test_a_value_carried_back_from_the_positive_visit(load, warned, follow, rng):
    columns = simulated.no_baseline_row(rng)
    session = load(**columns)
    (note,) = warned(f"{FIT} {PREVIOUS}")
    assert "no baseline row" in note.text
    follow(note)
    assert (session.evaluate("_b[x]"), session.estimates.cautions) == (binary_regression(columns, lag=1), ())


def test_no_baseline_row_is_harmless_if_the_event_leaves_the_covariate_alone(load, warned, rng):
    load(**simulated.exposure(rng, since_last_visit=False))
    assert not warned(f"drop if day == 0\n{FIT} {PREVIOUS}")


def test_rows_without_a_test(load, warned, follow, rng):
    session = load(**simulated.untested_rows(rng, 600))
    session.run(f"{FIT} {PREVIOUS}\nreplace found = . if day == 0")
    tested_only = session.evaluate("_b[x]")
    (note,) = warned(f"{FIT} {PREVIOUS} statussysmissok")
    assert session.evaluate("_b[x] / _se[x]") < -2
    follow(note)
    assert session.evaluate("_b[x]") == pytest.approx(tested_only, abs=1e-6)
