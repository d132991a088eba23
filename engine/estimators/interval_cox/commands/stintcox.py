from dataclasses import replace

from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import (
    COVARIATES,
    INTERVAL,
    STRATA,
    SUBJECT,
    TEXP,
    TVC,
    VISIT_OPTIONS,
    VISITS,
    layout_switch,
)
from engine.covariates.time_function import TIME, TimeFunction
from engine.estimators.interval_cox.commands import _options as options
from engine.estimators.interval_cox.commands._runner import IntervalRunner
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.request import EventRequest
from engine.language.call import Call
from engine.language.fields import When
from engine.language.spec import Command

VARIANCES = {
    "opg": "Outer product of gradients (OPG)",
    "oim": "Observed information (OIM)",
    "robust": "Robust",
    "cluster": "Robust, by cluster",
}

SPEC = Command(
    "stintcox",
    title="Interval-censored Cox PH model",
    summary="Fits a Cox model when each event is known only to lie between two visits.",
    fits=IntervalModel,
    menu=REGRESSION_MODELS,
    order=10,
    arguments=[COVARIATES],
    options=[
        layout_switch("subject"),
        INTERVAL,
        replace(SUBJECT, when=VISITS),
        *VISIT_OPTIONS,
        STRATA,
        *options.BASELINE_OPTIONS,
        TVC,
        replace(TEXP, when=When("tvc")),
        replace(options.LRPHTEST, when=When("tvc")),
        options.variance_option(VARIANCES, "opg"),
        options.LRMODEL,
        *options.REPORT_OPTIONS,
        *options.EM_OPTIONS,
        *options.LOG_OPTIONS,
    ],
    replays=True,
    if_in=True,
    by="repeat",
    help="""
Use this model when subjects are examined from time to time, so that you know the last visit without the
event and the first with it, but not the day. It assumes no shape for the baseline hazard. A hazard ratio
above 1 means that the event tends to come sooner.

With one row for each subject, give the two ends of the interval:

| what is known | lower end | upper end |
| --- | --- | --- |
| between the visits at 4 and 9 | 4 | 9 |
| before the first visit, at 6 | 0 or empty | 6 |
| not by the last visit, at 13 | 13 | empty |
| exactly at 7 | 7 | 7 |

With one row for each visit, give the subject, the time and the result. Covariates may then change from visit
to visit: say what their values describe with `tvcovimpute()`. The dialog starts from `previous`, under which
a value never bears on an event that its own visit found. Times count from each subject's entry; the data need
no `stset`.

To check that a hazard ratio is constant, name its covariate under Time varying. `stintcox` alone shows the
last fit again, with other reporting options or another `vce()`.
""",
    examples=[
        "example ascites, clear",
        "stintcox i.treat age i.stage bili, interval(ltime rtime)",
        "stintcox, nohr vce(oim)",
        "stintcox i.treat bili, interval(ltime rtime) strata(stage) tvc(bili) texp(ln(_t))",
        "example biomarker, clear",
        "stintcox i.treat marker, id(id) time(time) status(status) tvcovimpute(previous)",
    ],
    stores=options.STORES,
)


class Stintcox(IntervalRunner):
    def events(self, call: Call) -> list[EventRequest]:
        time_function = TimeFunction.of(str(call.texts.get("texp", TIME)), call.scope)
        return [EventRequest(call["covariates"], call["tvc"], time_function, call["strata"])]


run = Stintcox()
