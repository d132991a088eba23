"""lincom and nlcom: estimates of functions of the coefficients."""

from dataclasses import replace

import numpy as np

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.data.column import check_name
from engine.errors import Code, UserError, listed
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, table_style
from engine.inference.coefficient_table import coefficient_table
from engine.inference.estimates import Estimates
from engine.inference.wald import statistic_name
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.design import Coefficient
from engine.language.fields import Flag
from engine.language.model_fields import CoefficientText
from engine.language.scanning import partition
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result, warning
from engine.postestimation.delta import derived_estimates, expression_values
from engine.postestimation.hypotheses import separate_parentheses
from engine.postestimation.linear import parse_combination, refuse_infinite
from engine.session import Session

LINCOM = Command(
    "lincom",
    title="Linear combination of coefficients",
    summary="Estimates a sum or difference of coefficients, with its confidence interval.",
    menu=TESTS,
    order=30,
    after=ANY_MODEL,
    needs_data=False,
    arguments=[CoefficientText("expression", "Combination", required=True)],
    options=[
        Flag("hr", "Report it as a hazard or time ratio", aliases=("eform", "or")),
        LEVEL,
        *COLUMN_FORMATS,
    ],
    help="""
Use it for the hazard ratio of ten years of age (`10*age`), for one level against another that is not the
reference (`3.stage - 2.stage`), or for the effect of a treatment within a subgroup of an interaction.
""",
    examples=[*EXAMPLE_FIT, "lincom 10*_b[age], hr", "lincom 3.stage - 2.stage, hr"],
    stores={
        "r(estimate), r(se), r(lb), r(ub)": "as shown: exponentiated with hr",
        "r(z), r(p), r(level)": "the test and the confidence level",
    },
)


def run_lincom(session: Session, call: Call) -> Result:
    estimates, style = session.estimates, table_style(call, session)
    with blaming("expression"):
        combination = parse_combination(call["expression"], estimates, call.scope)
        weights = combination.weights
        refuse_infinite(estimates, weights)
        if not weights[estimates.free()].any():
            raise UserError("The combination names no estimated coefficient.", Code.NOT_FOUND)
    is_ratio = all(estimates.model.has_ratio(estimates.coefficients[i]) for i in np.flatnonzero(weights))
    ratio = ((is_ratio and estimates.ratio) or "exp(b)") if call["hr"] else ""
    value = np.array([weights @ estimates.b + combination.constant])
    derived = derived_estimates(estimates, [Coefficient(combination.text(estimates))], value, weights[None])
    table, numbers = coefficient_table(derived, style, ratio=ratio)
    pairs = zip(estimates.coefficients, weights, strict=True)
    fixed = [c.full_name for c, weight in pairs if weight and c.status in ("omitted", "empty")]
    note = warning(f"{listed(fixed)} could not be estimated, and counts as zero here.") if fixed else None
    degrees = derived.degrees_of_freedom
    names = ["estimate", "se", statistic_name(degrees), "p", "lb", "ub", *([] if degrees is None else ["df"])]
    returned = dict(zip(names, numbers.values[:, 0].tolist(), strict=False))
    return Result(note, table, returned=returned | {"level": style.level})


NLCOM = Command(
    "nlcom",
    title="Nonlinear combination of coefficients",
    summary="Estimates any function of the coefficients, with a standard error by the delta method.",
    menu=TESTS,
    order=31,
    after=ANY_MODEL,
    needs_data=False,
    replays=True,
    arguments=[CoefficientText("expressions", "Expression", required=True)],
    options=[
        Flag("eform", "Report exp() of the estimates"),
        Flag("post", "Make these the current estimates, to test them further"),
        LEVEL,
        *COLUMN_FORMATS,
    ],
    help="""
Write coefficients as `_b[name]`. Several expressions go in parentheses, and each may have a name:
`nlcom (ratio: _b[a] / _b[b]) (product: _b[a] * _b[b])`. The interval is symmetric, so for a hazard ratio use
`lincom, hr`, or take logarithms here and add `eform`.
""",
    examples=[*EXAMPLE_FIT, "nlcom _b[3.stage] / _b[bili]"],
    stores={
        "r(b), r(V)": "the estimates and their variance",
        "r(table), r(N)": "the table; the model's rows",
    },
)


def run_nlcom(session: Session, call: Call) -> Result:
    estimates, style = session.estimates, table_style(call, session)
    if call.is_replay and estimates.command != NLCOM.name:
        raise UserError("Give an expression in the coefficients.", field="expressions")
    derived = estimates if call.is_replay else _derived(estimates, call)
    ratio = "exp(b)" if call["eform"] else ""
    table, numbers = coefficient_table(derived, style, ratio=ratio, estimate_heading="Estimate")
    if call["post"]:
        session.estimates = derived
    return Result(table, returned={**{name: derived.e(name) for name in ("b", "V", "N")}, "table": numbers})


def _derived(estimates: Estimates, call: Call) -> Estimates:
    with blaming("expressions"):
        items = [partition(item, ":") for item in separate_parentheses(call["expressions"])]
        names = [check_name(name) if text else f"_nl_{i + 1}" for i, (name, text) in enumerate(items)]
        if len(set(names)) < len(names):
            raise UserError("Two expressions have the same name.")
        texts = [text or name for name, text in items]
        values, gradient = expression_values(texts, estimates, call.scope)
    rows = [Coefficient(name, heading=f"{name}: {text}") for name, text in zip(names, texts, strict=True)]
    derived = derived_estimates(estimates, rows, values, gradient)
    stored = {"N": estimates.e("N"), "cmdline": call.line, "properties": "b V"}
    return replace(derived, command=NLCOM.name, title=NLCOM.title, stored=stored)


HANDLERS = {LINCOM: run_lincom, NLCOM: run_nlcom}
