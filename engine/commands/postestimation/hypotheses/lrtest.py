from engine.commands.shared.menus import TESTS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, model_pair, two_models
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.output.table import Heading, Row, Table
from engine.postestimation.comparison import (
    criteria_table,
    likelihood_ratio_test,
    nesting_doubt,
    objections_to_ratio_test,
)
from engine.postestimation.joint_test import TEST_HEADINGS
from engine.session import Session

SPEC = Command(
    "lrtest",
    title="Likelihood-ratio test of two models",
    summary="Tests whether a larger model fits better than a smaller one that is nested in it.",
    menu=TESTS,
    order=50,
    needs_data=False,
    arguments=model_pair("One model", "The other model"),
    options=[
        Flag("stats", "Also show AIC and BIC"),
        Number(
            "df", "Degrees of freedom", whole=True, positive=True, help="The difference in size if empty."
        ),
        Flag("force", "Compute it even where it is not valid", hidden=True),
    ],
    help="""
Fit the smaller model and store it, then fit the larger. Both must use the same times, events, weights and
rows: if the extra covariates have missing values, fit the larger first, and add `if e(sample)` to the
smaller. With robust standard errors use `test` instead.
""",
    examples=[*TWO_MODELS, "lrtest small large"],
    stores={"r(chi2), r(df), r(p)": "the statistic, its degrees of freedom and the p-value"},
)


def run(session: Session, call: Call) -> Result:
    models = two_models(session, call["first"], call["second"])
    (small_name, smaller), (large_name, larger) = sorted(models.items(), key=lambda item: len(item[1].free()))
    objections = objections_to_ratio_test(models)
    if objections and not call["force"]:
        raise UserError(f"A likelihood-ratio test is not valid here: {objections[0]}.", Code.NOT_ESTIMABLE)
    test = likelihood_ratio_test(smaller, larger, call["df"])
    warnings = [f"This test is not valid: {objection}." for objection in objections] + [
        nesting_doubt(smaller, larger)
    ]
    row = Row((f"{small_name}, nested in {large_name}", test.chi2, test.df, test.p))
    return Result(
        *cautions_of(models),
        *(Note(warning, "warning") for warning in warnings if warning),
        Table("Likelihood-ratio test", (Heading("Models"), *TEST_HEADINGS), (row,)),
        criteria_table(models, ("AIC", "BIC"))[0] if call["stats"] else None,
        returned={"chi2": test.chi2, "df": test.df, "p": test.p},
    )
