"""The options that say when events happened and what a model holds, worded once for all models."""

from engine.language.fields import Choice, Expression, Flag, Switch, When
from engine.language.variable_fields import Terms, Variable, Variables

MODEL, TIME_VARYING = "Model", "Time varying"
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
