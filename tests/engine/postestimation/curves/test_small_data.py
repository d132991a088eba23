"""On tiny, sparse data every command gives a sound graph or a plain message."""

from contextlib import suppress

import numpy as np
import pytest

from engine.errors import UserError

INTERVAL = "interval(left right)"
LINES = (
    f"stintcurve, {INTERVAL} by(g) ci list",
    f"stintcurve, {INTERVAL} by(g) separate failure ci",
    f"stintcoxnp, {INTERVAL} by(g)",
    f"stintphplot, {INTERVAL} by(g)",
    f"stintphplot, {INTERVAL} by(g) adjustfor(x)",
    f"stintphplot, {INTERVAL} strata(g) adjustfor(x)",
    "lowess right x, by(g) bwidth(0.01)",
    "stcurve, survival at(x=(0 1000))",
    "stcurve, cumhaz ci reps(19) level(80) outfile(a, replace)",
    "stcurve, hazard noboundary at(x=(0 1000))",
    "stcurve, hazard kernel(biweight) width(0.4)",
    "estat gofplot, by(g) separate outfile(b, replace)",
    "estat gofplot, envelope reps(19) level(80)",
    "estat covform x",
)


@pytest.mark.parametrize("seed", range(8))
def test_no_command_breaks(load, figures, seed):
    random = np.random.default_rng(seed)
    n = random.integers(2, 14)
    left = random.integers(0, 5, n)
    right = left + random.choice([0, 1, 2, np.nan] if seed % 2 else [1, 2, 3, np.nan], n)
    session = load(left=left, right=right, x=random.normal(size=n).round(), g=random.integers(3, size=n))
    with suppress(UserError):
        session.run(f"stintcox x, {INTERVAL} {'strata(g)' * (seed % 3 == 0)}")
    drawn = []
    for line in LINES:
        with suppress(UserError):
            drawn += [
                series for figure in figures(line) for panel in figure.panels for series in panel.series
            ]
    assert drawn
    for series in drawn:
        assert len(series.x) == len(series.y)
        assert series.kind == "scatter" or (np.diff(series.x) >= 0).all()
        assert series.low is None or not (series.low > series.high).any()
