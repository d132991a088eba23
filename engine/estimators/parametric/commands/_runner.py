"""The options that streg and stintreg share, and how they are read."""

from abc import abstractmethod
from dataclasses import dataclass, field

from engine.commands.shared.model_options import (
    LOG,
    MAXIMIZATION,
    MODEL,
    NOCONSTANT,
    NOLOG,
    OFFSET,
    ROBUST_SPELLINGS,
    VCE,
    convergence_of,
)
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimation.display_options import (
    COEFLEGEND,
    DISPLAY_OPTIONS,
    LEVEL,
    NOHEADER,
    REPLAY_OPTIONS,
    REPORTING,
)
from engine.estimation.runner import Runner
from engine.estimation.starting_values import starting_values
from engine.estimation.variance import variance_request
from engine.estimators.parametric.estimator import ParametricEstimator
from engine.estimators.parametric.form import NAMES, capitalised
from engine.estimators.parametric.model import DistributionModel, form_of
from engine.estimators.parametric.request import ParametricRequest
from engine.estimators.parametric.solver import DISTRIBUTIONS
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Choice, Flag, OneOf
from engine.language.variable_fields import Terms, Variable
from engine.output.result import Note
from engine.session import Session
from engine.times.timing import Timing

_SHAPE = "Strata and shape"
_LAST = "distribution"  # In State.handed_on.
_OTHER_NAMES = {"lnormal": "lognormal", "llogistic": "loglogistic"}


@dataclass(frozen=True)
class DistributionName(Choice):
    def parse(self, text: str, data: Dataset) -> str:
        other = (
            name for spelling, name in _OTHER_NAMES.items() if len(text) > 1 and spelling.startswith(text)
        )
        return next(other, "") or super().parse(text, data)


DISTRIBUTION = DistributionName(
    "distribution",
    "Distribution",
    {key: capitalised(name) for key, name in NAMES.items()},
    help="To choose one, use Compare distributions.",
    shorts={
        "exponential": "e",
        "weibull": "w",
        "gompertz": "gom",
        "lognormal": "logn",
        "loglogistic": "logl",
        "ggamma": "ggam",
    },
    preset="weibull",
    unchosen="The one last used",
    short="d",
    tab=MODEL,
)
OPTIONS = (
    DISTRIBUTION,
    Flag(
        "time",
        "Exponential or Weibull: give effects on time, not on the hazard",
        help="A choice for the exponential and the Weibull. The Gompertz has effects on the hazard only, and "
        "the others on time only.",
        tab=MODEL,
    ),
    Variable(
        "strata",
        "Stratum",
        kind="grouping",
        help="Each of its values gets its own constant and shape.",
        short="st",
        tab=_SHAPE,
    ),
    Terms(
        "ancillary",
        "Covariates of the shape or scale",
        help="Those of the first ancillary parameter.",
        short="anc",
        tab=_SHAPE,
    ),
    Terms("anc2", "Covariates of the generalised gamma's kappa", tab=_SHAPE),
    OFFSET,
    NOCONSTANT,
    VCE,
    *ROBUST_SPELLINGS,
    OneOf(
        "effects",
        "Report",
        {"eform": "Hazard ratios or time ratios", "nohr": "Coefficients"},
        unchosen="As Stata does",
        preset="eform",
        tab=REPORTING,
    ),
    Flag("tratio", "Report time ratios; implies time", short="tr", excludes=("effects",), hidden=True),
    Flag(
        "hr", "Report hazard ratios, as is done anyway", excludes=("effects", "tratio", "time"), hidden=True
    ),
    LEVEL,
    NOHEADER,
    *DISPLAY_OPTIONS,
    COEFLEGEND,
    NOLOG,
    LOG,
    *MAXIMIZATION,
)
TABLE_OF_DISTRIBUTIONS = """
| distribution | its hazard | effects are on |
| --- | --- | --- |
| `exponential` | is constant | the hazard; or time, with `time` |
| `weibull` | rises or falls as a power of time | the hazard; or time, with `time` |
| `gompertz` | rises or falls exponentially | the hazard |
| `lognormal` | rises and then falls | time |
| `loglogistic` | falls, or rises and then falls | time |
| `ggamma` | takes any of the Weibull's and lognormal's shapes, and more | time |

A hazard ratio above 1 means that the event comes sooner. A time ratio above 1 means that it comes later: 2
doubles the median and every other centile. Typed, a model of time shows coefficients, unless you add `tratio`
or `eform`. To choose a distribution use `stcompare`, and check it with `estat gofplot`.

`ancillary()` lets the shape or scale depend on covariates. `strata()` puts a categorical variable into every
equation. The log likelihood is that of log time, so AIC can be compared with that of `stpm`.
"""
STORES = {
    "e(b), e(V), e(k), e(k_eq), e(k_aux), e(rank), e(sample)": "coefficients, variance, sizes; rows used",
    "e(ll), e(ll_0)": "log likelihood; with no covariates in the main equation",
    "e(chi2), e(df_m), e(p), e(chi2type)": "the test of the main equation's covariates",
    "e(aux_p), e(sigma), e(gamma), e(kappa)": "each ancillary parameter that has no covariates",
    "e(distribution), e(frm2)": "the distribution; hazard or time",
    "e(converged), e(ic)": "1 if converged; number of iterations",
    "e(vce), e(vcetype), e(clustvar), e(N_clust)": "the type of standard error, and its clusters",
    "e(V_modelbased)": "the inverse information, after a robust fit",
    "e(cmd), e(cmd2), e(cmdline), e(title), e(depvar), e(strata), e(offset), e(wtype), e(wexp)": "as given",
    "r(table)": "the table's numbers",
}
REFUSED = {"constraints": "Use offset() for a coefficient that is known, and test or lincom for the others."}


@dataclass(frozen=True)
class ParametricRunner(Runner):
    estimator: ParametricEstimator = field(default_factory=ParametricEstimator)
    replay_options = REPLAY_OPTIONS | {"effects", "tratio", "hr", "noshow"}

    @abstractmethod
    def timing(self, call: Call) -> Timing: ...

    def request(self, session: Session, call: Call) -> ParametricRequest:
        timing, distribution = self.timing(call), _distribution(session, call)
        family, name = DISTRIBUTIONS[distribution], NAMES[distribution]
        metric = "time" if call["time"] or call["tratio"] else family.metrics[0]
        if metric not in family.metrics:
            option = "time" if call["time"] else "tratio"
            message = f"The {name} model has effects on the hazard only. Leave out {option}."
            raise UserError(message, field=option)
        equations = ("ancillary", "anc2")
        if extra := [option for option in equations[len(family.ancillary) :] if call[option]]:
            has = "only one ancillary parameter" if family.ancillary else "no ancillary parameter"
            raise UserError(f"{extra[0]}() cannot be used: the {name} model has {has}.", field=extra[0])
        variance = variance_request(call, timing.weight_kind)
        if timing.weight_kind == "pweight" and not variance.is_robust:
            raise UserError("pweights need robust standard errors, not vce(oim).", field="vce")
        return ParametricRequest(
            covariates=call["covariates"],
            variance=variance,
            start=starting_values(call["from"], session.state.named_values),
            convergence=convergence_of(call),
            timing=timing,
            distribution=distribution,
            metric=metric,
            ancillary=tuple(call[option] for option in equations[: len(family.ancillary)]),
            stratum=call["strata"] or "",
            offset=call["offset"] or "",
            constant=not call["noconstant"],
        )

    def shows_ratios(self, call: Call, estimates: Estimates) -> bool:
        is_of_time = form_of(estimates).metric == "time"
        if call["hr"] if is_of_time else call["tratio"]:
            kind = "time, and has no hazard" if is_of_time else "the hazard, and has no time"
            raise UserError(
                f"This model is of {kind} ratios. Use eform for the ratios that it has.", Code.WRONG_MODEL
            )
        return call["effects"] == "eform" or call["tratio"] or not (is_of_time or call["effects"])

    def after_fit(self, session: Session, call: Call) -> list[Note]:
        distribution = form_of(session.estimates).distribution
        session.update(handed_on={**session.state.handed_on, _LAST: distribution})
        return (
            []
            if call["distribution"]
            else [Note(f"The distribution is the one last used: {NAMES[distribution]}.")]
        )


def baselines(options: str = "") -> dict[str, tuple[str, str]]:
    return {key: (capitalised(name), f"distribution({key}) {options}".strip()) for key, name in NAMES.items()}


def _distribution(session: Session, call: Call) -> str:
    last = session.state.estimates
    current = last.model.form.distribution if last and isinstance(last.model, DistributionModel) else None
    if chosen := call["distribution"] or current or session.state.handed_on.get(_LAST):
        return chosen
    raise UserError("Choose a distribution, as in distribution(weibull).", field="distribution")
