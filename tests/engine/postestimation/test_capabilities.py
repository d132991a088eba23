"""A model that postestimation has never heard of gets all that its capabilities promise.

It is a Weibull model in the time metric, with made-up estimates, a constant, an offset and a shape equation.
"""

from dataclasses import dataclass, field, replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.commands.shared.new_variables import NEW_VARIABLES, run_predict
from engine.inference.capabilities import CoxSnellResiduals
from engine.inference.estimates import Estimates, FittedModel
from engine.inference.fitted_model import Outcome
from engine.inference.metrics import TIME_RATIO
from engine.inference.sample import Sample
from engine.language.design import CategoricalVariable, Coefficient, Design, Part
from engine.language.fields import OneOf
from engine.language.spec import Command
from engine.output.figure import Figure
from engine.postestimation.margins.linear_index import LinearIndex, linear_response
from engine.postestimation.margins.response import MarginResponses
from engine.postestimation.parametric import ParametricModel, fingerprint_of_spans
from engine.runtime import registry
from engine.times.timing import Timing

FACTORS = {"hormon": CategoricalVariable((0.0, 1.0), ("No", "Yes"), 0.0)}
HORMON = (
    Coefficient("0.hormon", (Part("hormon", 0.0),), status="base", heading="hormon", level_label="No"),
    Coefficient("1.hormon", (Part("hormon", 1.0),), heading="hormon", level_label="Yes"),
)
NODES, CONSTANT = Coefficient("nodes", (Part("nodes"),), heading="nodes"), Coefficient("_cons")
MAIN = Design((*HORMON, NODES, CONSTANT), FACTORS).in_equation("_t")
SHAPE = Design((*HORMON, CONSTANT), FACTORS).in_equation("ln_p")
B = np.array([0, 0.3, -0.05, 1.9, 0, 0.2, 0.25])
ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Weibull(ParametricModel, MarginResponses):
    first_time: float = 0.1
    last_time: float = 7.0
    timing: Timing = field(default_factory=Timing)
    spans_fingerprint: str = ""

    def outcomes(self):
        return (Outcome((MAIN, SHAPE), ancillary=("ln_p",), offset="shift"),)

    def fitted_timing(self):
        return self.timing

    def hazards_at(self, estimates, value_of, times, offset=0.0):
        xb, ln_p = (
            design.evaluate(value_of, len(times)) @ estimates.b[estimates.free(equation)]
            for design, equation in ((MAIN, "_t"), (SHAPE, "ln_p"))
        )
        cumulative = (times * np.exp(-xb - offset)) ** np.exp(ln_p)
        return cumulative, np.exp(ln_p) * cumulative / times

    def responses(self, estimates, data, options, times):
        return [linear_response("xb", LinearIndex([MAIN], exponentiated=False, offset=data.numbers("shift")))]


def cumulative_hazard(time, hormon, nodes, shift=0.0):
    return (time * np.exp(-(0.3 * hormon - 0.05 * nodes + 1.9 + shift))) ** np.exp(0.2 * hormon + 0.25)


@pytest.fixture
def fit(session, monkeypatch):
    statistic = OneOf("statistic", "", {"xb": "", "median": ""}, default="xb")
    specs = [
        Command("weibull", title="", summary="", fits=Weibull),
        Command(
            "predict",
            title="",
            summary="",
            after=("weibull",),
            arguments=[NEW_VARIABLES],
            options=[statistic],
        ),
    ]
    added, find = [SimpleNamespace(SPEC=spec, run=run_predict) for spec in specs], registry._modules_in
    monkeypatch.setattr(
        registry, "_modules_in", lambda at: find(at) + (added if at == "engine.commands" else [])
    )
    for name in ("all_commands", "_by_spelling"):
        monkeypatch.setattr(registry, name, cache(getattr(registry, name).__wrapped__))
    session.run("example gbsg\nstset years, failure(recur)\ngenerate shift = age / 100")
    session.run("stcox i.hormon nodes\nestimates store cox")
    session.run("stpm i.hormon nodes, scale(hazard) df(1)\nestimates store spline")
    session.estimates = Estimates(
        "weibull",
        "Weibull model",
        coefficients=MAIN.coefficients + SHAPE.coefficients,
        b=B,
        V=np.diag(np.where(B == 0, 0, ERROR**2)),
        sample=Sample.of(session.data, np.arange(len(session.data)), ["_t0", "_t", "_d", "hormon", "nodes"]),
        stored={"N": len(session.data), "ll": -600.0, "depvar": "_t"},
        model=Weibull(),
        ratio=TIME_RATIO,
    )
    session.run("estimates store aft")
    return session


def figure_of(entry):
    return next(block for block in entry.blocks if isinstance(block, Figure))


def test_commands_follow_the_models_that_have_what_they_need(fit, refused):
    specs = {command.spec.name: command.spec for command in registry.all_commands()}
    assert all("weibull" in specs[name].after for name in ("stcurve", "estat gofplot", "estat covform"))
    assert "weibull" in specs["etable"].suits
    assert "weibull" not in specs["stphplot"].suits  # Its command takes no times from stset.
    assert {"stintcox", "stintreg"} <= set(specs["stintphplot"].suits) and "streg" not in specs[
        "stintphplot"
    ].suits
    refused("hrtable", "used after stintcox, stmgintcox")
    refused("margins, predict(median)", "depends on more than the coefficients")


def test_a_withdrawn_capability_is_refused(fit, refused):
    class Pooled(FittedModel):
        outcomes = Weibull.outcomes

    fit.estimates = replace(fit.estimates, model=Pooled())
    fit.committed = fit.state
    refused("stcurve, survival", "Survival curves are not available after weibull")


def test_an_envelope_needs_a_model_that_can_be_refitted(fit, refused):
    class ResidualsOnly(CoxSnellResiduals):
        outcomes = Weibull.outcomes
        cox_snell = fit.estimates.model.cox_snell

    fit.estimates = replace(fit.estimates, model=ResidualsOnly())
    fit.committed = fit.state
    refused("estat gofplot, envelope", "envelopes are not available after weibull")


def test_curves_use_both_equations(fit):
    band, line = figure_of(fit.run("stcurve, cumhaz at(hormon=1 nodes=0) ci")).panels[0].series
    expected = cumulative_hazard(line.x, 1, 0)
    assert_allclose(line.y, expected)
    error = ERROR * np.sqrt(2 * np.exp(0.45) ** 2 + 2 * np.log(expected[-1]) ** 2)
    assert band.high[-1] == pytest.approx(expected[-1] * np.exp(1.959964 * error))


def test_residuals_count_the_offset(fit):
    expected = cumulative_hazard(*map(fit.data.numbers, ("_t", "hormon", "nodes", "shift")))
    points = figure_of(fit.run("estat covform age")).panels[0].series[0]
    assert_allclose(points.y, fit.data.numbers("_d") - expected)
    assert figure_of(fit.run("estat gofplot")).panels[0].series[0].x.max() == pytest.approx(expected.max())


def test_margins_of_the_linear_prediction_count_the_constant(fit):
    fit.run("margins hormon, at(nodes=2)")
    expected = 1.8 + fit.data.numbers("shift").mean() + np.array([0, 0.3])
    assert_allclose(fit.state.returned["b"].values[0], expected)


def test_a_paper_table_has_time_ratios_on_the_lines_of_the_other_models(fit):
    table = fit.run("etable, estimates(cox spline aft) cstat(b)").blocks[-1]
    assert [heading.text for heading in table.headings] == ["", "HR", "HR", "TR"]
    ours = [row.cells[-1] for row in table.rows[:4]]
    assert ours[1:] == ["Reference", "Varies with time", "0.95"] and table.rows[4].style == "total"
    assert all(table.rows[3].cells)
    notes = " ".join(table.footnotes)
    assert "TR, time ratio" in notes and "shape of the distribution depends on hormon" in notes


def test_ancillary_coefficients_have_a_section_of_their_own(fit, shown):
    text = shown("etable, nohr")
    assert "Ancillary: ln_p" in text and "log time ratios" in text and "hange per unit" not in text
    fit.run("estimates table cox spline aft, eform")
    table = fit.state.returned["coef"]
    assert not np.isnan(table.values[table.row_names.index("nodes")]).any()
    assert "ln_p:1.hormon" in table.row_names


def test_the_forest_plot_shows_only_constant_ratios(fit):
    figure = figure_of(fit.run("coefplot"))
    assert figure.panels[0].x.label == "Time ratio"
    assert [row.text for row in figure.panels[0].rows] == ["", "nodes"]
    assert figure.note.startswith("The effect of hormon varies with time. To the right")
    rows = figure_of(fit.run("coefplot, nohr")).panels[0].rows
    assert [row.text for row in rows if row.is_heading] == ["", "Main effects", "Ancillary: ln_p"]


@pytest.mark.parametrize(
    ("line", "heading"),
    [
        ("lincom 2*nodes, eform", "Time ratio"),
        ("lincom nodes + _cons, eform", "exp(b)"),
        ("lincom _b[/ln_p], eform", "exp(b)"),
        ("pwcompare hormon, eform", "exp(b)"),
        ("contrast r.hormon, eform equation(ln_p)", "exp(b)"),
    ],
)
def test_only_a_constant_ratio_is_called_one(fit, shown, line, heading):
    assert heading in shown(line)


def test_ancillary_parameters_can_be_tested(fit, warned):
    for line in ("test [ln_p]_cons", "test _b[/ln_p] = 0"):
        fit.run(line)
        assert fit.evaluate("r(chi2)") == pytest.approx((0.25 / ERROR) ** 2)
    assert "shape of the distribution also depends on hormon" in warned("contrast hormon")[0].text


def test_full_likelihoods_compare_with_each_other_and_not_with_a_partial_one(fit, shown, refused):
    assert "cannot be compared" not in shown("estimates stats spline aft")
    assert "different families" in shown("lrtest spline aft")
    refused("lrtest cox aft", "one model is from stcox and the other from weibull")
    refused("hausman cox aft", "Only one of the models is in the time metric")


def test_the_same_times_compare_whether_from_stset_or_from_an_interval(fit, shown):
    fit.run("generate upper = _t if _d\ngenerate later = _t + 1 if _d")
    timings = {"declared": Timing(), "same": Timing(("_t", "upper")), "other": Timing(("_t", "later"))}
    for name, timing in timings.items():
        spans = fingerprint_of_spans(timing, fit.data, fit.estimates.sample.locate(fit.data))
        fit.estimates = replace(fit.estimates, model=Weibull(timing=timing, spans_fingerprint=spans))
        fit.run(f"estimates store {name}\nsort age")
    assert "cannot be compared" not in shown("estimates stats declared same")
    assert "different times" in shown("estimates stats declared other")
