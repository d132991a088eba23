"""The bootstrap band and the envelope after stcox, against plain refits to the same random draws.

Replication k draws from NumPy's default generator, seeded with (seed, k). A do-file's band rests on that.
"""

import numpy as np
import pytest
from pytest import approx

from tests.engine.estimators.cox.plain_cox import PlainCox, declaration, simulated_records

SEED, REPS = 7, 39
# Of 39 ordered draws, 95% limits are the 1st and 39th, and 90% limits the 2nd and 38th.
RANKS = {"": [0, 38], "level(90)": [1, 37]}


def generators():
    return [np.random.default_rng([SEED, replication]) for replication in range(REPS)]


def rows_of(columns, rows):
    return {name: values[rows] for name, values in columns.items()}


def check_band(session, command, draws_at):
    for level, ranks in RANKS.items():
        session.run(f"{command} reps({REPS}) seed({SEED}) {level}")
        band = session.state.graph.panels[0].series[0]
        assert np.array([band.low, band.high]) == approx(np.sort(draws_at(band.x), axis=0)[ranks], rel=1e-6)


@pytest.mark.parametrize(("vce", "unit"), [("oim", "id"), ("cluster centre", "centre")])
def test_the_band_holds_the_percentiles_of_refits_to_whole_units(load, vce, unit):
    records = simulated_records()
    records["site"][:] = 0
    units, refits = np.unique(records[unit]), []
    for random in generators():
        drawn = units[random.integers(len(units), size=len(units))]
        refits.append(
            PlainCox(rows_of(records, np.concatenate([np.flatnonzero(records[unit] == u) for u in drawn])))
        )
    session = load(**records)
    session.run(f"{declaration('')}\nstcox x arm, offset(o) vce({vce})")
    check_band(
        session,
        "stcurve, cumhaz at(x=2 arm=1) ci",
        lambda times: [np.exp(fit.b @ [2, 1]) * fit.cumulative_hazard(0, times) for fit in refits],
    )


def test_the_envelope_holds_the_percentiles_of_refits_to_simulated_times(load):
    """With no ties, the chance of surviving a failure of risk r is (1 - r / total risk)^(1/r)."""
    random, count = np.random.default_rng(0), 24
    x, arm = random.normal(size=count), np.arange(count) % 2.0
    times, zeros = random.exponential(np.exp(-x / 2)), np.zeros(count)
    records = {"x": x, "arm": arm, "stop": times, "died": zeros + 1, "one": zeros + 1}
    records = rows_of(records | dict.fromkeys(("start", "site", "o"), zeros), np.argsort(times))
    risk = PlainCox(records).risk
    totals = np.cumsum(risk[::-1])[::-1]
    baseline = np.cumsum(-np.log1p(-risk[:-1] / totals[:-1]) / risk[:-1])
    residuals = [
        PlainCox(records | {"stop": records["stop"][np.searchsorted(baseline, drawn / risk)]}).expected
        for drawn in (random.exponential(size=count) for random in generators())
    ]
    session = load(**records)
    session.run("stset stop\nstcox x arm")
    check_band(
        session,
        "estat gofplot, envelope",
        lambda grid: [(own <= grid[:, None]) @ (1 / (own >= own[:, None]).sum(axis=1)) for own in residuals],
    )
