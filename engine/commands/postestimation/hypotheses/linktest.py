import math

import numpy as np

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import DIAGNOSTICS
from engine.errors import Code, UserError
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, table_style
from engine.inference.capabilities import LinearPredictor
from engine.inference.coefficient_table import coefficient_table
from engine.inference.estimates import standard_errors
from engine.inference.wald import coefficient_test
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Result, warning
from engine.postestimation.joint_test import one_test_table
from engine.postestimation.linear import refuse_infinite
from engine.postestimation.link_test import HAT, SQUARE, link_model
from engine.session import Session

_FROM_THE_FIT = (
    "breslow",
    "efron",
    "exactm",
    "exactp",
    "strata",
    "shared",
    "offset",
    "vce",
    "robust",
    "interval",
)

SPEC = Command(
    "linktest",
    title="Link test",
    summary="Tests whether the square of the linear prediction adds anything, which it should not.",
    menu=DIAGNOSTICS,
    order=40,
    needs=LinearPredictor,
    options=[LEVEL, *COLUMN_FORMATS, Flag("nolog", "Hide the iteration log, as is done anyway", hidden=True)],
    if_in=True,
    help="""
The model is fitted again, to the same rows and with the same settings, with two covariates: the linear
prediction and its square. If the model is right, their coefficients are near 1 and 0. A small p-value for the
square suggests that a covariate needs a transformation, or that an interaction is missing.

An offset and the terms of `tvc()` or `stratify()` stay in the model as they are. Each event of `stmgintcox`
has its own two coefficients. The data and the current model are left unchanged.
""",
    examples=[*EXAMPLE_FIT, "linktest"],
    stores={
        "r(t), r(df)": "the z statistic of the square, if there is one event; missing, as the test is normal",
        "r(chi2), r(p)": "the test of the square, for all events together",
        "r(table)": "the table's numbers",
    },
    refused=dict.fromkeys(_FROM_THE_FIT, "The options of the fit are used again without being typed."),
)


def run(session: Session, call: Call) -> Result:
    refit = link_model(session.estimates, session.data, call.rows, session.monitor)
    main = {c.equation for outcome in refit.model.outcomes() for c in outcome.designs[0].coefficients}
    shown = [i for i, c in enumerate(refit.coefficients) if c.name in (HAT, SQUARE) and c.equation in main]
    squares = [i for i in shown if refit.coefficients[i].name == SQUARE and refit.coefficients[i].is_free]
    if not squares:
        raise UserError(
            "There is no link test: the linear prediction takes too few different values.",
            Code.NOT_ESTIMABLE,
        )
    predictions, title = refit.subset(shown), "The model fitted to its own prediction"
    refuse_infinite(predictions, np.ones(len(shown)))
    table, numbers = coefficient_table(predictions, table_style(call, session), title=title)
    test = coefficient_test(refit, squares)
    z = float(refit.b[squares[0]] / standard_errors(refit.V)[squares[0]]) if len(squares) == 1 else math.nan
    return Result(
        *(warning(f"In the test's own fit: {caution}") for caution in refit.cautions),
        table,
        one_test_table("Link test", "The square adds nothing", test),
        returned={"t": z, "df": math.nan, "chi2": test.chi2, "p": test.p, "table": numbers},
    )
