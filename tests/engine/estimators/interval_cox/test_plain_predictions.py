"""Every statistic of predict after stintcox and stmgintcox, and their curves, against a plain fit."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import xlogy

from tests.engine.estimators.interval_cox.plain_interval_cox import (
    DAYS,
    FITS,
    JOINT,
    ROWS,
    SINGLE,
    joint_sandwich,
    total_to,
)


@pytest.fixture(
    params=[(f"{SINGLE} vce(robust)", 1), (JOINT, 1), (JOINT, 2)], ids=["alone", "first", "second"]
)
def event(load, request):
    command, number = request.param
    load(**ROWS).run(command)
    return number


def check(session, event, statistic, expected):
    """`expected` has a row for each new variable. What is infinite is stored as missing."""
    session.run(f"capture drop new*\npredict new*, {statistic}")
    data, expected = session.data, np.array(expected)
    found = np.array([data.numbers(name)[FITS[event].rows] for name in data.names if name.startswith("new")])
    assert found == approx(np.where(np.isinf(expected), np.nan, expected), abs=1e-5, nan_ok=True), statistic


def test_the_linear_prediction_at_both_ends(session, event):
    plain, variance = FITS[event], joint_sandwich("id", [event])
    designs = [plain.design(np.where(end > 0, end, np.nan)) for end in (plain.lower, plain.columns["hi"])]
    check(session, event, "xb", [x @ plain.b for x in designs])
    check(session, event, "hr", [np.exp(x @ plain.b) for x in designs])
    check(session, event, "stdp", [np.sqrt(np.diag(x @ variance @ x.T)) for x in designs])


def test_the_baseline_at_both_ends(session, event):
    plain = FITS[event]
    ends, jumps = (plain.lower, plain.upper), plain.baseline_jumps(plain.parameters)
    cumulative = np.array([total_to(end, jumps) for end in ends])
    check(session, event, "basechazard", cumulative)
    check(session, event, "basesurv", np.exp(-cumulative))
    check(session, event, "basehc", [(jumps * (end[:, None] == DAYS)).sum(axis=1) for end in ends])


def test_the_residuals(session, event):
    plain = FITS[event]
    hazards = np.array([total_to(end, plain.jumps(plain.parameters)) for end in (plain.lower, plain.upper)])
    lower, upper = np.exp(-hazards)
    check(session, event, "csnell", hazards)
    check(session, event, "mgale", [(xlogy(lower, lower) - xlogy(upper, upper)) / (lower - upper)])


def test_the_curves_at_the_events_own_mean(session, event):
    plain = FITS[event]
    session.run("stcurve, survival at(arm=1)")
    (b_x, b_arm, b_time), x = plain.b, plain.columns["x"].mean()
    jumps = np.exp(plain.parameters[3:].reshape(2, 4) + b_x * x + b_arm + b_time * x * np.log(DAYS))
    for curve, own in zip(session.state.graph.panels[event - 1].series, jumps, strict=True):
        assert curve.y == approx(np.exp(-total_to(curve.x, own)), abs=1e-6)
