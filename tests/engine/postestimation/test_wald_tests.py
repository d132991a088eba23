import numpy as np
import pytest
from scipy.stats import chi2, norm

from engine.postestimation.multiplicity import adjusted_p_values

FIT = "stintcox i.treat age i.stage bili, interval(ltime rtime)"
EVENTS = "id(id) event(event) interval(ltime rtime)"


@pytest.fixture
def fitted(ascites):
    ascites.run(FIT)
    return ascites


def wald(session, rows, targets=0):
    """By the textbook formula, from {name: weight} for each constraint."""
    estimates = session.estimates
    weights = np.array([[row.get(name, 0) for name in estimates.names] for row in rows])
    gap = weights @ estimates.b - targets
    return gap @ np.linalg.inv(weights @ estimates.V @ weights.T) @ gap


@pytest.mark.parametrize(
    ("command", "rows", "targets"),
    [
        ("test age", [{"age": 1}], 0),
        ("test age 1.treat", [{"age": 1}, {"1.treat": 1}], 0),
        ("test bi*", [{"bili": 1}], 0),
        ("test 2.stage = 3.stage", [{"2.stage": 1, "3.stage": -1}], 0),
        ("test 2.stage = 3.stage = 0.5", [{"2.stage": 1}, {"3.stage": 1}], 0.5),
        (
            "test (10*age - bili/2 == 1) (_b[1.treat] = -ln(2))",
            [{"age": 10, "bili": -0.5}, {"1.treat": 1}],
            [1, -np.log(2)],
        ),
        ("test -2 * (age + bili)", [{"age": 1, "bili": 1}], 0),
        ("test age\ntest bili, accumulate", [{"age": 1}, {"bili": 1}], 0),
        ("test age, notest\ntest bili, accum notest\ntest", [{"age": 1}, {"bili": 1}], 0),
        ("test i.stage", [{"2.stage": 1}, {"3.stage": 1}], 0),
        ("testparm i.stage", [{"2.stage": 1}, {"3.stage": 1}], 0),
        ("testparm i.stage, equal", [{"2.stage": 1, "3.stage": -1}], 0),
        ("testnl _b[2.stage] = _b[3.stage] = 0.5", [{"2.stage": 1}, {"3.stage": 1}], 0.5),
    ],
)
def test_the_statistic_is_the_quadratic_form(fitted, command, rows, targets):
    fitted.run(command)
    expected = wald(fitted, rows, targets)
    returned = fitted.state.returned
    assert (returned["chi2"], returned["p"]) == pytest.approx(
        (expected, chi2.sf(expected, len(rows))), rel=1e-8
    )
    assert returned["df"] == len(rows)


def test_across_equations(events, refused):
    events.run(f"stmgintcox i.treat hba1c (1: age), {EVENTS}")
    one, two = "Retinopathy:", "Nephropathy:"
    for command, rows in (
        ("test hba1c", [{one + "hba1c": 1}, {two + "hba1c": 1}]),
        ("test [1=2]: hba1c", [{one + "hba1c": 1, two + "hba1c": -1}]),
        ("test [Retinopathy]age = [#2]hba1c", [{one + "age": 1, two + "hba1c": -1}]),
        ("test [2]", [{two + "1.treat": 1}, {two + "hba1c": 1}]),
        ("test [1=2], common", [{one + name: 1, two + name: -1} for name in ("1.treat", "hba1c")]),
        ("testparm i.treat, equation(#2)", [{two + "1.treat": 1}]),
    ):
        events.run(command)
        assert events.evaluate("r(chi2)") == pytest.approx(wald(events, rows))
    refused("test [1=2]", "Not every equation has age")
    refused("test [2]: age", "age is not in Nephropathy")
    refused("test [3]", "no equation 3")
    refused("lincom hba1c", "in several equations")


def test_a_redundant_constraint_is_dropped_and_said_so(fitted, shown):
    assert "Constraint (3) dropped" in shown("test (age = 0) (bili = 0) (age + bili = 0)")
    assert (fitted.evaluate("r(df)"), fitted.evaluate("r(dropped_1)")) == (2, 3)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("test albumin", "no coefficient albumin"),
        ("test 1 = 1", "must name a coefficient"),
        ("test 1.stage", "nothing to test"),
        ("test (age = 0) (age = 1)", r"Constraint \(2\) cannot hold"),
        ("test age * bili = 0", "not linear"),
        ("test age / 0 = 1", "divides by zero"),
        ("test", "Give a hypothesis"),
        ("testparm albumin", "no coefficient for albumin"),
        ("lincom 3", "names no estimated coefficient"),
        ("testnl _b[age]", "as an equation"),
        ("nlcom age / bili", r"write _b\[age\]"),
        ("nlcom ln(-abs(_b[age]))", "no value"),
        ("nlcom _b[1.stage]", "does not depend"),
        ("predictnl m = predict(mgale)", "depends on more than the coefficients"),
    ],
)
def test_what_cannot_be_tested_is_refused(fitted, refused, command, message):
    refused(command, message)


@pytest.mark.parametrize("command", ["test 1.lucky", "lincom 1.lucky + bili", "nlcom exp(_b[1.lucky])"])
def test_nothing_is_inferred_from_an_infinite_coefficient(ascites, refused, command):
    ascites.run(
        "generate lucky = missing(rtime) & mod(_n, 4) == 0\nstintcox i.lucky bili, interval(ltime rtime)"
    )
    refused(command, "no finite estimate")


def test_adjusted_p_values_worked_by_hand():
    p = np.array([0.04, 0.01, np.nan, 0.03])
    assert adjusted_p_values(p, "bonferroni") == pytest.approx([0.12, 0.03, np.nan, 0.09], nan_ok=True)
    assert adjusted_p_values(p, "holm") == pytest.approx([0.06, 0.03, np.nan, 0.06], nan_ok=True)
    assert adjusted_p_values(p, "sidak")[1] == pytest.approx(1 - 0.99**3)


def test_lincom_gives_the_fit_with_another_reference(fitted):
    fitted.run("lincom 3.stage - 2.stage, hr level(90)")
    returned = fitted.state.returned
    fitted.run(FIT.replace("i.stage", "ib2.stage"))
    b, error = fitted.evaluate("_b[3.stage]"), fitted.evaluate("_se[3.stage]")
    expected = [np.exp(b), np.exp(b) * error, np.exp(b - norm.ppf(0.95) * error), 2 * norm.sf(abs(b / error))]
    assert [returned[name] for name in ("estimate", "se", "lb", "p")] == pytest.approx(expected, rel=1e-6)


def test_the_delta_method_against_derivatives_by_hand(fitted):
    estimates = fitted.estimates
    places = estimates.find("bili") + estimates.find("age")
    (a, b), variance = estimates.b[places], estimates.V[np.ix_(places, places)]
    fitted.run("predictnl g = exp(_b[bili] * bili + _b[age]), se(s) ci(lo hi) p(p)")
    bili, g, s, hi = (fitted.data[name].values for name in ("bili", "g", "s", "hi"))
    gradients = np.column_stack([bili * g, g])
    assert g == pytest.approx(np.exp(a * bili + b))
    assert s == pytest.approx(np.sqrt(np.diag(gradients @ variance @ gradients.T)), rel=1e-9)
    assert hi == pytest.approx(g + norm.ppf(0.975) * s)
    fitted.run("predictnl index = xb(), se(error)\npredict stdp, stdp\nassert reldif(error, stdp) < 1e-9")
    fitted.run("nlcom (ratio: _b[bili] / _b[age]) (_b[bili] * _b[age]), post")
    gradients = np.array([[1 / b, -a / b**2], [b, a]])
    assert fitted.estimates.names == ("ratio", "_nl_2")
    assert pytest.approx(gradients @ variance @ gradients.T, rel=1e-9) == fitted.estimates.V
    fitted.run("nlcom\ntest ratio = 1")
    assert fitted.evaluate("r(chi2)") == pytest.approx((a / b - 1) ** 2 / fitted.estimates.V[0, 0])
