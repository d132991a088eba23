import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import PREDICTIONS
from engine.commands.shared.new_variables import create_variables, prediction_function
from engine.errors import Code, UserError
from engine.estimation.display_options import LEVEL, level_of
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.inference.wald import critical_values, degrees_for, joint_p_values
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.evaluation import evaluate_rows
from engine.language.expression import parse_expression
from engine.language.fields import Word
from engine.language.model_fields import CoefficientText
from engine.language.operators import is_text
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import NewNames, NewVariable, NewVariables
from engine.output.result import Result
from engine.postestimation.delta import jacobian, row_errors
from engine.session import Session

SPEC = Command(
    "predictnl",
    title="Custom prediction",
    summary="Adds any function of the data and the coefficients as a variable, with delta-method errors.",
    menu=PREDICTIONS,
    order=21,
    after=ANY_MODEL,
    arguments=[
        NewVariable("newvar", "New variable", required=True),
        CoefficientText("expression", "Expression", required=True, lead="="),
    ],
    options=[
        NewVariable("se", "Name for its standard error"),
        NewVariables(
            "ci", "Names for its two confidence limits", help="Two names, or a stub such as limit*."
        ),
        NewVariable("variance", "Name for its variance", short="var"),
        NewVariable("wald", "Name for the Wald statistic against zero"),
        NewVariable("p", "Name for the p-value"),
        Word("g", "Stub for the derivatives", help="One variable for each coefficient.", hidden=True),
        LEVEL,
    ],
    if_in=True,
    help="""
The expression can use variables, `_b[name]`, `xb()` and `predict(options)`, which is what `predict` gives
with those options. Statistics that rest on a Cox model's baseline hazard are refused, because the delta
method would leave out its uncertainty.
""",
    examples=[*EXAMPLE_FIT, "predictnl risk = exp(predict(xb)), se(risk_se)"],
)


def run(session: Session, call: Call) -> Result:
    estimates, data = session.estimates, session.data
    with blaming("expression"):
        function = _function(session, call)
        values = function(estimates)
    label = f"Prediction of {call['expression']}"
    created = [(call["newvar"], Prediction(values, label))]
    if any(call.given(name) for name in ("se", "ci", "variance", "wald", "p", "g")):
        gradient = jacobian(function, estimates, session.monitor)
        created += _inference(call, session, values, gradient)
        if call["g"]:
            names = NewNames(stub=call["g"]).exactly(len(estimates.b), data)
            derivatives = (
                Prediction(g, f"Derivative by {by}")
                for g, by in zip(gradient.T, estimates.names, strict=True)
            )
            created += zip(names, derivatives, strict=True)
    if len(dict(created)) < len(created):
        raise UserError("The same new name is given twice.")
    return Result(create_variables(session, call, dict(created)))


def _function(session: Session, call: Call) -> Callable[[Estimates], Floats]:
    text = re.sub(r"\bxb\(\s*([^()]*?)\s*\)", _as_predict, call["expression"])
    node = parse_expression(text)
    predictors = {
        n.value: prediction_function(session, str(n.value)) for n in node.walk() if n.kind == "predict"
    }

    def function(estimates: Estimates) -> Floats:
        scope = replace(
            call.scope,
            coefficient=estimates.look_up,
            predict=lambda options: predictors[options](estimates, session.data).values,
        )
        values = evaluate_rows(node, scope)
        if is_text(values):
            raise UserError("The expression gives text, not a number.", Code.TYPE_MISMATCH)
        return values

    return function


def _as_predict(found: re.Match[str]) -> str:
    return f"predict(xb equation({found[1]}))" if found[1] else "predict(xb)"


def _inference(
    call: Call, session: Session, values: Floats, gradient: Floats
) -> list[tuple[str, Prediction]]:
    estimates, name = session.estimates, call["newvar"]
    variance, degrees = row_errors(estimates, gradient) ** 2, degrees_for(estimates, gradient)
    with np.errstate(all="ignore"):
        wald = np.where(variance > 0, values**2 / variance, np.nan)
    offered = {
        "se": Prediction(np.sqrt(variance), f"Standard error of {name}"),
        "variance": Prediction(variance, f"Variance of {name}"),
        "wald": Prediction(wald, f"Wald statistic of {name}"),
        "p": Prediction(joint_p_values(wald, 1, degrees), f"P-value of {name}"),
    }
    created = [(call[option], prediction) for option, prediction in offered.items() if call[option]]
    if call["ci"]:
        level = level_of(call, session)
        with blaming("ci", "ci()"):
            names = call["ci"].exactly(2, session.data, "the lower and the upper limit")
        for new, sign, end in zip(names, (-1, 1), ("Lower", "Upper"), strict=True):
            limit = values + sign * critical_values(level, degrees) * np.sqrt(variance)
            created.append((new, Prediction(limit, f"{end} {level:g}% limit of {name}")))
    return created
