from dataclasses import replace

from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import COVARIATES, INTERVAL, MORE
from engine.commands.shared.st_options import WEIGHTS
from engine.errors import Code, UserError
from engine.estimators.parametric.commands._runner import (
    OPTIONS,
    REFUSED,
    STORES,
    TABLE_OF_DISTRIBUTIONS,
    ParametricRunner,
    baselines,
)
from engine.estimators.parametric.model import DistributionModel
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Number
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.language.varlist import one_variable
from engine.times.timing import Timing

SPEC = Command(
    "stintreg",
    title="Interval-censored parametric model",
    summary="Fits one of six distributions, such as the Weibull, when each event lies between two visits.",
    menu=REGRESSION_MODELS,
    order=40,
    fits=DistributionModel,
    arguments=[COVARIATES],
    options=[
        replace(INTERVAL, when=None),
        *OPTIONS,
        Variable(
            "entry",
            "Time of late entry",
            help="If subjects came under observation after time zero, and were free of the event then.",
            kind="numeric",
            tab=MORE,
        ),
        Number(
            "epsilon",
            "An interval narrower than this is an exact time",
            default=1e-6,
            minimum=0,
            short="eps",
            tab=MORE,
        ),
    ],
    replays=True,
    if_in=True,
    weights=WEIGHTS,
    by="repeat",
    help=f"""
Use this model for smooth curves, predicted medians or time ratios, when you know the last visit without the
event and the first with it. Give one row for each subject, with the two ends as for `stintcox`: an empty
upper end if the event was never seen, and equal ends for an exact time. The data need no `stset`.
{TABLE_OF_DISTRIBUTIONS}
With `entry()` the likelihood is conditional on being free of the event at entry, and a lower end of 0 or
empty stands for the entry. Sampling weights (pweights) always get robust standard errors. `stintreg` alone
shows the last fit again.
""",
    examples=[
        "example ascites, clear",
        "stintreg i.treat age bili, interval(ltime rtime) distribution(weibull)",
        "stintreg i.treat age bili, interval(ltime rtime) distribution(loglogistic) tratio",
    ],
    stores={
        "e(N), e(N_sub), e(N_fail), e(N_late)": "numbers of rows, subjects, events and late entries",
        "e(N_unc), e(N_lc), e(N_rc), e(N_int)": "numbers of exact, left-, right- and interval-censored times",
        **STORES,
    },
    refused=REFUSED,
)


class Stintreg(ParametricRunner):
    def timing(self, call: Call) -> Timing:
        if not call["interval"]:
            message = "Say when the events happened: give interval(lower upper)."
            raise UserError(message, Code.NO_ESTIMATES, field="interval")
        timing = Timing(call["interval"], entry=call["entry"] or "", epsilon=call["epsilon"])
        if not call.weight:
            return timing
        with blaming("weight", "the weight"):
            weight = one_variable(call.weight.expression, call.scope.data)
        return replace(timing, weight=weight, weight_kind=call.weight.kind)

    def baselines(self, call: Call) -> dict[str, tuple[str, str]]:
        """The spline takes every interval as it is, however narrow."""
        return baselines("epsilon(0)") if call["interval"] else {}


run = Stintreg()
