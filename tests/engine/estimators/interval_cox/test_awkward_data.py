"""Data on which a fit could look sound and be wrong. All are simulated."""

import numpy as np
import pytest

from engine.errors import UserError
from tests.engine.estimators.interval_cox.solver.samples import follow_up, intervals

FIT = "stintcox a b, interval(lo hi)"


@pytest.fixture
def cohort(load):
    x, event, visits = follow_up(0, 600)
    left, right = intervals(event, visits)
    return load(lo=left, hi=np.where(np.isinf(right), np.nan, right), a=x[:, 0], b=x[:, 1], exact=event)


@pytest.mark.parametrize("never", ["999", "1e12", "1e99"])
def test_a_huge_upper_end_for_no_event_gives_the_same_fit_and_a_warning(cohort, shown, never):
    assert "far beyond" not in shown(FIT)
    expected = cohort.estimates
    assert "far beyond every other time" in shown(f"replace hi = {never} if missing(hi)\n{FIT}")
    assert cohort.estimates.b == pytest.approx(expected.b)
    assert cohort.evaluate("e(ll)") == pytest.approx(expected.number("ll"))


def test_dates_as_times_are_warned_of(cohort, shown):
    assert "dates in lo and hi, so time counts from 1960" in shown(f"format lo hi %td\n{FIT}")


def test_a_wild_value_in_tvc_is_named(cohort, shown):
    assert "a is -99999 in row 1, far from" in shown(f"replace a = -99999 in 1\n{FIT} tvc(a)")
    # The subject had no event, so a vanishing risk is the same as leaving them out.
    found = cohort.estimates
    cohort.run(f"drop in 1\n{FIT} tvc(a)")
    assert [caution[:11] for caution in found.cautions] == ["a is -99999"]
    assert found.b == pytest.approx(cohort.estimates.b)


def test_many_small_strata_are_warned_of(cohort, shown):
    cohort.run("generate pair = ceil(_n / 2)\ngenerate site = mod(_n, 12)")
    assert "The 300 strata average only 2 subjects" in shown(f"{FIT} strata(pair)")
    assert cohort.evaluate("_b[a]") > 1.5 * 0.5  # The true value is 0.5.
    assert "strata average" in shown("stintcox, vce(oim)")
    assert "strata average" not in shown(f"{FIT} strata(site)")
    assert "strata average" not in shown("stintcox a b, interval(exact exact) strata(pair)")


def test_errors_from_the_scores_of_one_subject_are_warned_of(cohort, shown):
    assert "Too few subjects" not in shown(FIT)
    cohort.run("generate rare = _n == 2\nassert lo[2] > 0 & hi[2] < .")
    assert "Too few subjects bear on rare:" in shown("stintcox a rare, interval(lo hi)")
    assert shown("stintcox, vce(robust, post)").count("Too few subjects bear on rare:") == 1
    robust = cohort.evaluate("_se[rare]")
    assert "Too few subjects" not in shown("stintcox, vce(oim, post)")
    assert cohort.evaluate("_se[rare]") > 3 * robust


def test_a_reference_level_without_events_leaves_the_other_covariates_estimated(cohort):
    cohort.run("generate site = cond(missing(hi) & _n < 100, 0, 1 + mod(_n, 12))")
    cohort.run("stintcox a i.site if site > 0, interval(lo hi) vce(oim)")
    expected = cohort.evaluate("_b[a]"), cohort.evaluate("_se[a]")
    cohort.run("stintcox a i.site, interval(lo hi) vce(oim)")
    assert [c.status for c in cohort.estimates.coefficients].count("infinite") == 12
    assert "may be the reference level" in cohort.estimates.cautions[0]
    assert (cohort.evaluate("_b[a]"), cohort.evaluate("_se[a]")) == pytest.approx(expected, rel=1e-5)


def test_cancel_is_heard_while_visits_are_prepared(visits, monkeypatch):
    monkeypatch.setattr("engine.times.intervals.checks._check_visits", lambda *_: visits.cancelling.set())
    monkeypatch.setattr("engine.times.intervals.checks.visit_intervals", lambda *_: pytest.fail("went on"))
    with pytest.raises(UserError, match="Cancelled"):
        visits.execute("stintcox marker, id(id) time(time) status(status)")
