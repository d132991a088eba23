"""The options that say when events happened and what a model holds, worded once for all models."""

from dataclasses import replace

from engine.estimation.display_options import REPORTING
from engine.inference.request import Convergence
from engine.language.binding import Arguments
from engine.language.fields import Choice, Expression, Flag, Number, Raw, Switch, When
from engine.language.model_fields import vce_option
from engine.language.variable_fields import Terms, Variable, Variables

MODEL, MORE, TIME_VARYING = "Model", "Options", "Time varying"
INTERVALS, VISITS = When("layout", ("intervals",)), When("layout", ("visits",))


def layout_switch(unit: str) -> Switch:
    choices = {
        "intervals": f"One row for each {unit}, with the times between which the event happened",
        "visits": "One row for each visit, with its time and whether the event was found",
    }
    return Switch("layout", "The data have", choices, default="intervals", tab=MODEL)


INTERVAL = Variables(
    "interval",
    "Event-time interval",
    help="The event came after the lower end and by the upper end. Leave the upper end empty if it was never "
    "seen, and the lower end empty or 0 if it came before the first visit. Equal ends are an exact time.",
    kind="numeric",
    parts=("Last time without the event", "First time with the event"),
    required=True,
    when=INTERVALS,
    short="int",
    tab=MODEL,
)
SUBJECT = Variable(
    "id", "Subject ID", help="Rows with the same value are one subject's.", required=True, tab=MODEL
)
VISIT_OPTIONS = (
    Variable("time", "Time of the visit", kind="numeric", required=True, when=VISITS, tab=MODEL),
    Variable(
        "status",
        "Event found (1) or not (0)",
        help="Visits after a subject's first 1 are not used.",
        kind="binary",
        required=True,
        when=VISITS,
        short="stat",
        tab=MODEL,
    ),
    Choice(
        "tvcovimpute",
        "A covariate's value describes",
        {
            "previous": "That visit, and holds until the next",
            "nearright": "The time since the last visit",
            "nearleft": "That visit, its own result included (Stata's rule)",
            "nearest": "The time nearest to that visit",
            "first": "The whole study: use the first visit's",
        },
        help="For covariates that change. A blood test or a new prescription describes its visit. An answer "
        'to "since we last saw you, have you…" describes the time since the last one.',
        default="nearleft",
        preset="previous",
        when=VISITS,
        tab=MODEL,
    ),
    Flag(
        "statussysmissok",
        "Keep rows with no status, for their covariates",
        help="Such a row changes a subject's covariates but not the interval. Rows with .a to .z stay out.",
        when=VISITS,
        tab=MODEL,
    ),
)
STRATA = Variables(
    "strata",
    "Strata",
    help="Optional. Each stratum gets a baseline hazard of its own.",
    kind="grouping",
    short="st",
    tab=MODEL,
)
TVC = Terms(
    "tvc",
    "Covariates whose effect varies with time",
    help="Each is multiplied by the function of time, which also tests proportional hazards.",
    tab=TIME_VARYING,
)
TEXP = Expression(
    "texp", "Function of time", help="An expression in _t, such as ln(_t); _t if empty.", tab=TIME_VARYING
)
DECLARED = When("times", ("declared",))
DECLARED_OR_INTERVALS = (
    Switch(
        "times",
        "The event times are",
        {
            "declared": "Known, or censored at the last contact",
            "intervals": "Only known to lie in an interval",
        },
        default="declared",
        tab=MODEL,
    ),
    replace(INTERVAL, when=When("times", ("intervals",))),
)
COVARIATES = Terms("covariates", "Covariates", tab=MODEL)
OFFSET = Variable(
    "offset", "Offset", kind="numeric", help="A term whose coefficient is fixed at 1.", short="off", tab=MORE
)
NOLOG = Flag("nolog", "Hide the iteration log", tab=REPORTING)
LOG = Flag("log", "Show the iteration log", excludes=("nolog",), hidden=True)
NOCONSTANT = Flag("noconstant", "Leave out the constant", short="nocons", tab=MORE)
ROBUST_SPELLINGS = (
    Flag("robust", "The same as vce(robust)", short="r", excludes=("vce",), hidden=True),
    Variable("cluster", "The same as vce(cluster)", short="cl", excludes=("vce",), hidden=True),
)
VCE = vce_option(
    {"oim": "Observed information (OIM)", "robust": "Robust", "cluster": "Robust, by cluster"}, "oim"
)
_MAXIMIZATION = "Maximization"
MAXIMIZATION = (
    Number("iterate", "Most iterations", default=300, whole=True, minimum=0, short="iter", tab=_MAXIMIZATION),
    Number(
        "tolerance", "Tolerance for the coefficients", default=1e-6, minimum=0, short="tol", tab=_MAXIMIZATION
    ),
    Number(
        "ltolerance",
        "Tolerance for the log likelihood",
        default=1e-7,
        minimum=0,
        short="ltol",
        tab=_MAXIMIZATION,
    ),
    Number(
        "nrtolerance",
        "Tolerance for the scaled gradient",
        default=1e-5,
        positive=True,
        short="nrtol",
        tab=_MAXIMIZATION,
    ),
    Flag(
        "nonrtolerance",
        "Do not check the scaled gradient",
        excludes=("nrtolerance",),
        short="nonrtol",
        tab=_MAXIMIZATION,
    ),
    Raw(
        "from",
        "Starting values",
        short="f",
        help="As in age=0.1, or the name of a matrix.",
        tab=_MAXIMIZATION,
    ),
)


def convergence_of(call: Arguments) -> Convergence:
    """From the options in MAXIMIZATION."""
    gradient = None if call["nonrtolerance"] else call["nrtolerance"]
    return Convergence(call["iterate"], call["tolerance"], call["ltolerance"], gradient)
