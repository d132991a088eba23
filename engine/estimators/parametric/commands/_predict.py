"""What predict shares after streg and after stintreg."""

from collections.abc import Iterable

from engine.commands.shared.menus import PREDICTIONS
from engine.commands.shared.new_variables import NEW_VARIABLES
from engine.estimators.parametric.prediction import OF_TIME, STATISTICS
from engine.language.fields import Field, Flag, Number, OneOf, When
from engine.language.spec import Command

_SHORTS = {
    "median": "med",
    "survival": "s",
    "failure": "fail",
    "hazard": "ha",
    "csurv": "csu",
    "csnell": "csn",
    "mgale": "mg",
    "deviance": "dev",
    "scores": "sc",
}


def predict_spec(
    after: str, left_out: Iterable[str], options: Iterable[Field], help: str, examples: list[str]
) -> Command:
    statistics = {name: label for name, label in STATISTICS.items() if name not in left_out}
    return Command(
        "predict",
        title="Predictions and residuals",
        summary="Adds median times, survival, hazards or residuals to the data as new variables.",
        menu=PREDICTIONS,
        order=20,
        after=(after,),
        arguments=[NEW_VARIABLES],
        options=[
            OneOf("statistic", "Statistic", statistics, default="median", shorts=_SHORTS),
            Number(
                "attime",
                "At the time",
                help="Each row's own time if empty.",
                positive=True,
                when=When("statistic", OF_TIME),
            ),
            Number(
                "centile",
                "Centile, in place of the median",
                minimum=0.001,
                maximum=99.999,
                when=When("statistic", ("median",)),
                short="cen",
            ),
            OneOf(
                "scale",
                "On the scale of",
                {"time": "Time", "lntime": "Log time"},
                default="time",
                shorts={"lntime": "lnt"},
                when=When("statistic", ("median", "mean")),
            ),
            *options,
            Flag("nooffset", "Leave out the offset", short="nooff"),
        ],
        if_in=True,
        help=f"""
{help.strip()}

`attime()` gives survival, risk and the hazard at one time for every row, and `rmst` the expected time free of
the event up to then. A median or mean beyond follow-up rests on the distribution alone. One that is infinite
is stored as missing, and the Gompertz has no mean. `hr` leaves out the constant, and exists only where
effects are on the hazard. `scores` makes a variable for each equation, so give a stub such as `sc*`.

Residuals and scores are given only for the rows of the fit, and the others for every row with the covariates.
""",
        examples=examples,
    )
