"""Tests between groups, against values worked by hand, and where scipy needs guarding."""

import itertools
import math

import numpy as np
import pytest

from engine.commands.paper._group_tests import continuous_p, factor_p
from engine.commands.shared.contingency import fisher_exact
from engine.errors import UserError


def p_of(test, *samples):
    return continuous_p(test, [np.array(sample, float) for sample in samples])


def test_three_groups_worked_by_hand():
    groups = [1, 2], [2, 4], [], [6, 9]
    # The sums of squares are 39 between and 7 within, and F(2, 3) has a tail in closed form.
    assert p_of("regress", *groups) == pytest.approx((7 / 46) ** 1.5)
    # Those of the midranks are 14.25 between and 17 in all, and chi-squared(2) has the tail exp(-x / 2).
    assert p_of("kwallis", *groups) == pytest.approx(math.exp(-5 * 14.25 / 17 / 2))


@pytest.mark.parametrize("test", ["regress", "kwallis"])
def test_identical_groups_have_a_p_of_one(test):
    for size in range(2, 40):
        assert p_of(test, *[0.1 * np.arange(size)] * 3) == pytest.approx(1)


@pytest.mark.parametrize(
    ("test", "groups"),
    [
        ("kwallis", ([3, 3], [3])),
        ("kwallis", ([1, 2], [])),
        ("regress", ([3, 3], [3])),
        ("regress", ([1], [2])),
    ],
)
def test_without_variation_there_is_no_p(test, groups):
    assert math.isnan(p_of(test, *groups))


def test_chi_squared_leaves_out_empty_levels_and_has_no_continuity_correction():
    counts = np.array([[6.0, 0, 2], [0, 0, 0], [2, 0, 6]])
    ratio = 2 * (12 * math.log(1.5) + 4 * math.log(0.5))
    for test, statistic in (("pearson", 4), ("lrchi2", ratio)):
        assert factor_p(test, counts, "x") == (pytest.approx(math.erfc(math.sqrt(statistic / 2))), True)


def test_fisher_agrees_with_whole_number_arithmetic_in_tied_tables_too():
    for a, b, c, d in itertools.product((0, 1, 4), (1, 3, 6), (1, 4, 6), (0, 3, 4)):
        ways = [math.comb(a + b, k) * math.comb(c + d, a + c - k) for k in range(a + c + 1)]
        two_sided, tail = sum(n for n in ways if n <= ways[a]), min(sum(ways[: a + 1]), sum(ways[a:]))
        expected = (two_sided / sum(ways), tail / sum(ways))
        assert fisher_exact(np.array([[a, b], [c, d]], float)) == pytest.approx(expected, rel=1e-12)


def test_fisher_with_huge_counts_is_the_binomial_test_or_is_refused():
    tail = sum(math.comb(14, k) for k in range(6)) / 2**14
    assert fisher_exact(np.array([[2e7, 2e7], [5, 9]])) == pytest.approx((2 * tail, tail), rel=1e-5)
    with pytest.raises(UserError, match="too large"):
        fisher_exact(np.array([[1e12, 1e12], [5, 9]]))


def test_groups_that_differ_and_do_not_vary_have_a_p_of_zero():
    assert p_of("regress", [0.1] * 3, [0.7] * 3) == 0
