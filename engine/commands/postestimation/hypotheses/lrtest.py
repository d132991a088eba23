from engine.commands.shared.menus import TESTS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, model_pair, two_models
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.spec import Command
from engine.output.result import Result, warning
from engine.postestimation.comparison import (
    criteria_table,
    likelihood_ratio_test,
    nesting_doubt,
    objections_to_ratio_test,
)
from engine.postestimation.joint_test import one_test_table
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
    doubt = nesting_doubt(smaller, larger)
    return Result(
        *cautions_of(models),
        *(warning(f"This test is not valid: {objection}.") for objection in objections),
        warning(doubt) if doubt else None,
        one_test_table(
            "Likelihood-ratio test", f"{small_name}, nested in {large_name}", test, heading="Models"
        ),
        criteria_table(models, ("AIC", "BIC"))[0] if call["stats"] else None,
        returned=test.numbers,
    )
