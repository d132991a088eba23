"""The command lines that Stata's users write, on simulated data with the variables that they expect."""

import numpy as np
import pytest

from tests.engine.estimators.interval_cox.solver.samples import follow_up, intervals, records

ONE_ROW = "stintcox x1 i.x2, interval(t1 t2)"
VISITS = "stintcox x1 x2, id(idvar) time(tvar) status(status)"


@pytest.fixture
def cohort(load):
    x, event, visits = follow_up(1, 200)
    left, right = intervals(event, visits)
    load(t1=left, t2=np.where(np.isinf(right), np.nan, right), x1=x[:, 0], x2=x[:, 1]).run(ONE_ROW)


@pytest.mark.parametrize(
    "options",
    [
        "full",
        "favorspeed",
        "lrmodel nohr",
        "vce(oim)",
        "vce(, search(bracket))",
        "vce(, stepsize(fixed 3) iterate(100) tolerance(1e-7) dots(2))",
        "red favoracc nohead l(90) emiter(100) emtol(1e-4) emltol(1e-4) noemhsgtol coefl",
        "from(x1=0.1) emlog(1) novcedots",
        "emdots vcedots(2) noci nopvalues noomitted vsquish noemptycells baselevels allbaselevels",
        "nofvlabel fvwrap(2) fvwrapon(word) cformat(%9.3f) pformat(%5.2f) sformat(%5.2f) nolstretch",
    ],
)
def test_options_that_leave_the_maximum_alone(session, cohort, options):
    expected = session.estimates.b
    session.run(f"{ONE_ROW} {options}")
    assert session.estimates.b == pytest.approx(expected, rel=1e-6)


def test_standard_errors_are_compared_without_refitting(session, cohort, shown):
    session.run("stintcox, saving(basehc, replace)\nestimates store opg_adapt")
    session.run("stintcox, vce(oim, post)\nestimates store oim_adapt")
    session.run("stintcox, vce(oim, stepsize(fixed) post)\nestimates store oim_fixed")
    session.run("stintcox, vce(opg, stepsize(fixed) post)\nestimates store opg_fixed")
    assert "opg_adapt opg_fixed oim_adapt oim_fixed" in shown(
        "estimates table opg* oim*, b(%9.4f) se(%9.4f) t p"
    )


def test_the_likelihood_ratio_test_of_proportional_hazards(session, cohort):
    without = session.evaluate("e(ll)")
    session.run(f"{ONE_ROW} tvc(x1 i.x2) texp(ln(_t)) lrphtest nohr")
    assert session.evaluate("e(chi2_tvc)") == pytest.approx(2 * (session.evaluate("e(ll)") - without))


@pytest.mark.parametrize("options", ["tvcovimpute(nearright)", "vce(robust)", "vce(cluster clustvar)"])
def test_visits_in_any_order_under_text_ids_equal_one_row_a_subject(session, cohort, load, options):
    expected = session.estimates.b[session.estimates.free()]
    order = np.random.default_rng(0).permutation(800)
    subject, time, status, x = (values[order] for values in records(*follow_up(1, 200)))
    names = [f"P{code}" for code in subject]
    load(idvar=names, tvar=time, status=status, x1=x[:, 0], x2=x[:, 1], clustvar=subject % 40)
    session.run(f"{VISITS} {options}")
    assert session.estimates.b == pytest.approx(expected, rel=1e-6)
