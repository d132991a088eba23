"""How a fit of stcox is shown."""

from collections.abc import Iterator

from engine.errors import listed
from engine.estimation.estimator import Report
from engine.estimation.few_clusters import FEW_GROUPS
from engine.estimation.report import (
    adjustment_sentences,
    covariate_sentences,
    likelihood_item,
    model_test_items,
    record_items,
    sample_phrase,
    variance_sentence,
    weighted_footnotes,
)
from engine.estimators.cox.model import cox_model
from engine.estimators.cox.request import TIES
from engine.inference.estimates import Estimates
from engine.output.table import COUNT, ESTIMATE, P_VALUE, STATISTIC, Cell, Facts, Number

THERNEAU_GRAMBSCH = (
    "Therneau TM, Grambsch PM. Modeling Survival Data: Extending the Cox Model. New York: Springer; 2000."
)
_COX = "Cox DR. Regression models and life-tables. J R Stat Soc B 1972;34:187–220."
_TIES = {
    "breslow": "Breslow's method",
    "efron": "Efron's method",
    "exactm": "the exact marginal likelihood",
    "exactp": "the exact partial likelihood",
}


def report(estimates: Estimates) -> Report:
    terms = cox_model(estimates).terms
    return Report(
        methods=list(_methods(estimates)),
        references=(_COX, THERNEAU_GRAMBSCH) if terms.shared else (_COX,),
        footnotes=list(_footnotes(estimates)),
        equation_titles={"tvc": f"tvc (multiplied by {terms.time_function.text})"},
        below=[_frailty_facts(estimates)] if terms.shared else [],
    )


def header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    terms = cox_model(estimates).terms
    yield from record_items(estimates)
    yield "Tied failures", TIES[terms.ties]
    yield from (item for item in (("Strata", " ".join(terms.strata)), ("Offset", terms.offset)) if item[1])
    yield likelihood_item(estimates, "%12.6f")
    yield from model_test_items(estimates)


def _frailty_facts(estimates: Estimates) -> Facts:
    number = estimates.number
    items: list[tuple[str, Cell]] = [
        ("Number of groups", Number(number("N_g"), COUNT)),
        (
            "Records in a group",
            f"{number('g_min'):,.0f} to {number('g_max'):,.0f}, mean {number('g_avg'):,.1f}",
        ),
        ("Variance (theta)", Number(number("theta"), ESTIMATE)),
        (
            "Std. err.",
            Number(number("se_theta"), ESTIMATE) if number("theta") else "none: theta is at its limit",
        ),
        ("LR test of theta = 0, chibar2(01)", Number(number("chi2_c"), STATISTIC)),
        ("Prob ≥ chibar2", Number(number("p_c"), P_VALUE)),
    ]
    return Facts(f"Gamma frailty shared within {estimates.e('shared')}", tuple(items))


def _footnotes(estimates: Estimates) -> Iterator[str]:
    yield from weighted_footnotes(estimates)
    if cox_model(estimates).terms.shared:
        yield "Effects compare subjects of equal frailty. Standard errors take theta as known."
        if (groups := estimates.number("N_g")) < FEW_GROUPS:
            yield f"With only {groups:.0f} groups, theta and its test are rough."


def _methods(estimates: Estimates) -> Iterator[str]:
    model = cox_model(estimates)
    terms = model.terms
    yield (
        f"A Cox proportional hazards model (Cox 1972) was fitted to {sample_phrase(estimates)}, "
        f"using {_TIES[terms.ties]} for tied times."
    )
    yield from covariate_sentences(terms.main.free, terms.timed.free, terms.time_function.text)
    if terms.strata:
        yield f"The baseline hazard was stratified by {listed(terms.strata)}."
    yield from adjustment_sentences(terms.offset, model.settings.weight)
    if terms.shared:
        yield (
            f"A gamma frailty was shared within {terms.shared} and estimated by penalised partial "
            "likelihood (Therneau and Grambsch 2000)."
        )
    if estimates.variance_request.is_robust:
        yield variance_sentence(estimates)
