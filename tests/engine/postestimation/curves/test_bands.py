from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from engine.base.monitor import SILENT, NotEstimable
from engine.curves.functions import Request, step_values
from engine.errors import UserError
from engine.inference.capabilities import SurvivalCurves
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import HazardCurve, Outcome
from engine.inference.sample import Sample
from engine.postestimation.curves.bands import resampler
from engine.postestimation.curves.model_curves import curve_sets
from engine.postestimation.curves.replication import Replication
from engine.postestimation.curves.simulation import VisitProcess
from engine.runtime.listener import Listener


@pytest.mark.parametrize("line", ["stcurve, survival ci", "estat gofplot, envelope"])
def test_a_band_depends_on_the_seed_alone(fitted, drawn, monkeypatch, line):
    def band(threads, options):
        monkeypatch.setenv("INTERVALE_THREADS", threads)
        series = drawn(f"{line} level(90) reps(19) {options}")[0]
        return [series.low, series.high]

    first = band("1", "")
    assert_array_equal(band("3", f"seed({fitted.evaluate('r(seed)'):.0f})"), first)
    assert not np.array_equal(band("1", "seed(5)"), first)


@pytest.mark.parametrize("options", ["", "tvc(marker)", "strata(treat)"])
def test_a_refit_to_the_same_subjects_in_another_order_is_the_fit(visits, options):
    visits.run(f"stintcox age marker, id(id) time(time) status(status) {options}")
    estimates, pattern = visits.estimates, lambda part, times: 1.0
    refitting = estimates.model.refitting(estimates, visits.data)
    (again,) = refitting.curves(np.arange(len(refitting.left))[::-1], [pattern], SILENT)
    for one, other in zip(again, estimates.model.curves(estimates, visits.data, pattern), strict=True):
        assert_allclose(one.cumulative, other.cumulative, rtol=1e-4)


def test_the_bootstrap_of_a_proportion_is_binomial(load, drawn):
    early = np.arange(400) < 120
    load(left=1.0 - early, right=np.where(early, 1, np.nan)).run("stintcox, interval(left right)")
    band = drawn("stcurve, failure ci reps(399) seed(1)")[0]
    margin = 1.96 * np.sqrt(0.3 * 0.7 / 400)
    assert_allclose([band.low[-1], band.high[-1]], [0.3 - margin, 0.3 + margin], atol=0.008)


def test_clusters_stay_whole_and_strata_keep_their_size(events, shown):
    codes, random = np.array([2, 0, 2, 1, 1, 2]), np.random.default_rng(0)
    for _ in range(10):
        counts = np.bincount(resampler(np.zeros(6, int), codes)(random), minlength=6)
        assert counts[0] == counts[2] == counts[5] and counts[3] == counts[4] and counts[[0, 1, 3]].sum() == 3
        assert np.bincount(codes[resampler(codes, None)(random)]).tolist() == [1, 2, 3]
    events.run("stintcox age if event == 1, interval(ltime rtime) vce(cluster centre)")
    assert "bootstrap samples of clusters" in shown("stcurve, survival ci reps(39)")


def test_progress_is_reported_and_cancel_stops(fitted, refused):
    seen = []

    class Canceller(Listener):
        def progressed(self, done, total):
            seen.append((done, total))
            if done == 3:
                fitted.cancelling.set()

    fitted.listener = Canceller()
    refused("stcurve, survival ci", "Cancelled")
    assert seen == [(1, 500), (2, 500), (3, 500)]


def test_too_many_failed_refits_give_no_band():
    def work(random):
        if random.random() < 0.5:
            raise NotEstimable
        return 1

    with pytest.raises(UserError, match="too few for a band"):
        Replication(100, 1, 95).run(work)


@dataclass(frozen=True, eq=False)
class Weibull(SurvivalCurves):
    def outcomes(self):
        return (Outcome(()),)

    def curves(self, estimates, data, pattern, outcome=0):
        times = np.linspace(0, 5, 11)
        with np.errstate(divide="ignore"):
            cumulative = np.exp(estimates.b[0] + estimates.b[1] * np.log(times))
        return (HazardCurve(times, cumulative, 5, hazard=np.ones(11)),)


def test_a_smooth_curve_gets_delta_method_limits():
    variance = np.array([[0.04, -0.01], [-0.01, 0.02]])
    estimates = Estimates("weibull", "", (), np.array([-1, 1.5]), variance, Sample(), {}, Weibull())
    (found,) = curve_sets(estimates, None, 0, [None], Request(), Replication(0, 0, 95))
    logs = np.log(found.reader.times[1:])
    margin = 1.959964 * np.sqrt(0.04 - 0.02 * logs + 0.02 * logs**2)
    for limit, sign in zip(found.limits, (1, -1), strict=True):
        assert_allclose(limit[0], [1, *np.exp(-np.exp(-1 + 1.5 * logs + sign * margin))], rtol=1e-5)


@pytest.mark.parametrize("exact", [0, 0.5])
def test_simulated_outcomes_are_as_coarse_as_the_real_ones(exact):
    random = np.random.default_rng(0)
    event, seen = random.exponential(2, 3000), random.uniform(0.5, 1.5, (3000, 3)).cumsum(axis=1)
    left = np.where(seen < event[:, None], seen, 0).max(axis=1)
    right = np.where(seen >= event[:, None], seen, np.inf).min(axis=1)
    left, right = np.where(random.random(3000) < exact, event, [left, right])
    new = random.exponential(2, 3000)
    low, high = VisitProcess(left, right, SILENT).observe(new, random)
    assert ((low <= new) & (new <= high)).all()

    def summary(a, b):
        return [np.mean(a == b), np.mean(a == 0), np.isinf(b).mean(), (b - a)[np.isfinite(b)].mean()]

    assert_allclose(summary(low, high), summary(left, right), atol=0.04)


def test_the_envelope_holds_a_right_model_and_not_a_wrong_one(load, drawn):
    random = np.random.default_rng(1)
    x, z = random.normal(size=500), np.arange(500) % 2.0
    event = random.exponential(4 / np.exp(0.5 * x + z))
    session = load(
        left=np.floor(event).clip(max=6), right=np.where(event < 6, np.ceil(event), np.nan), x=x, z=z
    )

    def inside(covariates):
        session.run(f"stintcox {covariates}, interval(left right)")
        band, curve, *_ = drawn("estat gofplot, by(z) envelope reps(39) seed(1)")
        values = step_values(curve.x, curve.y, band.x, 0)
        return ((band.low <= values) & (values <= band.high))[band.x < 1].mean()

    assert inside("x z") > 0.75
    assert inside("x") < 0.4
