"""estat phtest on each scale of time and with each kind of weight, against a plain implementation."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.engine.estimators.cox.plain_cox import MODEL, WEIGHTS, PlainCox, declaration, simulated_records
from tests.engine.estimators.plain_calculus import sums_by

RECORDS = simulated_records()
FITS = {kind: PlainCox(RECORDS, kind) for kind in WEIGHTS}
each_scale = pytest.mark.parametrize("scale", ["", "log", "km", "rank"])


def function_of_time(plain, scale, time):
    start, stop, weights = RECORDS["start"], RECORDS["stop"], plain.weights
    failures = weights * plain.failed
    if scale == "rank":  # Up to a shift and a factor, which change no statistic.
        return failures @ (stop < time) + failures @ (stop == time) / 2
    if scale == "km":
        earlier = np.unique(stop[plain.failed & (stop <= time)])
        return 1 - np.prod(
            [1 - failures @ (stop == t) / (weights @ ((start < t) & (t <= stop))) for t in earlier]
        )
    return np.log(time) if scale == "log" else time


def at_failures(plain, scale):
    """The weights, the function of time and the Schoenfeld residuals."""
    g = np.array([function_of_time(plain, scale, time) for time in RECORDS["stop"][plain.failed]])
    return plain.weights[plain.failed], g, plain.schoenfeld[plain.failed]


def check(session, plain, scale, overall, each):
    weights, g, residuals = at_failures(plain, scale)
    covariance = np.cov(g, (residuals @ plain.variance).T, aweights=weights)
    rho = covariance[0, 1:] / np.sqrt(covariance[0, 0] * np.diag(covariance)[1:])
    session.run(f"estat phtest, detail {scale}")
    found = [session.evaluate(f"r({name})") for name in ("chi2", "df", "p")]
    assert found == approx([overall, 2, stats.chi2.sf(overall, 2)])
    expected = np.column_stack([rho, each, [1, 1], stats.chi2.sf(each, 1)])
    assert session.state.returned["phtest"].values == approx(expected)


@each_scale
@pytest.mark.parametrize("weight_kind", ["", "fweight", "iweight"])
def test_grambsch_and_therneaus_test(load, weight_kind, scale):
    session, plain = load(**RECORDS), FITS[weight_kind]
    session.run(f"{declaration(weight_kind)}\n{MODEL}")
    weights, g, residuals = at_failures(plain, scale)
    centred = g - np.average(g, weights=weights)
    score, variance = (weights * centred) @ residuals, plain.variance
    factor = weights.sum() / (weights @ centred**2)
    each = factor * (variance @ score) ** 2 / np.diag(variance)
    check(session, plain, scale, factor * score @ variance @ score, each)


@each_scale
@pytest.mark.parametrize("weight_kind", ["", "pweight"])
def test_the_score_test_with_clusters(load, weight_kind, scale):
    session, plain = load(**RECORDS), FITS[weight_kind]
    session.run(f"{declaration(weight_kind)}\n{MODEL} vce(cluster centre)")
    added, crossed = np.zeros_like(plain.x), np.zeros((2, 2))
    for own, jump in zip(plain.sets, plain.jumps, strict=True):
        g, expected = function_of_time(plain, scale, own.time), own.at_risk * plain.risk * jump
        centred = plain.x - np.average(plain.x, axis=0, weights=plain.weights * expected)
        added += g * (own.failing - expected)[:, None] * centred
        crossed += g * (centred.T * plain.weights * expected) @ centred
    slopes = (added - plain.scores @ plain.variance @ crossed) @ plain.variance
    totals = sums_by(RECORDS["centre"], plain.weights[:, None] * slopes)
    total, variance = totals.sum(axis=0), totals.T @ totals
    check(session, plain, scale, total @ np.linalg.solve(variance, total), total**2 / np.diag(variance))


def test_sampling_weights_average_one_in_the_plotted_ranks(load):
    """The failures weigh 10, 30 and 20, so they count as 1/2, 3/2 and 1 of the three ranks."""
    session = load(t=[1, 2, 3, 4], d=[1, 1, 1, 0], x=[1, 0, 1, 0], w=[10, 30, 20, 70])
    session.run("stset t [pweight=w], failure(d)\nstcox x\nestat phtest, rank plot(x)")
    assert session.state.graph.panels[0].series[0].x == approx([0.75, 1.75, 3])
