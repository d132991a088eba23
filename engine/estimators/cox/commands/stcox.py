from dataclasses import replace

from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import (
    COVARIATES,
    LOG,
    MAXIMIZATION,
    MODEL,
    MORE,
    NOLOG,
    OFFSET,
    ROBUST_SPELLINGS,
    STRATA,
    TEXP,
    TVC,
    VCE,
    convergence_of,
)
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.covariates.time_function import TIME, TimeFunction
from engine.errors import Code, UserError
from engine.estimation.display_options import (
    COEFLEGEND,
    DISPLAY_OPTIONS,
    LEVEL,
    NOHEADER,
    NOHR,
    REPLAY_OPTIONS,
)
from engine.estimation.runner import Runner
from engine.estimation.starting_values import starting_values
from engine.estimation.variance import variance_request
from engine.estimators.cox.commands._fit_predictions import PREDICTION_OPTIONS, add_predictions_asked
from engine.estimators.cox.estimator import CoxEstimator
from engine.estimators.cox.model import CoxModel, cox_model
from engine.estimators.cox.request import TIES, CoxRequest
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Choice, Flag, OneOf, When
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.output.result import Note
from engine.session import Session
from engine.times.st.records import settings_note
from engine.times.st.settings import settings_of

_HR = Flag("hr", "Report hazard ratios, as is done anyway", excludes=("nohr",), hidden=True)

SPEC = Command(
    "stcox",
    title="Cox proportional hazards model",
    summary="Fits a Cox model when the time of each event is known.",
    fits=CoxModel,
    menu=REGRESSION_MODELS,
    order=20,
    needs_stset=True,
    arguments=[COVARIATES],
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
            tab=MORE,
        ),
        Choice(
            "frailty",
            "Distribution of the frailty",
            {"gamma": "Gamma"},
            when=When("shared"),
            short="fra",
            hidden=True,
        ),
        OFFSET,
        Flag("estimate", "Fit the model even with no covariates", short="est", tab=MORE),
        VCE,
        Flag(
            "noadjust",
            "Leave out the factor n/(n − 1) from a robust variance",
            short="noadj",
            tab="SE/Robust",
        ),
        *ROBUST_SPELLINGS,
        LEVEL,
        NOHR,
        _HR,
        NOHEADER,
        NOSHOW,
        *DISPLAY_OPTIONS,
        COEFLEGEND,
        NOLOG,
        LOG,
        *MAXIMIZATION,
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


class Stcox(Runner):
    replay_options = REPLAY_OPTIONS | {"hr", "noshow"}
    output_options = tuple(field.name for field in PREDICTION_OPTIONS)

    def request(self, session: Session, call: Call) -> CoxRequest:
        if call.is_replay and not (call["estimate"] or call["tvc"]):
            message = "Name the covariates. For a model with none, add the option estimate."
            raise UserError(message, Code.NO_ESTIMATES, field="covariates")
        st = settings_of(session.data)
        return CoxRequest(
            covariates=call["covariates"],
            timed=call["tvc"],
            variance=variance_request(call, st.weight_kind),
            start=starting_values(call["from"], session.state.named_values),
            convergence=convergence_of(call),
            st=st,
            time_function=TimeFunction.of(str(call.texts.get("texp", TIME)), call.scope),
            strata=call["strata"],
            offset=call["offset"] or "",
            shared=call["shared"] or "",
            ties=call["ties"],
        )

    def after_fit(self, session: Session, call: Call) -> list[Note]:
        return add_predictions_asked(session, call)

    def before_showing(self, session: Session, call: Call, estimates: Estimates) -> list[Note | None]:
        return [settings_note(cox_model(estimates).settings, call["noshow"])]


run = Stcox(CoxEstimator())
