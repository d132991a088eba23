from engine.commands.postestimation.hypotheses._options import MTEST, MTEST_STORES, TEST_STORES
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.errors import UserError
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.model_fields import CoefficientText
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result
from engine.postestimation.hypotheses import parse_hypotheses
from engine.postestimation.joint_test import linear_test
from engine.postestimation.linear import Combination
from engine.session import Session

SPEC = Command(
    "test",
    title="Test linear hypotheses",
    summary="Tests that coefficients are zero, equal, or meet other linear constraints.",
    menu=TESTS,
    order=21,
    short="te",
    after=ANY_MODEL,
    needs_data=False,
    arguments=[CoefficientText("hypotheses", "Hypotheses", several=True)],
    options=[
        MTEST,
        Flag("accumulate", "Test together with the previous hypotheses", short="a"),
        Flag("notest", "Only keep the hypotheses, for a later accumulate", short="not", hidden=True),
        Flag("common", "In [a=b], compare only the coefficients that all have", hidden=True),
        Flag("constant", "In [a] and [a=b], include the constant", short="cons", hidden=True),
    ],
    help="""
| type | to test that |
| --- | --- |
| `test age 1.treat` | these coefficients are zero, in every equation that has them |
| `test 2.stage = 3.stage` | they are equal; any linear expressions will do |
| `test (age = 0) (bili = 0.1)` | several hypotheses hold together |
| `test [tvc]`, `test [tvc]: age` | an equation's coefficients, or some of them, are zero |
| `test [1=2]`, `test [1=2]: age` | they are the same in two equations, such as two events |

A small p-value speaks against the hypotheses. One that the others imply is dropped with a note. `test` alone
shows the last test again.
""",
    examples=[
        *EXAMPLE_FIT,
        "test (_b[2.stage] = 0) (_b[3.stage] = 0), mtest(holm)",
        "test 2.stage = 3.stage",
    ],
    stores=TEST_STORES | MTEST_STORES,
    refused={
        **dict.fromkeys(("df", "nosvyadjust"), "Tests here are chi-squared tests."),
        "coef": "For the estimates under a constraint, fit the model without that term.",
        "matvlc": "nlcom stores the variance of any combinations in r(V).",
    },
)


def run(session: Session, call: Call) -> Result:
    estimates = session.estimates
    model, earlier = session.state.handed_on.get("test", (None, ()))
    continuing = call["accumulate"] or not call["hypotheses"]
    constraints: list[Combination] = list(earlier) if continuing and model is estimates else []
    if call["hypotheses"]:
        with blaming("hypotheses"):
            constraints += parse_hypotheses(
                call["hypotheses"], estimates, call.scope, common=call["common"], constant=call["constant"]
            )
    if not constraints:
        raise UserError("Give a hypothesis to test.", field="hypotheses")
    session.update(handed_on={**session.state.handed_on, "test": (estimates, tuple(constraints))})
    if call["notest"]:
        return Result(*(Note(constraint.text(estimates, as_equation=True)) for constraint in constraints))
    return linear_test(estimates, constraints, call["mtest"])
