"""What can be asked of a Cox model, and the choices that exclude each other."""

from dataclasses import dataclass, field, replace

from engine.covariates.time_function import TimeFunction
from engine.errors import UserError
from engine.estimation.format_1 import had_option, recovered_terms
from engine.estimators.cox.model import cox_model
from engine.inference.estimates import Estimates
from engine.inference.request import Request
from engine.language.terms import variables_of
from engine.times.st.settings import StSettings

TIES = {"breslow": "Breslow", "efron": "Efron", "exactm": "Exact marginal", "exactp": "Exact partial"}
UNWEIGHTED_TIES = ("efron", "exactp")


@dataclass(frozen=True, kw_only=True)
class CoxRequest(Request):
    st: StSettings
    time_function: TimeFunction = field(default_factory=TimeFunction)
    strata: tuple[str, ...] = ()
    offset: str = ""
    shared: str = ""
    ties: str = "breslow"

    @property
    def variables(self) -> tuple[str, ...]:
        others = filter(None, (*self.strata, self.offset, self.shared, self.variance.cluster))
        return tuple(dict.fromkeys((*variables_of(self.covariates + self.timed), *others)))

    def check(self) -> None:
        ties, weights, robust = self.ties, self.st.weight_kind, self.variance.is_robust
        exact = ties.startswith("exact")
        sandwich = (
            "pweights, which need robust standard errors"
            if weights == "pweight"
            else "robust standard errors"
        )
        refusals: list[tuple[object, str, str]] = [
            (
                weights and ties in UNWEIGHTED_TIES,
                "ties",
                f"{ties} cannot be used with weights: it counts the tied failures one by one. Use breslow.",
            ),
            (exact and robust, "ties", f"{ties} cannot be used with {sandwich}: it has no score residuals."),
            (
                exact and self.timed,
                "ties",
                f"{ties} cannot be used with tvc(). Use efron, or stsplit, at(failures).",
            ),
            (
                weights == "pweight" and not robust,
                "vce",
                "pweights need robust standard errors, not vce(oim).",
            ),
            (not (self.variance.adjust or robust), "noadjust", "noadjust is for robust standard errors."),
        ]
        rivals = {"weights": weights, ties: exact, "strata()": self.strata, "robust standard errors": robust}
        why = (
            "its likelihood is for unweighted groups with one baseline hazard, and Breslow's or Efron's ties"
        )
        refusals += [
            (self.shared and used, "shared", f"shared() cannot be used with {name}: {why}.")
            for name, used in rivals.items()
        ]
        for refused, field_name, message in refusals:
            if refused:
                raise UserError(message, field=field_name)


def recovered_request(estimates: Estimates) -> CoxRequest:
    """The request of a fit of format 1."""
    model = cox_model(estimates)
    terms = model.terms
    return CoxRequest(
        covariates=recovered_terms(terms.main),
        timed=recovered_terms(terms.timed),
        variance=replace(estimates.variance_request, adjust=not had_option(estimates, "noa")),
        shares_references=False,
        st=model.settings,
        time_function=terms.time_function,
        strata=terms.strata,
        offset=terms.offset,
        shared=terms.shared,
        ties=terms.ties,
    )
