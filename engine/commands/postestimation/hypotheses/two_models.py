"""lrtest and hausman: tests of one model against another."""

import math
from dataclasses import dataclass

from engine.commands.shared.menus import TESTS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates, standard_errors
from engine.inference.metrics import TIME_RATIO
from engine.language.call import Call
from engine.language.fields import Flag, Number
from engine.language.model_fields import StoredModels
from engine.language.spec import Command
from engine.output.result import Result, warning
from engine.output.table import Heading, Row, Table
from engine.postestimation.comparison import (
    criteria_table,
    hausman_test,
    likelihood_ratio_test,
    nesting_doubt,
    objections_to_ratio_test,
)
from engine.postestimation.joint_test import one_test_table
from engine.session import Session


@dataclass(frozen=True)
class _OneModel(StoredModels):
    one_word = True
    placeholder = "model"


def _model_pair(first: str, second: str) -> tuple[StoredModels, StoredModels]:
    """The two arguments that `_two_models` reads, with these labels."""
    return (
        _OneModel("first", first, most=1, current=True, required=True),
        _OneModel("second", second, most=1, current=True, help="The current model if empty."),
    )


def _two_models(session: Session, call: Call) -> dict[str, Estimates]:
    models = named_models(session, call["first"], "first") | named_models(session, call["second"], "second")
    if len(models) != 2:
        raise UserError(
            "Name two different models. Without a second, the current one is used.", field="second"
        )
    return models


LRTEST = Command(
    "lrtest",
    title="Likelihood-ratio test of two models",
    summary="Tests whether a larger model fits better than a smaller one that is nested in it.",
    menu=TESTS,
    order=50,
    needs_data=False,
    arguments=_model_pair("One model", "The other model"),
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


def run_lrtest(session: Session, call: Call) -> Result:
    models = _two_models(session, call)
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
            "Likelihood-ratio test",
            f"{small_name}{' against' if doubt else ', nested in'} {large_name}",
            test,
            heading="Models",
        ),
        criteria_table(models, ("AIC", "BIC"))[0] if call["stats"] else None,
        returned=test.numbers,
    )


HAUSMAN = Command(
    "hausman",
    title="Hausman test of two models",
    summary="Tests whether an efficient estimate differs from one that needs fewer assumptions.",
    menu=TESTS,
    order=51,
    needs_data=False,
    arguments=_model_pair("Model with fewer assumptions", "Efficient model"),
    options=[
        Flag("alleqs", "Compare all equations, not only the main one", short="a"),
        Flag("constant", "Compare constants too", short="c"),
        Flag("force", "Compute it even with robust standard errors", hidden=True),
    ],
    help="""
The first model must be consistent either way, and the second efficient if its extra assumptions hold, as
with a stratified and an unstratified fit. A small p-value speaks against those assumptions. In samples of
ordinary size the difference of the two variance matrices is often not positive definite; then there is no
test.
""",
    examples=[*TWO_MODELS, "hausman large small"],
    stores={"r(chi2), r(df), r(p), r(rank)": "the test; missing if there is none"},
    refused=dict.fromkeys(("sigmamore", "sigmaless"), "These models have no error variance."),
)


def run_hausman(session: Session, call: Call) -> Result:
    models = _two_models(session, call)
    first, second = models.values()
    if (first.ratio == TIME_RATIO) != (second.ratio == TIME_RATIO):
        raise UserError(
            "Only one of the models is in the time metric, so their coefficients measure different things.",
            Code.NOT_ESTIMABLE,
        )
    warnings = cautions_of(models)
    if robust := [name for name, model in models.items() if model.variance_request.is_robust]:
        objection = f"Hausman's test is not valid with the robust standard errors of {listed(robust)}."
        if not call["force"]:
            raise UserError(objection, Code.NOT_ESTIMABLE)
        warnings.append(warning(objection))
    ours, theirs = (_comparable(model, call) for model in (first, second))
    if not (common := [key for key in ours if key in theirs]):
        raise UserError("The two models have no estimated coefficient in common.", Code.NOT_FOUND)
    first = first.subset([ours[key] for key in common])
    second = second.subset([theirs[key] for key in common])
    columns = first.names, first.b, second.b, first.b - second.b, standard_errors(first.V - second.V)
    headings = tuple(map(Heading, ("", *models, "Difference", "Std. err.")))
    table = Table("Coefficients", headings, tuple(map(Row, zip(*columns, strict=True))))
    if (test := hausman_test(first, second)) is None:
        text = (
            "There is no test: the difference of the variance matrices is not positive definite. "
            "Check that the efficient model comes second."
        )
        missing = dict.fromkeys(("chi2", "df", "p", "rank"), math.nan)
        return Result(*warnings, table, warning(text), returned=missing)
    rank = f"The difference of the variances has rank {test.df}, for {len(common)} coefficients."
    notes = (rank,) if test.df < len(common) else ()
    verdict = one_test_table("Hausman test", "The differences are only chance", test, *notes)
    return Result(*warnings, table, verdict, returned=test.numbers | {"rank": test.df})


def _comparable(model: Estimates, call: Call) -> dict[object, int]:
    """Positions under a key that is equal only where two models' coefficients mean the same."""
    outcomes = model.model.outcomes()
    main = {c.equation for first in outcomes[:1] for c in first.main.coefficients} or {*model.equations[:1]}
    references = (c.parts[0] for c in model.coefficients if c.status == "base" and len(c.parts) == 1)
    bases = {part.variable: part.level for part in references}
    return {
        ("" if c.equation in main else c.equation, c.name, *(bases.get(p.variable) for p in c.parts)): place
        for place, c in enumerate(model.coefficients)
        if c.status == "estimated"
        and (call["alleqs"] or c.equation in main)
        and (call["constant"] or c.parts or not outcomes)
    }


HANDLERS = {LRTEST: run_lrtest, HAUSMAN: run_hausman}
