"""Follow-up from decimal ages gives what the same follow-up in whole tenths of a year gives."""

import numpy as np
import pytest


@pytest.fixture
def cohort(load):
    rng = np.random.default_rng(3)
    start, tenths = rng.integers(400, 800, 150), rng.integers(1, 60, 150)
    session = load(
        id=range(150),
        agein=start / 10,
        ageout=(start + tenths) / 10,
        exact=tenths / 10,
        died=rng.random(150) < 0.7,
        arm=rng.random(150) < 0.5,
    )
    assert len(np.unique((start + tenths) / 10 - start / 10)) > len(np.unique(tenths))
    return session


@pytest.mark.parametrize(
    ("options", "commands", "result"),
    [
        ("", "sts test arm", "r(chi2)"),
        ("", "stcox arm", "e(ll)"),
        ("", "stcox arm, efron\nestat phtest, rank", "r(chi2)"),
        ("", "stcox arm, exactp\nestat concordance", "r(C)"),
        ("", "stcox arm\npredict x, basesurv\nsummarize x", "r(mean)"),
        ("", "sts generate x = s\nsummarize x", "r(mean)"),
        ("id(id)", "stsplit x, every(0.5)", "_N"),
        ("id(id)", "stsplit, at(failures) riskset(x)\nsummarize x", "r(sum)"),
        ("exit(time {origin} + 2.3)", "summarize _d", "r(sum)"),
        ("enter(time {origin} + 1.1)", "stcox arm", "e(ll)"),
    ],
)
def test_rounding_changes_no_result(cohort, options, commands, result):
    found = []
    for time, origin in (("ageout", "agein"), ("exact", "0")):
        declaration = f"stset {time}, origin(time {origin}) failure(died) {options.format(origin=origin)}"
        cohort.run(f"preserve\n{declaration}\n{commands}")
        found.append(cohort.evaluate(result))
        cohort.run("restore")
    assert found[0] == pytest.approx(found[1], rel=1e-10)


def test_times_that_really_differ_stay_apart_beside_a_wild_one(load):
    session = load(t=[1e-9, 2e-9, 3e-9, 4e-9, 1e9], died=[1, 1, 1, 1, 0])
    session.run("stset t, failure(died)\nsts generate s = s")
    assert session.data["s"].values == pytest.approx([0.8, 0.6, 0.4, 0.2, 0.2])


def test_a_record_shorter_than_the_rounding_keeps_its_event(load):
    session = load(start=[0, 1, 0], t=[2, 1 + 1e-12, 3], died=[1, 1, 0])
    session.run("stset t, failure(died) time0(start)\nsts generate s = s")
    assert session.data["s"].values == pytest.approx([1 / 3, 2 / 3, 1 / 3])
