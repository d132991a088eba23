"""The one maximiser, on functions whose maxima are known."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.special import expit

from engine.base.monitor import SILENT, Cancelled, Monitor, NotEstimable
from engine.numerics.information import identified
from engine.numerics.newton import TECHNIQUES, Derivatives, Objective, Settings, maximise
from engine.numerics.runaway import infinite_if_concave, infinite_if_whitened
from engine.numerics.whitening import Whitening

BANANA = Objective(lambda p: Derivatives(-rosen(p), -rosen_der(p), rosen_hess(p)))
GROUPS = np.column_stack([np.arange(20) < 10, np.ones(20)])
SOME = np.isin(np.arange(20), [0, 1, 10, 11, 12, 13, 14])  # 2 of 10, and 5 of 10.


def logistic(x, y, weight=1.0, **more):
    def evaluate(b):
        p = expit(x @ b)
        value = -np.logaddexp(0, np.where(y, -1, 1) * (x @ b)).sum()
        return Derivatives(weight * value, weight * (y - p) @ x, weight * (x.T * p * (1 - p)) @ x)

    def outer_product(b):
        return weight * (x.T * (y - expit(x @ b)) ** 2) @ x

    return Objective(evaluate, weight=weight, outer_product=outer_product, **more)


class Log(Monitor):
    def __init__(self):
        self.steps = []

    def iteration(self, number, step, log_likelihood):
        self.steps.append(step)


@pytest.mark.parametrize("tolerance", [1e-6, None])
def test_a_function_that_is_not_concave_at_the_start(tolerance):
    best = maximise(BANANA, np.array([0.0, 2.0]), Settings(tolerance=tolerance), SILENT)
    assert best.converged
    assert best.parameters == pytest.approx([1, 1], abs=1e-12)


def test_an_unbounded_search_stops_when_out_of_range():
    line = Objective(lambda p: Derivatives(p[0], np.ones(1), np.eye(1)), is_out_of_range=lambda p: p[0] > 4.5)
    best = maximise(line, np.zeros(1), Settings(), SILENT)
    assert (best.iterations, best.converged, best.stuck) == (5, False, True)


def test_a_saddle_is_not_a_maximum():
    signs = np.array([1.0, -1.0])
    saddle = Objective(lambda p: Derivatives(-(p**2) @ signs / 2, -p * signs, np.diag(signs)))
    assert not maximise(saddle, np.array([1.0, 0.0]), Settings(), SILENT).converged


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_each_technique_takes_its_turns_and_finds_the_same_maximum(technique):
    log, plan = Log(), [(technique, 2), ("nr", 1)]
    best = maximise(logistic(GROUPS, SOME), np.array([2.0, 1.0]), Settings(tolerance=None), log, plan=plan)
    assert log.steps[:4] == ["", TECHNIQUES[technique], TECHNIQUES[technique], "Newton"]
    assert best.parameters == pytest.approx([np.log(2 / 8), 0], abs=1e-12)


def test_the_limit_and_the_tolerances_decide_the_count_but_not_the_unit_of_weights():
    def search(weight=1.0, **settings):
        return maximise(logistic(GROUPS, SOME, weight), np.zeros(2), Settings(**settings), SILENT)

    assert (search(iterations=1).iterations, search(iterations=1).converged) == (1, False)
    loose = search(tolerance=10, gradient_tolerance=None)
    assert (loose.iterations, loose.converged) == (1, True)
    assert loose.parameters == pytest.approx(search().parameters, abs=1e-12)
    assert 1 < search(tolerance=10).iterations < search().iterations
    assert search(1e-9).iterations == search(1e9).iterations == search().iterations


@pytest.mark.parametrize(("y", "expected"), [(SOME, [False, False]), (np.arange(20) > 14, [True, False])])
def test_a_group_without_events_has_an_infinite_coefficient(y, expected):
    best = maximise(logistic(GROUPS, y, concave=True), np.zeros(2), Settings(), SILENT)
    assert infinite_if_concave(best, np.ones(2)).tolist() == expected
    whitening = Whitening.of(GROUPS.copy(), True, "")
    best = maximise(logistic(GROUPS @ whitening.matrix, y), np.zeros(2), Settings(tolerance=None), SILENT)
    assert infinite_if_whitened(best, np.zeros(2), whitening, 1.0, 0.02).tolist() == expected


def test_whitened_columns_are_orthonormal_and_collinear_ones_are_found():
    year = np.arange(2000.0, 2020)
    design = np.column_stack([year, year**2, np.ones(20)])
    white = design @ Whitening.of(design.copy(), True, "").matrix
    assert white.T @ white / 20 == pytest.approx(np.eye(3), abs=1e-8)
    repeated = GROUPS[:, [0, 0, 1]]
    with pytest.raises(NotEstimable, match="twice"):
        Whitening.of(repeated.copy(), True, "twice")
    products = repeated.T @ repeated
    assert identified(products, np.diag(products)).tolist() == [True, False, True]


def test_cancel_and_a_start_without_a_likelihood():
    class Cancelling(Monitor):
        def check(self):
            raise Cancelled

    with pytest.raises(Cancelled):
        maximise(BANANA, np.zeros(2), Settings(), Cancelling())
    with pytest.raises(NotEstimable, match="at the start"):
        maximise(BANANA, np.full(2, np.nan), Settings(), SILENT)
