"""testparm, test and testnl: Wald tests of the coefficients."""

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, listed
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Choice, Flag
from engine.language.model_fields import CoefficientText, EquationName
from engine.language.scanning import split
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import Terms
from engine.output.result import Note, Result
from engine.postestimation.delta import expression_values
from engine.postestimation.hypotheses import (
    EQUALS,
    all_equal,
    parse_hypotheses,
    separate_parentheses,
    term_positions,
)
from engine.postestimation.joint_test import joint_test, linear_test
from engine.postestimation.linear import Combination, single
from engine.postestimation.multiplicity import ADJUSTMENTS
from engine.session import Session

MTEST = Choice(
    "mtest",
    "Also test each hypothesis alone",
    ADJUSTMENTS,
    help="The choice says how those p-values allow for the number of tests.",
    bare="noadjust",
    short="m",
)
TEST_STORES = {
    "r(chi2), r(df), r(p)": "the statistic, its degrees of freedom and the p-value",
    "r(drop), r(dropped_#)": "1 if constraints were dropped, and their numbers",
}
MTEST_STORES = {"r(mtest), r(mtmethod)": "the single tests and their adjustment, with mtest"}


TESTPARM = Command(
    "testparm",
    title="Test whole covariates",
    summary="Tests that all the coefficients of some covariates are zero, such as every level of a factor.",
    menu=TESTS,
    order=20,
    after=ANY_MODEL,
    arguments=[Terms("terms", "Covariates", required=True, in_model=True)],
    options=[
        Flag("equal", "Test that they are equal, not zero", short="e"),
        EquationName(
            "equation", "Only in the equation", help="By name or as #2; otherwise in all.", short="equat"
        ),
    ],
    help="This gives the one p-value that a paper reports for a covariate with several levels.",
    examples=[*EXAMPLE_FIT, "testparm i.stage"],
    stores=TEST_STORES,
)


def run_testparm(session: Session, call: Call) -> Result:
    estimates = session.estimates
    with blaming("equation"):
        equation = estimates.equation_named(call["equation"]) if call["equation"] else None
    positions = term_positions(estimates, call["terms"], equation)
    absent = listed([term for term in call["terms"] if not term_positions(estimates, [term], equation)])
    if not positions:
        raise UserError(f"The model has no coefficient for {absent}.", Code.NOT_FOUND, field="terms")
    if call["equal"] and len(positions) < 2:
        raise UserError("It takes two coefficients to test that they are equal.", field="equal")
    constraints = (
        all_equal(estimates, positions) if call["equal"] else [single(estimates, p) for p in positions]
    )
    result = linear_test(estimates, constraints)
    note = Note(f"Not in the model, and so not tested: {absent}.") if absent else None
    return Result(note, *result.blocks, returned=result.returned)


TEST = Command(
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


def run_test(session: Session, call: Call) -> Result:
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


TESTNL = Command(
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


def run_testnl(session: Session, call: Call) -> Result:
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


HANDLERS = {TESTPARM: run_testparm, TEST: run_test, TESTNL: run_testnl}
