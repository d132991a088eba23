"""Coverage of the curves' limits, size of the log-rank test, and behaviour of the envelope.

    python -m tests.simulations.curve_checks limits | logrank | bootstrap | envelope [COHORTS]

prints a table of docs/methods/curves.md.
"""

import sys

import numpy as np

from engine.curves.functions import step_values
from engine.nonparametric.turnbull.estimate import turnbull
from engine.nonparametric.turnbull.group_curves import group_curves
from engine.nonparametric.turnbull.logrank import log_rank
from tests.simulations.curve_cohorts import (
    SCHEMES,
    TIMES,
    event_times,
    fitted_session,
    intervals,
    survival,
    visits,
)

MEDIAN = 5 * np.log(2) ** (2 / 3)
EFFECT = 0.5
REPS = 79
LIMIT_TIMES = np.array([2.0, 3.0, 4.0, 5.0, 6.0])
LIMIT_DESIGNS = dict.fromkeys(SCHEMES, (50, 200, 1000)) | {"four days": (200,), "narrow windows": (600,)}


def show(*cells):
    print(
        "|", " | ".join(f"{100 * c:.1f}" if isinstance(c, float) else str(c) for c in cells), "|", flush=True
    )


def covered(times, low, high, truth):
    return (step_values(times, low, TIMES, 1) <= truth) & (truth <= step_values(times, high, TIMES, 1))


def limits(rng, cohorts=2000):
    """At each time: the coverage, and in brackets the mean width."""

    def one(scheme, n):
        curve = turnbull(*intervals(event_times(rng, np.ones(n)), visits(rng, n, scheme)))
        (group,) = group_curves([""], [curve], 95)
        _, low, high = group.at(LIMIT_TIMES)
        median = not (group.median.lower > MEDIAN or group.median.upper < MEDIAN)
        return np.r_[(low <= survival(LIMIT_TIMES)) & (survival(LIMIT_TIMES) <= high), high - low, median]

    for scheme, sizes in LIMIT_DESIGNS.items():
        for n in sizes:
            *means, median = np.mean([one(scheme, n) for _ in range(cohorts)], axis=0)
            pairs = zip(*np.reshape(means, (2, -1)), strict=True)
            show(scheme, n, *(f"{100 * share:.1f} ({width:.2f})" for share, width in pairs), median)


def logrank(rng, cohorts=2000):
    def one(scheme, n, ratio):
        groups = (np.arange(n) % (4 if scheme == "unequal" else 2) == 0).astype(int)
        seen = visits(rng, n, "irregular" if scheme == "unequal" else scheme)
        if scheme == "unequal":
            seen[groups == 0, 2:] = np.nan
        return log_rank(turnbull(*intervals(event_times(rng, ratio**groups), seen)), groups).p < 0.05

    for scheme in (*SCHEMES, "unequal"):
        cases = (50, 1.0), (200, 1.0), (1000, 1.0), (200, 1.5)
        show(scheme, *(np.mean([one(scheme, *case) for _ in range(cohorts)]) for case in cases))


def bootstrap(rng, cohorts=200):
    def one(scheme, n):
        x = rng.normal(size=n)
        session = fitted_session(
            *intervals(event_times(rng, np.exp(EFFECT * x)), visits(rng, n, scheme)), x=x
        )
        line = f"stcurve, survival at(x=1) ci reps({REPS}) seed({rng.integers(2**31)})"
        band = session.run(line).blocks[0].panels[0].series[0]
        return covered(band.x, band.low, band.high, survival(TIMES, np.exp(EFFECT)))

    for scheme in SCHEMES:
        show(scheme, 200, *np.mean([one(scheme, 200) for _ in range(cohorts)], axis=0))


def envelope(rng, cohorts=50):
    """The share of each curve, up to a residual of 1, that lies inside. The model never has z."""

    def one(scheme, n, ratio):
        x, z = rng.normal(size=n), np.arange(n) % 2.0
        ends = intervals(event_times(rng, np.exp(EFFECT * x) * ratio**z), visits(rng, n, scheme))
        session = fitted_session(*ends, x=x)
        session.run("generate z = mod(_n - 1, 2)")
        line = f"estat gofplot, by(z) envelope reps(39) seed({rng.integers(2**31)})"
        series = session.run(line).blocks[0].panels[0].series
        shares = []
        for band, curve in zip(series[::2], series[1::2], strict=True):
            values = step_values(curve.x, curve.y, band.x, 0)
            shares.append(((band.low <= values) & (values <= band.high))[band.x <= 1].mean())
        return np.mean(shares)

    for scheme in SCHEMES:
        show(scheme, *(np.mean([one(scheme, 300, ratio) for _ in range(cohorts)]) for ratio in (1.0, 2.0)))


if __name__ == "__main__":
    check = {f.__name__: f for f in (limits, logrank, bootstrap, envelope)}[sys.argv[1]]
    check(np.random.default_rng(1), *map(int, sys.argv[2:]))
