from engine.commands.postestimation.hypotheses._options import MTEST, MTEST_STORES, TEST_STORES
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.data.matrix import Matrix
from engine.errors import UserError
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.model_fields import CoefficientText
from engine.language.scanning import split
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.postestimation.delta import expression_values
from engine.postestimation.hypotheses import EQUALS, separate_parentheses
from engine.postestimation.joint_test import joint_test
from engine.session import Session

SPEC = Command(
    "testnl",
    title="Test nonlinear hypotheses",
    summary="Tests equations in the coefficients, such as that a ratio of two has some value.",
    menu=TESTS,
    order=22,
    after=ANY_MODEL,
    needs_data=False,
    arguments=[CoefficientText("hypotheses", "Hypotheses", several=True, required=True)],
    options=[MTEST],
    help="""
Write coefficients as `_b[name]`, and put each of several hypotheses in parentheses. The test uses the delta
method, so the same hypothesis written another way can give another p-value. If it can be written as a linear
one, prefer `test`.
""",
    examples=[*EXAMPLE_FIT, "testnl _b[3.stage] / _b[2.stage] = 2"],
    stores={**TEST_STORES, **MTEST_STORES, "r(R), r(G)": "the constraints' values and their derivatives"},
)


def run(session: Session, call: Call) -> Result:
    estimates = session.estimates
    with blaming("hypotheses"):
        equations = [split(item, EQUALS) for item in separate_parentheses(call["hypotheses"])]
        if not all(len(sides) > 1 and all(sides) for sides in equations):
            raise UserError("Write each hypothesis as an equation, such as _b[x] / _b[z] = 1.")
        pairs = [(first, other) for first, *others in equations for other in others]
        values, gradient = expression_values([f"({a}) - ({b})" for a, b in pairs], estimates, call.scope)
    result = joint_test(estimates, [f"{a} = {b}" for a, b in pairs], values, gradient, call["mtest"])
    matrices = {"R": Matrix.of(values[:, None]), "G": Matrix.of(gradient, columns=estimates.names)}
    return Result(*result.blocks, returned={**(result.returned or {}), **matrices})
