import math

from engine.commands.shared.menus import TESTS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, model_pair, two_models
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates, standard_errors
from engine.inference.metrics import TIME_RATIO
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.output.table import Heading, Row, Table
from engine.postestimation.comparison import hausman_test, is_robust
from engine.postestimation.joint_test import TEST_HEADINGS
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
    (first_name, first), (second_name, second) = models.items()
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
        warnings.append(Note(objection, "warning"))
    ours, theirs = (_comparable(model, call) for model in (first, second))
    pairs = [(position, theirs[key]) for key, position in ours.items() if key in theirs]
    if not pairs:
        raise UserError("The two models have no estimated coefficient in common.", Code.NOT_FOUND)
    found = hausman_test(first, second, pairs)
    columns = zip(pairs, found.difference, standard_errors(found.variance), strict=True)
    table = Table(
        "Coefficients",
        tuple(map(Heading, ("", first_name, second_name, "Difference", "Std. err."))),
        tuple(Row((first.names[i], first.b[i], second.b[j], gap, error)) for (i, j), gap, error in columns),
    )
    test = found.test
    if test is None:
        text = (
            "There is no test: the difference of the variance matrices is not positive definite. "
            "Check that the efficient model comes second."
        )
        return Result(
            *warnings,
            table,
            Note(text, "warning"),
            returned=dict.fromkeys(("chi2", "df", "p", "rank"), math.nan),
        )
    rank = f"The difference of the variances has rank {test.df}, for {len(pairs)} coefficients."
    notes = (rank,) if test.df < len(pairs) else ()
    row = Row(("The differences are only chance", test.chi2, test.df, test.p))
    verdict = Table("Hausman test", (Heading("Hypothesis"), *TEST_HEADINGS), (row,), notes)
    return Result(
        *warnings, table, verdict, returned={"chi2": test.chi2, "df": test.df, "p": test.p, "rank": test.df}
    )


def _comparable(model: Estimates, call: Call) -> dict[object, int]:
    """Positions under a key that is equal only where two models' coefficients mean the same."""
    outcomes = model.model.outcomes()
    main = {c.equation for outcome in outcomes[:1] for c in outcome.main.coefficients} or set(
        model.equations[:1]
    )
    bases = {
        p.variable: p.level
        for c in model.coefficients
        if c.status == "base" and len(c.parts) == 1
        for p in c.parts
    }
    return {
        (
            "" if c.equation in main else c.equation,
            c.name,
            tuple(bases.get(p.variable) for p in c.parts),
        ): position
        for position, c in enumerate(model.coefficients)
        if c.status == "estimated"
        and (call["alleqs"] or c.equation in main)
        and (call["constant"] or c.parts or not outcomes)
    }
