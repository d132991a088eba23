from engine.commands.postestimation.hypotheses._options import TEST_STORES
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.errors import Code, UserError, listed
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.model_fields import EquationName
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import Terms
from engine.output.result import Note, Result
from engine.postestimation.hypotheses import all_equal, term_positions
from engine.postestimation.joint_test import linear_test
from engine.postestimation.linear import single
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
