"""predict after stintcox, and after stmgintcox."""

from dataclasses import replace

from engine.commands.shared.menus import PREDICTIONS
from engine.commands.shared.new_variables import NEW_VARIABLES, run_predict
from engine.estimators.interval_cox.prediction import STATISTICS
from engine.language.fields import Flag, OneOf, When, Word
from engine.language.model_fields import Events
from engine.language.spec import Command

SHORTS = {"mgale": "mg", "csnell": "csn", "basesurv": "bases", "basechazard": "basec"}

AFTER_STINTCOX = Command(
    "predict",
    title="Predictions and residuals",
    summary="Adds hazard ratios, baseline functions or residuals to the data as new variables.",
    menu=PREDICTIONS,
    order=20,
    after=("stintcox",),
    arguments=[NEW_VARIABLES],
    options=[
        OneOf("statistic", "Statistic", STATISTICS, default="hr", shorts=SHORTS),
        Flag(
            "subject",
            "One residual for each subject",
            help="With one row a visit, puts the residual of the whole interval on the subject's last row.",
            when=When("statistic", ("mgale",)),
        ),
    ],
    if_in=True,
    help="""
With one row for each subject, a statistic that depends on time has a value at each end of the interval, and
so needs two names or a stub such as `s*`. That is so for the baseline functions and Cox–Snell residuals, and
for `hr`, `xb` and `stdp` after `tvc()`. With one row for each visit there is one value, at the visit's time.

The baseline is a subject whose covariates are all zero. An infinite cumulative hazard, as at the open end of
a right-censored interval, is stored as missing, and its survivor function as 0.

A martingale-like residual is positive when the event came sooner than the model expects. With one row a
visit it is worked out for each span between visits; use `subject` for the one to plot.

`hr`, `xb` and `stdp` are given for every row that has the covariates. The others are given only for the rows
of the fit, and only while their data are unchanged.
""",
    examples=[
        "example ascites, clear",
        "stintcox i.treat bili, interval(ltime rtime)",
        "predict residual, mgale",
        "predict s_lower s_upper, basesurv",
    ],
)


AFTER_STMGINTCOX = replace(
    AFTER_STINTCOX,
    after=("stmgintcox",),
    options=[
        *AFTER_STINTCOX.options,
        Events(
            "event",
            "Only for the event",
            several=False,
            help="Otherwise each row gets its own event's value.",
        ),
        Word(
            "equation",
            "Equation",
            help="For hr, xb and stdp: one equation alone, by name or as #2, for every row.",
            short="eq",
            excludes=("event",),
            hidden=True,
        ),
    ],
    examples=[
        "example complications, clear",
        "stmgintcox i.treat hba1c, id(id) event(event) interval(ltime rtime)",
        "predict risk, hr",
        'predict s*, basesurv event("Nephropathy")',
    ],
)


HANDLERS = {AFTER_STINTCOX: run_predict, AFTER_STMGINTCOX: run_predict}
