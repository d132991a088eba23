from datetime import date

import numpy as np
import pytest

from engine.times.placeholders import placeholder_dates, placeholder_times


def days(*dates):
    return np.array([(date.fromisoformat(iso) - date(1960, 1, 1)).days for iso in dates], float)


def spread(first, last, count):
    return np.random.default_rng(1).uniform(*days(f"{first}-01-01", f"{last}-12-31"), count).round()


ODD = "9999-09-09 2099-12-31 2202-05-15 2060-01-01 1900-01-01 1899-12-30 1905-07-08 1920-03-04 0202-05-15"
ODD += " 1582-10-14 1753-01-01 1960-01-01 1970-01-01"


@pytest.mark.parametrize("count", [1, 3, 500])
@pytest.mark.parametrize("odd", ODD.split())
def test_a_placeholder_among_recent_dates(odd, count):
    marked = placeholder_dates(np.r_[days(odd, odd), np.nan, spread(2016, 2022, count)])
    assert np.flatnonzero(marked).tolist() == [0, 1]


def test_all_kinds_at_once():
    marked = placeholder_dates(np.r_[spread(2016, 2022, 30), days(*ODD.split())])
    assert marked.tolist() == [False] * 30 + [True] * len(ODD.split())


def test_placeholders_among_births():
    marked = placeholder_dates(np.r_[days("1900-01-01", "1905-05-01", "1960-01-01"), spread(1920, 1990, 200)])
    assert np.flatnonzero(marked).tolist() == [0, 1]


@pytest.mark.parametrize("count", [0, 8, 300])
@pytest.mark.parametrize(
    "years", [(1840, 1880), (1895, 1912), (1900, 1995), (1955, 1975), (2020, 2045), (2100, 2200)]
)
def test_old_cohorts_births_and_simulated_studies_are_left_alone(years, count):
    assert not placeholder_dates(spread(*years, count)).any()


def test_the_first_day_of_1900_is_real_in_a_cohort_of_that_time():
    assert not placeholder_dates(np.r_[days("1900-01-01", "1905-07-08"), spread(1890, 1915, 40)]).any()


@pytest.mark.parametrize(
    ("times", "codes"),
    [
        ([3, 12, 24, 999, 9999, -99, np.nan], [999, 9999, -99]),
        ([3, 12, 24, 99], [99]),
        ([3, 60, 99, 99, 99], [99, 99, 99]),
        ([3, 60, 99], []),
        ([30, 700, 999, 99, 9999], [9999]),
        ([-120, -99, -9, 30], []),
        ([99, 999], []),
    ],
)
def test_codes_among_plain_times(times, codes):
    times = np.array(times, float)
    assert times[placeholder_times(times)].tolist() == codes
