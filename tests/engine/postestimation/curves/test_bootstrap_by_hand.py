"""The bootstrap band after stintcox, where every refit can be worked by hand.

With one visit and one binary covariate, the fitted chance of the event in a group is its share of events.
Replication k draws from NumPy's default generator, seeded with (seed, k). A do-file's band rests on that.
"""

import numpy as np
import pytest
from pytest import approx

SUBJECTS = np.arange(120)
ARM, EVENT = SUBJECTS % 2, SUBJECTS % 7 < 2 + SUBJECTS % 2 * 2


@pytest.mark.parametrize(("vce", "size"), [("opg", 1), ("cluster centre", 5)])
@pytest.mark.parametrize(("level", "rank"), [("", 2), ("level(80)", 8)])
def test_the_limits_are_percentiles_of_the_resampled_shares(load, drawn, vce, size, level, rank):
    """Of 79 draws, 95% limits are the 2nd from each end, and 80% limits the 8th."""
    units, shares = SUBJECTS.reshape(-1, size), []
    for replication in range(79):
        rows = units[np.random.default_rng([3, replication]).integers(len(units), size=len(units))]
        shares.append(EVENT[rows][ARM[rows] == 1].mean())
    session = load(lo=1.0 - EVENT, hi=np.where(EVENT, 1, np.nan), arm=ARM, centre=SUBJECTS // size)
    session.run(f"stintcox arm, interval(lo hi) vce({vce})")
    band = drawn(f"stcurve, failure at(arm=1) ci reps(79) seed(3) {level}")[0]
    assert [band.low[-1], band.high[-1]] == approx(np.sort(shares)[[rank - 1, -rank]], abs=1e-5)
