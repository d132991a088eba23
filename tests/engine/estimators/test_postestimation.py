"""Every standard postestimation command after every model, each checked against b and V."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

from engine.errors import UserError
from engine.estimation.refits import all_runners
from engine.inference.capabilities import StepCurves
from engine.output.table import Table

ASCITES = "example ascites\nrename stage g\nrename bili x"
VISITS = "example biomarker\ngenerate g = 1 + mod(id, 3)\nrename marker x"
EVENTS = "example complications\ngenerate g = 1 + mod(id, 3)\nrename hba1c x"
GBSG = "example gbsg\nstset years, failure(recur)\nrename grade g\nrename nodes x\nrename hormon treat"
INTERVAL, BY_EVENT = "interval(ltime rtime)", "id(id) event(event) interval(ltime rtime)"


@dataclass(frozen=True)
class Case:
    """The data have the covariates x and treat, and a factor g of three levels."""

    data: str
    command: str
    options: str
    equation: str = ""  # The first main one.
    time: str = ""  # For margins, where a prediction needs one.
    has_one_prediction: bool = True

    def fit(self, covariates):
        return f"{self.command} {covariates}, {self.options}"

    def b(self, name):
        return f"_b[{self.equation}:{name}]" if self.equation else f"_b[{name}]"


CASES = {
    "stintcox": Case(ASCITES, "stintcox", INTERVAL),
    "stintcox, strata": Case(ASCITES, "stintcox", f"{INTERVAL} strata(female)"),
    "stintcox, tvc": Case(ASCITES, "stintcox", f"{INTERVAL} tvc(treat)", "main", "time(2)", False),
    "stintcox, visits": Case(VISITS, "stintcox", "id(id) time(time) status(status)"),
    "stintcox, visits and tvc": Case(
        VISITS, "stintcox", "id(id) time(time) status(status) tvc(treat)", "main"
    ),
    "stmgintcox": Case(EVENTS, "stmgintcox", BY_EVENT, "Retinopathy"),
    "stmgintcox, strata": Case(EVENTS, "stmgintcox", f"{BY_EVENT} strata(centre)", "Retinopathy"),
    "stmgintcox, tvc": Case(EVENTS, "stmgintcox", f"{BY_EVENT} tvc(treat)", "#1", "time(2)", False),
    "stcox": Case(GBSG, "stcox", "efron"),
    "stcox, strata": Case(GBSG, "stcox", "strata(meno)"),
    "stcox, tvc": Case(GBSG, "stcox", "tvc(treat)", "main"),
    "stcox, shared": Case(f"{GBSG}\ngenerate site = floor(pgr / 100)", "stcox", "shared(site)"),
    "stpm": Case(GBSG, "stpm", "scale(hazard) df(3)", "xb"),
    "stpm, stratify": Case(GBSG, "stpm", "scale(odds) df(2) stratify(treat)", "xb"),
    "stpm, intervals": Case(ASCITES, "stpm", f"{INTERVAL} scale(normal) df(2)", "xb"),
    "streg": Case(GBSG, "streg", "distribution(weibull)", "_t"),
    "streg, ancillary": Case(GBSG, "streg", "distribution(lognormal) ancillary(treat) strata(meno)", "_t"),
    "stintreg": Case(ASCITES, "stintreg", f"{INTERVAL} distribution(loglogistic)", "ltime"),
}


class Fitted:
    def __init__(self, session, case):
        self.session, self.case = session, case
        session.run(f"{case.data}\n{case.fit('treat x')}\nestimates store small")
        session.run(f"{case.fit('treat x i.g')}\nestimates store large")
        self.estimates = session.estimates
        self.names = [case.b(name) for name in ("2.g", "3.g", "x")]
        self.places = [self.estimates.find(name)[0] for name in self.names]
        self.b, self.V = self.estimates.b[self.places], self.estimates.V[np.ix_(self.places, self.places)]

    def run(self, line, *names):
        """These stored results, with matrices flattened."""
        self.session.run(line)
        found = [self.session.state.returned[name] for name in names]
        found = [getattr(value, "values", np.array(value)).ravel() for value in found]
        return np.concatenate(found) if found else None

    def wald(self, places):
        b = self.estimates.b[places]
        return b @ np.linalg.solve(self.estimates.V[np.ix_(places, places)], b)


def check_tests(fit):
    second, third, x = fit.names
    assert fit.run(f"test {second} {third}", "chi2", "df") == approx([fit.wald(fit.places[:2]), 2])
    everywhere = fit.estimates.find("2.g") + fit.estimates.find("3.g")
    assert fit.run("testparm i.g", "chi2", "df") == approx([fit.wald(everywhere), len(everywhere)])
    gradient = np.array([0, fit.b[2], fit.b[1]])
    product, variance = fit.b[1] * fit.b[2], gradient @ fit.V @ gradient
    assert fit.run(f"nlcom {third} * {x}", "b", "V") == approx([product, variance])
    assert fit.run(f"testnl {third} * {x} = 1", "chi2") == approx([(product - 1) ** 2 / variance])


def check_comparisons(fit):
    weights = np.array([-1, 1, 0])
    difference, variance = weights @ fit.b, weights @ fit.V @ weights
    assert fit.run(f"lincom {fit.names[1]} - {fit.names[0]}, hr", "estimate") == approx([np.exp(difference)])
    assert fit.run("contrast g", "chi2") == approx([fit.wald(fit.places[:2])])
    assert fit.run("contrast ar3.g", "b", "V") == approx([difference, variance])
    assert fit.run("pwcompare g", "b_vs") == approx([*fit.b[:2], difference])


def check_margins(fit):
    session, time = fit.session, fit.case.time
    events = len(fit.estimates.model.outcomes())
    assert fit.run(f"margins, dydx(x) predict(xb) {time}", "b")[0] == approx(fit.b[2])
    assert fit.run(f"margins, dydx(x) predict(xb) {time}", "V")[0] == approx(fit.V[2, 2])
    statistic = "exp(predict(xb))" if events == 1 else "exp(predict(xb event(#1)))"
    margins = fit.run(f"margins g, expression({statistic}) {time}", "b")
    assert margins[1:] / margins[0] == approx(np.exp(fit.b[:2]))
    session.run("marginsplot")
    assert session.state.graph.panels[0].series[0].y == approx(margins)
    if isinstance(fit.estimates.model, StepCurves):  # Its default prediction is the hazard ratio.
        assert fit.run(f"margins g, {time}", "b")[:3] == approx(margins)


def check_predictions(fit):
    session = fit.session
    session.run(f"predictnl scaled = {fit.names[2]} * x, se(scaled_se)")
    assert session.data.numbers("scaled_se") == approx(abs(session.data.numbers("x")) * fit.V[2, 2] ** 0.5)
    if fit.case.has_one_prediction:
        session.run("predictnl index = predict(xb), se(index_se)\npredict plain_se, stdp")
        assert session.data.numbers("index_se") == approx(session.data.numbers("plain_se"), nan_ok=True)
    else:
        with pytest.raises(UserError, match="gives 2 values for each row"):
            session.run("predictnl index = predict(xb)")


def check_link_test(fit):
    data = fit.session.data
    chi2, p = fit.run("linktest", "chi2", "p")
    table = fit.session.state.returned["table"].values
    assert table.shape[1] == 2 * len(fit.estimates.model.outcomes()) and 0 < p < 1
    assert chi2 >= max(table[2, 1::2] ** 2) - 1e-9
    assert fit.session.estimates is fit.estimates and fit.session.data is data


def check_reports(fit):
    estimates, data = fit.estimates, fit.session.data
    n, _, ll, k, aic, bic, aicc, caic = fit.run("estat ic, all", "S")
    assert (ll, k) == (estimates.number("ll"), len(estimates.free()))
    assert [aic, bic] == approx([2 * k - 2 * ll, k * np.log(n) - 2 * ll])
    assert sorted([aicc, caic]) == approx([aic + 2 * k * (k + 1) / (n - k - 1), bic + k])
    assert fit.run("estat vce", "V") == approx(estimates.V.ravel())
    fit.run("estat summarize")
    stats, x = fit.session.state.returned["stats"], data.numbers("x")[estimates.sample.mask(data)]
    assert stats.values[stats.row_names.index("x")] == approx([x.mean(), x.std(ddof=1), x.min(), x.max()])


def check_two_models(fit):
    small, large = (fit.session.state.stored_estimates[name] for name in ("small", "large"))
    if fit.case.command == "stmgintcox":
        for command in ("lrtest", "hausman"):
            with pytest.raises(UserError, match="robust standard errors"):
                fit.run(f"{command} large small")
        return
    assert fit.run("lrtest small large", "chi2", "df") == approx(
        [2 * (large.number("ll") - small.number("ll")), 2]
    )
    places = [[model.find(fit.case.b(name))[0] for name in ("treat", "x")] for model in (large, small)]
    gap = large.b[places[0]] - small.b[places[1]]
    variance = large.V[np.ix_(places[0], places[0])] - small.V[np.ix_(places[1], places[1])]
    expected = gap @ np.linalg.solve(variance, gap) if np.linalg.eigvalsh(variance)[0] > 0 else np.nan
    assert fit.run("hausman large small", "chi2") == approx([expected], nan_ok=True)


def check_paper_table(fit):
    blocks = fit.session.run("etable, estimates(small large) keep(x) nohr cstat(se) mstat(ll)").blocks
    (table,) = (block for block in blocks if isinstance(block, Table))
    stored, rows = fit.session.state.stored_estimates.values(), [row.cells[1:] for row in table.rows]
    errors = [model.V.diagonal()[model.find(fit.names[2])[0]] ** 0.5 for model in stored]
    first, *_, last = ([cell.value for cell in cells] for cells in rows if any(cells))
    assert first == approx(errors)
    assert last == approx([model.number("ll") for model in stored])


def check_stored_models(fit):
    session, margins = fit.session, f"margins g, {fit.case.time}"
    stored, expected = session.state.stored_estimates, fit.run(margins, "b", "V")
    assert fit.run("estimates stats small large", "S")[[2, 8]] == approx(
        [m.number("ll") for m in stored.values()]
    )
    assert fit.run("estimates table large", "coef")[::2] == approx(fit.estimates.b)
    assert any(getattr(block, "rows", ()) for block in session.run("estimates replay small").blocks)
    assert len(session.run("estimates dir").blocks[0].rows) == 2
    session.run("estimates save model\nestimates restore small")
    assert session.estimates is stored["small"]
    session.run("estimates drop _all\nestimates use model")
    assert not session.state.stored_estimates
    assert fit.run(margins, "b", "V") == approx(expected)


def test_every_model_has_a_case():
    assert {case.command for case in CASES.values()} == set(all_runners())


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_every_command_after_every_model(session, case):
    fit = Fitted(session, case)
    check_tests(fit)
    check_comparisons(fit)
    check_margins(fit)
    check_predictions(fit)
    check_link_test(fit)
    check_reports(fit)
    check_two_models(fit)
    check_paper_table(fit)
    check_stored_models(fit)


@pytest.mark.parametrize(
    ("smaller", "larger", "doubt"),
    [
        ("stpm x, scale(hazard) df(2)", "stpm x, scale(hazard) df(3)", "lacks some knots"),
        ("stpm x, scale(hazard) df(2)", "stpm x, scale(hazard) df(4)", ""),
        ("stcox x, tvc(x)", "stcox x treat, tvc(x) texp(ln(_t))", "different functions of time"),
    ],
)
def test_lrtest_doubts_models_that_only_look_nested(session, smaller, larger, doubt):
    blocks = session.run(f"{GBSG}\n{smaller}\nestimates store smaller\n{larger}\nlrtest smaller").blocks
    warnings = [block.text for block in blocks if getattr(block, "kind", "") == "warning"]
    assert [doubt in warning for warning in warnings] == [True] * bool(doubt)


def test_lrtest_does_not_count_a_frailty_as_a_covariate(session, refused):
    session.run(f"{GBSG}\nstcox x\nestimates store plain\nstcox x treat, shared(g)")
    refused("lrtest plain", "different shared frailties")
