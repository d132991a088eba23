from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import MODEL, STRATA, TEXP, TVC
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.covariates.time_function import TIME, TimeFunction
from engine.errors import Code, UserError
from engine.estimation.display_options import (
    COEFLEGEND,
    DISPLAY_OPTIONS,
    LEVEL,
    NOHEADER,
    NOHR,
    REPORTING,
    table_style,
)
from engine.estimation.iteration_log import IterationLog
from engine.estimation.starting_values import starting_values
from engine.estimators.cox.commands._fit_predictions import (
    PREDICTION_OPTIONS,
    add_predictions_asked,
    line_of_fit,
)
from engine.estimators.cox.estimation import TIES, Request, estimate
from engine.estimators.cox.model import CoxModel, cox_model
from engine.estimators.cox.report import report, with_header
from engine.estimators.cox.solver import Settings
from engine.inference.cautions import keeping_warnings
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Number, OneOf, Raw, When
from engine.language.model_fields import vce_option
from engine.language.spec import Command
from engine.language.variable_fields import Terms, Variable
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.st.records import settings_note

_MORE, _MAXIMIZATION = "Options", "Maximization"
_HR = Flag("hr", "Report hazard ratios, as is done anyway", excludes=("nohr",), hidden=True)
_REPORT_OPTIONS = (LEVEL, NOHR, _HR, NOHEADER, NOSHOW, *DISPLAY_OPTIONS, COEFLEGEND)

SPEC = Command(
    "stcox",
    title="Cox proportional hazards model",
    summary="Fits a Cox model when the time of each event is known.",
    fits=CoxModel,
    menu=REGRESSION_MODELS,
    order=20,
    needs_stset=True,
    arguments=[Terms("covariates", "Covariates", tab=MODEL)],
    options=[
        replace(STRATA, most=5),
        OneOf(
            "ties",
            "Tied event times",
            TIES,
            default="breslow",
            help="With many ties, Efron's method is closer to the exact ones than Breslow's.",
            tab=MODEL,
        ),
        replace(TVC, short="tv"),
        replace(TEXP, when=When("tvc")),
        Variable(
            "shared",
            "Shared frailty within",
            short="sh",
            help="Subjects with the same value, such as those of one family, share a random effect.",
            tab=_MORE,
        ),
        Choice(
            "frailty",
            "Distribution of the frailty",
            {"gamma": "Gamma"},
            when=When("shared"),
            short="fra",
            hidden=True,
        ),
        Variable(
            "offset", "Offset", kind="numeric", help="A term whose coefficient is fixed at 1.", tab=_MORE
        ),
        Flag("estimate", "Fit the model even with no covariates", short="est", tab=_MORE),
        vce_option(
            {"oim": "Observed information (OIM)", "robust": "Robust", "cluster": "Robust, by cluster"}, "oim"
        ),
        Flag(
            "noadjust",
            "Leave out the factor n/(n − 1) from a robust variance",
            short="noadj",
            tab="SE/Robust",
        ),
        Flag("robust", "The same as vce(robust)", short="r", excludes=("vce",), hidden=True),
        Variable("cluster", "The same as vce(cluster)", short="cl", excludes=("vce",), hidden=True),
        *_REPORT_OPTIONS,
        Flag("nolog", "Hide the iteration log", tab=REPORTING),
        Flag("log", "Show the iteration log", excludes=("nolog",), hidden=True),
        Number("iterate", "Most iterations", default=300, whole=True, minimum=0, tab=_MAXIMIZATION),
        Number("tolerance", "Tolerance for the coefficients", default=1e-6, minimum=0, tab=_MAXIMIZATION),
        Number("ltolerance", "Tolerance for the log likelihood", default=1e-7, minimum=0, tab=_MAXIMIZATION),
        Number(
            "nrtolerance", "Tolerance for the scaled gradient", default=1e-5, positive=True, tab=_MAXIMIZATION
        ),
        Flag(
            "nonrtolerance", "Do not check the scaled gradient", excludes=("nrtolerance",), tab=_MAXIMIZATION
        ),
        Raw(
            "from",
            "Starting values",
            short="f",
            help="As in age=0.1, or the name of a matrix.",
            tab=_MAXIMIZATION,
        ),
        *PREDICTION_OPTIONS,
    ],
    replays=True,
    if_in=True,
    by="repeat",
    help="""
Declare the time, the event and any weights with `stset` first. If events are known only to lie between two
visits, use `stintcox` instead. A hazard ratio above 1 means that the event tends to come sooner.

| when | use |
| --- | --- |
| a factor's effect is not of interest, or not proportional | `strata()` |
| an effect grows or fades with time | `tvc()`, with `texp()` |
| a covariate changes during follow-up | several rows a subject, and `id()` in `stset` |
| subjects come in groups | `vce(cluster)` for average effects, `shared()` for effects within a group |

Robust standard errors keep each subject's rows together. Sampling weights (pweights) always get them.
Efron's and the exact partial method take no weights, and the exact methods take neither `tvc()` nor robust
standard errors. A shared frailty cannot go with strata, weights, delayed entry or gaps.

After the fit, check that the hazard ratios are constant with `estat phtest`. `stcox` alone shows the last fit
again, and `stcox, estimate` fits the model with no covariates.
""",
    examples=[
        *GBSG,
        "stcox i.hormon age i.grade nodes",
        "stcox, nohr",
        "stcox i.hormon nodes, strata(grade) efron vce(robust)",
        "stcox i.hormon pgr, tvc(pgr) texp(ln(_t))",
    ],
    stores={
        "e(N), e(N_sub), e(N_fail), e(risk)": "numbers of records, subjects and failures; time at risk",
        "e(b), e(V), e(k), e(rank), e(sample)": "coefficients, variance, number and rank; the rows used",
        "e(ll), e(ll_0), e(r2_p), e(crittype)": "log likelihood; without covariates; pseudo-R²; its kind",
        "e(chi2), e(df_m), e(p), e(chi2type)": "the model test",
        "e(converged), e(ic)": "1 if converged; number of iterations",
        "e(vce), e(vcetype), e(clustvar), e(N_clust)": "the type of standard error, and its clusters",
        "e(V_modelbased)": "the inverse information, after a robust fit",
        "e(theta), e(se_theta)": "variance of the frailty, and its standard error",
        "e(ll_c), e(chi2_c), e(p_c)": "log likelihood without frailty, and the test against it",
        "e(N_g), e(g_min), e(g_avg), e(g_max)": "number and sizes of the frailty groups",
        "e(cmd), e(cmd2), e(cmdline), e(title), e(depvar), e(t0)": "the command, title and time variables",
        "e(ties), e(method), e(strata), e(offset), e(shared), e(tvc), e(texp), e(wtype), e(wexp)": "as given",
        "e(properties), e(marginsok)": "what postestimation may do",
        "r(table)": "the table's numbers",
    },
    refused={"forceshared": "With delayed entry or gaps, use vce(cluster) in place of shared()."},
)


def run(session: Session, call: Call) -> Result:
    if call.is_replay and not (call["estimate"] or call["tvc"]):
        return _replay(session, call)
    log = IterationLog(session, every=0 if call["nolog"] else 1)
    estimates, notes = estimate(session.data, _request(session, call), log)
    session.estimates = with_header(keeping_warnings(estimates, notes))
    return _shown(session, call, [*notes, *add_predictions_asked(session, call)])


def _replay(session: Session, call: Call) -> Result:
    reporting = {field.name for field in _REPORT_OPTIONS}
    last = session.state.estimates
    if last is None or last.command != "stcox" or call.texts.keys() - reporting:
        raise UserError(
            "Name the covariates. For a model with none, add the option estimate.",
            Code.NO_ESTIMATES,
            field="covariates",
        )
    return _shown(session, call, [])


def _request(session: Session, call: Call) -> Request:
    cluster = call["vce"]["cluster"] or call["cluster"] or ""
    kind = call["vce"]["kind"] if call.given("vce") else "robust" * call["robust"]
    gradient = None if call["nonrtolerance"] else call["nrtolerance"]
    initial = partial(starting_values, call["from"], matrices=session.state.named_values)
    return Request(
        call.rows,
        call["covariates"],
        line_of_fit(call),
        tvc=call["tvc"],
        time_function=TimeFunction.of(str(call.texts.get("texp", TIME)), call.scope),
        strata=call["strata"],
        offset=call["offset"] or "",
        shared=call["shared"] or "",
        ties=call["ties"],
        vce="cluster" if cluster else kind,
        cluster=cluster,
        adjust=not call["noadjust"],
        settings=Settings(call["iterate"], call["tolerance"], call["ltolerance"], gradient),
        initial=initial if call["from"] else None,
    )


def _shown(session: Session, call: Call, notes: Sequence[Note]) -> Result:
    estimates, style = session.estimates, table_style(call, session)
    blocks, table = report(estimates, style, ratios=not call["nohr"], header=not call["noheader"])
    shown = settings_note(cox_model(estimates).settings, call["noshow"])
    return Result(shown, *notes, *blocks, returned={"table": table, "level": style.level})
