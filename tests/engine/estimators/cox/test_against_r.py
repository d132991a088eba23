"""Fits, residuals, curves and tests against R's survival, on four of its datasets."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from engine.output.figure import Figure

DATA = Path(__file__).with_name("data")
R = tomllib.loads((DATA / "reference_values.toml").read_text(encoding="utf-8"))
ROWS = [0, 1, 9, 49, 99]
DECLARATIONS = {
    "veteran": "stset time, failure(status)",
    "rats": "stset time, failure(status)",
    "ovarian": "stset futime, failure(fustat)",
    "bladder": "stset stop, failure(event) id(id) time0(start) exit(time .)",
}
both_ties = pytest.mark.parametrize("ties", ["breslow", "efron"])


@pytest.fixture
def study(session):
    def opened(name, commands=""):
        session.run(
            f'import delimited "{(DATA / name).as_posix()}.csv", clear\n{DECLARATIONS[name]}\n{commands}'
        )
        return session

    return opened


def check_fit(session, expected):
    estimates = session.estimates
    free = estimates.free()
    assert estimates.e("ll") == approx(expected["ll"][0], abs=1e-8)
    assert estimates.b[free] == approx(expected["b"], rel=1e-7)
    assert np.sqrt(np.diag(estimates.V))[free] == approx(expected["se"], rel=1e-7)


def predicted(session, options, stub=""):
    session.run(f"predict new{stub}, {options}")
    values = session.data.numbers("new1" if stub else "new")
    session.run("drop new*")
    return values


@both_ties
def test_fit_and_residuals(study, ties):
    session, expected = study("veteran", f"stcox karno age i.celltype, {ties}"), R[f"veteran_{ties}"]
    check_fit(session, expected)
    for name, stub in {"mgale": "", "deviance": "", "scores": "*", "dfbeta": "*"}.items():
        assert predicted(session, name, stub)[ROWS] == approx(expected[name], rel=1e-7)
    for name in ("schoenfeld", "scaledsch"):
        assert np.nansum(predicted(session, name, "*") ** 2) == approx(expected[name][0], rel=1e-7)
    at_100 = predicted(session, "basechazard")[session.data.numbers("time") == 100]
    assert at_100 == approx(expected["basechazard"][0], rel=1e-7)
    session.run("estat concordance")
    assert session.evaluate("r(C)") == approx(expected["C"][0])


@both_ties
def test_an_effect_that_varies_with_time(study, ties):
    session = study("veteran", f"stcox karno age, tvc(karno) texp(ln(_t)) strata(celltype) {ties}")
    check_fit(session, R[f"veteran_tvc_{ties}"])


@both_ties
def test_repeated_failures_cluster_on_the_subject(study, ties):
    session = study("bladder", f"stcox rx number size, strata(enum) vce(robust) noadjust {ties}")
    expected = R[f"bladder_{ties}"]
    check_fit(session, expected)
    assert session.evaluate("e(N_clust)") == 85
    assert predicted(session, "mgale partial")[ROWS] == approx(expected["mgale"], rel=1e-7)
    session.run("predict score*, scores partial")
    assert session.data.numbers("score2")[ROWS] == approx(expected["scores"], rel=1e-7)


@both_ties
def test_shared_frailty(study, ties):
    session, expected = study("rats", f"stcox rx, shared(litter) {ties}"), R[f"rats_{ties}"]
    assert session.evaluate("e(ll)") == approx(expected["ll"][0], abs=1e-6)
    for name, expression in {"theta": "e(theta)", "b": "_b[rx]", "se": "_se[rx]"}.items():
        assert session.evaluate(expression) == approx(expected[name][0], rel=1e-4)
    assert predicted(session, "effects")[[0, 3, 6]] == approx(expected["effects"], rel=1e-4)


def test_the_exact_partial_likelihood(study):
    check_fit(study("veteran", "stcox karno age, strata(trt) exactp"), R["veteran_exactp"])


def test_sampling_weights_and_an_offset(study):
    session = study("veteran", "generate w = age/50\ngenerate o = age/100\nstreset [pweight=w]")
    session.run("stcox karno trt, offset(o) noadjust")
    check_fit(session, R["veteran_pweight"])
    assert predicted(session, "mgale")[ROWS] == approx(R["veteran_pweight"]["mgale"], rel=1e-7)


def test_concordance_within_strata(study):
    session = study("veteran", "stcox karno age, strata(celltype)\nestat concordance")
    assert session.evaluate("r(C)") == approx(R["veteran_strata"]["C"][0])
    assert "n_P" not in session.state.returned


@pytest.mark.parametrize("function", ["survival", "cumhaz"])
def test_fitted_curves(study, function):
    session = study("ovarian", "stcox age rx")
    check_fit(session, R["ovarian"])
    blocks = session.run(f"stcurve, {function} at(age=60 rx=1)").blocks
    curve = next(block for block in blocks if isinstance(block, Figure)).panels[0].series[0]
    assert curve.y[1:-1] == approx(R["ovarian"][function], rel=1e-7)


def test_kaplan_meier(study):
    session, expected = study("veteran"), R["veteran_km"]
    for options, columns in {
        "": {1: "n", 3: "s", 4: "se", 5: "lb", 6: "ub"},
        "cumhaz": {3: "na", 4: "se_na"},
    }.items():
        table = session.run(f"sts list, at(30 100 365) noshow {options}").blocks[0]
        for column, name in columns.items():
            assert [row.cells[column] for row in table.rows] == approx(expected[name])
    session.run("stci")
    assert [session.evaluate(f"r({name})") for name in ("p50", "lb", "ub")] == expected["median"]


@pytest.mark.parametrize(
    ("name", "options"), [("logrank", ""), ("stratified", "strata(trt)"), ("fh", "strata(trt) fh(1 0)")]
)
def test_rank_tests(study, name, options):
    session = study("veteran", f"sts test celltype, {options}")
    assert session.evaluate("r(chi2)") == approx(R["veteran_tests"][name][0])
    assert session.evaluate("r(df)") == 3
