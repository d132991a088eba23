import math

from engine.commands.shared.menus import TESTS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, model_pair, two_models
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates, standard_errors
from engine.inference.metrics import TIME_RATIO
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Result, warning
from engine.output.table import Heading, Row, Table
from engine.postestimation.comparison import hausman_test, is_robust
from engine.postestimation.joint_test import one_test_table
from engine.session import Session

SPEC = Command(
    "hausman",
    title="Hausman test of two models",
    summary="Tests whether an efficient estimate differs from one that needs fewer assumptions.",
    menu=TESTS,
    order=51,
    needs_data=False,
    arguments=model_pair("Model with fewer assumptions", "Efficient model"),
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


def run(session: Session, call: Call) -> Result:
    models = two_models(session, call["first"], call["second"])
    first, second = models.values()
    if (first.ratio == TIME_RATIO) != (second.ratio == TIME_RATIO):
        raise UserError(
            "Only one of the models is in the time metric, so their coefficients measure different things.",
            Code.NOT_ESTIMABLE,
        )
    warnings = cautions_of(models)
    if robust := [name for name, model in models.items() if is_robust(model)]:
        objection = f"Hausman's test is not valid with the robust standard errors of {listed(robust)}."
        if not call["force"]:
            raise UserError(objection, Code.NOT_ESTIMABLE)
        warnings.append(warning(objection))
    ours, theirs = (_comparable(model, call) for model in (first, second))
    if not (common := [key for key in ours if key in theirs]):
        raise UserError("The two models have no estimated coefficient in common.", Code.NOT_FOUND)
    first, second = (
        first.subset([ours[key] for key in common]),
        second.subset([theirs[key] for key in common]),
    )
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
