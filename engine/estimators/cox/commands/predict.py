from engine.commands.shared.menus import PREDICTIONS
from engine.commands.shared.new_variables import NEW_VARIABLES, run_predict
from engine.commands.shared.st_options import GBSG
from engine.estimators.cox.prediction import BASELINES, BY_SUBJECT, FROM_COEFFICIENTS, STATISTICS
from engine.language.fields import Flag, OneOf, Raw, When
from engine.language.spec import Command

_SHORTS = {"mgale": "mg", "csnell": "csn", "basesurv": "bases", "basechazard": "basec", "scores": "sc"}

SPEC = Command(
    "predict",
    title="Predictions and residuals",
    summary="Adds hazard ratios, baseline functions, residuals or measures of influence as new variables.",
    menu=PREDICTIONS,
    order=20,
    after=("stcox",),
    arguments=[NEW_VARIABLES],
    options=[
        OneOf(
            "statistic", "Statistic", STATISTICS | {"esr": "The same as scores"}, default="hr", shorts=_SHORTS
        ),
        Flag(
            "partial",
            "One value for each record, not each subject",
            help="Otherwise a subject's value is put on the record that ends last.",
            when=When("statistic", BY_SUBJECT),
        ),
        Flag("nooffset", "Leave out the offset", when=When("statistic", FROM_COEFFICIENTS)),
        Raw(
            "atfrailty",
            "At the frailty",
            help="After shared(): a number or a variable; with neither, each group's own estimate.",
            bare="its own estimate",
            when=When("statistic", BASELINES),
        ),
    ],
    if_in=True,
    help="""
| to see | use |
| --- | --- |
| a subject's hazard against the baseline | `hr`, `xb`, `stdp` |
| the shape in which a covariate should enter | `mgale` from a model without it, then `lowess` |
| subjects who fit badly | `deviance` |
| the fit as a whole | `csnell`, or `estat gofplot` |
| subjects who sway the estimates | `dfbeta` for each coefficient; `ldisplace` or `lmax` for all at once |
| effects that change with time | `scaledsch`, or `estat phtest` |

`scores`, `dfbeta`, `schoenfeld` and `scaledsch` make a variable for each estimated coefficient, so give a
stub such as `df*`. Schoenfeld residuals and `basehc` exist only for records that fail.

The baseline is a subject whose covariates and offset are all zero. If that is far from the data, such as an
age of 0, use `stcurve` instead.

`hr`, `xb` and `stdp` are given for every row that has the covariates; after `tvc()`, at the row's `_t`. The
others are given only for the rows of the fit, and not after `tvc()`.
""",
    examples=[
        *GBSG,
        "stcox i.hormon age nodes",
        "predict risk",
        "predict residual, deviance",
        "predict df*, dfbeta",
    ],
)
run = run_predict
