from dataclasses import replace

import numpy as np

from engine.commands.shared.menus import PREDICTIONS
from engine.commands.shared.new_variables import NEW_VARIABLES, run_predict
from engine.data.column import check_name
from engine.data.formats import format_number
from engine.estimators.flexible.commands._options import EXAMPLE_FIT
from engine.estimators.flexible.prediction import STATISTICS
from engine.language.binding import Nested, blaming
from engine.language.call import Call
from engine.language.fields import Flag, Number, OneOf, Raw, Word
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SHORTS = {"survival": "s", "spline": "sp", "density": "d", "deviance": "dev", "dzdy": "dz", "normal": "n"}
_OTHER = "Other statistics"

SPEC = Command(
    "predict",
    title="Predictions and residuals",
    summary="Adds survival, hazards, centiles or residuals to the data as a new variable.",
    menu=PREDICTIONS,
    order=20,
    after=("stpm",),
    arguments=[replace(NEW_VARIABLES, help="")],
    options=[
        OneOf("statistic", "Statistic", STATISTICS, default="xb", shorts=SHORTS),
        Word("time", "At the time", help="A number or a variable; each row's own time if empty.", short="t"),
        Raw(
            "at",
            "At the covariate values",
            hint="Names and values, such as treat 1 age 60.",
            help="treat 1 age 60 sets covariates, to numbers or variables; @id 25 takes that "
            "subject's; +0.5 adds "
            "to xb.",
            short="a",
        ),
        Flag("zero", "Set the other covariates to zero", short="z"),
        Flag(
            "stdp",
            "Give its standard error instead",
            help="For the hazard and a centile, that of the logarithm.",
        ),
        Word(
            "centile",
            "Instead, this centile of survival time",
            help="A number or a variable; 50 is the median.",
            excludes=("statistic", "tvc"),
            short="ce",
            tab=_OTHER,
        ),
        Word(
            "tvc", "Instead, the time-varying coefficient of", excludes=("statistic",), short="tv", tab=_OTHER
        ),
        Flag("noconstant", "Leave out the constant", tab=_OTHER),
        Flag("nooffset", "Leave out the offset", tab=_OTHER),
        Nested(
            "store",
            "Also keep the values in a global macro",
            arguments=[
                Word("name", "Macro", required=True),
                Number("decimals", "Decimals", whole=True, minimum=0, maximum=20),
            ],
            short="st",
            hidden=True,
        ),
    ],
    if_in=True,
    help="""
Every statistic is given for all rows that have the covariates, in the fit or not. `cumhazard`, `cumodds` and
`normal` are the same curve on the three scales, whichever was fitted; `spline` is it on the model's own.

`rmst` is the expected time free of the event up to `time()`. `tvc()` is what one unit of a covariate adds on
the model's scale at each time: on the hazard scale a log ratio of cumulative hazards, not of hazards.

Residuals are for each row. For an interval they are Farrington's.
""",
    examples=[
        *EXAMPLE_FIT,
        "predict five_years, survival time(5)",
        "predict median, centile(50) at(hormon 1)",
    ],
)


def run(session: Session, call: Call) -> Result:
    result = run_predict(session, call)
    if store := call["store"]:
        values = session.data.columns[-1].values
        style = "%18.0g" if store["decimals"] is None else f"%1.{store['decimals']}f"
        with blaming("store", "store()"):
            name = f"${check_name(store['name'])}"
        text = " ".join(format_number(value, style) for value in values[~np.isnan(values)])
        session.update(macros={**session.state.macros, name: text})
    return result
