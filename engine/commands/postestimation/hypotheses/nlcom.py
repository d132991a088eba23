from dataclasses import replace

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.data.column import check_name
from engine.errors import UserError
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, table_style
from engine.inference.coefficient_table import coefficient_table
from engine.inference.estimates import Estimates
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.design import Coefficient
from engine.language.fields import Flag
from engine.language.model_fields import CoefficientText
from engine.language.scanning import partition
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.postestimation.delta import derived_estimates, expression_values
from engine.postestimation.hypotheses import separate_parentheses
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
    estimates, style = session.estimates, table_style(call, session)
    if call.is_replay and estimates.command != SPEC.name:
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
    return replace(derived, command=SPEC.name, title=SPEC.title, stored=stored)
