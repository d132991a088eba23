"""How a fit of stcox is shown."""

from collections.abc import Iterator
from dataclasses import replace

from engine.data.matrix import Matrix
from engine.errors import listed
from engine.estimation.few_clusters import FEW_GROUPS
from engine.estimation.reporting import (
    NO_COVARIATES,
    cluster_footnotes,
    covariate_sentences,
    model_test_items,
    opening_blocks,
    variance_sentence,
)
from engine.estimators.cox.estimation import TIES
from engine.estimators.cox.model import cox_model
from engine.inference.cautions import briefly
from engine.inference.coefficient_table import TableStyle, coefficient_table
from engine.inference.estimates import Estimates
from engine.output.result import Block, Methods
from engine.output.table import COUNT, ESTIMATE, P_VALUE, STATISTIC, Cell, Facts, Number
from engine.postestimation.comparison import has_weighted_counts
from engine.times.st.records import AMOUNT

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


def with_header(estimates: Estimates) -> Estimates:
    return replace(estimates, header=Facts(estimates.title, tuple(_header_items(estimates))))


def report(
    estimates: Estimates, style: TableStyle, *, ratios: bool, header: bool
) -> tuple[list[Block], Matrix]:
    """The blocks to show, and r(table)."""
    table, numbers = coefficient_table(
        estimates.coefficients,
        estimates.b,
        estimates.V,
        style,
        ratio=estimates.ratio if ratios else "",
        error_kind=str(estimates.e("vcetype")),
        equation_titles={"tvc": f"tvc (multiplied by {estimates.stored.get('texp')})"},
        footnotes=list(_footnotes(estimates)),
    )
    blocks = [*opening_blocks(estimates, header=header), table if estimates.coefficients else NO_COVARIATES]
    if "theta" in estimates.stored:
        blocks.append(_frailty_facts(estimates))
    return [*blocks, _methods(estimates)], numbers


def _header_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    stored, number = estimates.stored, estimates.number
    yield "Number of obs", Number(number("N"), COUNT)
    yield "Number of subjects", Number(number("N_sub"), AMOUNT)
    yield "Number of failures", Number(number("N_fail"), AMOUNT)
    yield "Time at risk", Number(number("risk"), AMOUNT)
    yield "Tied failures", TIES[str(stored["ties"])]
    yield from ((name.title(), str(stored[name])) for name in ("strata", "offset") if name in stored)
    yield str(stored["crittype"]).capitalize(), Number(number("ll"), "%12.6f")
    yield from model_test_items(estimates, str(estimates.e("chi2type")))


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
    yield from cluster_footnotes(estimates)
    if has_weighted_counts(estimates):
        yield "The numbers of subjects and failures, and the time at risk, are weighted totals."
    if "theta" in estimates.stored:
        yield "Effects compare subjects of equal frailty. Standard errors take theta as known."
        if (groups := estimates.number("N_g")) < FEW_GROUPS:
            yield f"With only {groups:.0f} groups, theta and its test are rough."


def _methods(estimates: Estimates) -> Methods:
    terms, stored, number = cox_model(estimates).terms, estimates.stored, estimates.number
    sample = f"{number('N_sub'):,.0f} subjects with {number('N_fail'):,.0f} events"
    if has_weighted_counts(estimates):
        sample = f"{number('N'):,.0f} records, which after weighting stand for {sample}"
    sentences = [
        f"A Cox proportional hazards model (Cox 1972) was fitted to {sample}, "
        f"using {_TIES[terms.ties]} for tied times."
    ]
    sentences += covariate_sentences(terms.main.free, terms.timed.free, terms.time_function.text)
    optional = {
        "strata": f"The baseline hazard was stratified by {listed(terms.strata)}.",
        "offset": f"{terms.offset} was an offset.",
        "wtype": f"Records were weighted by {cox_model(estimates).settings.weight}.",
        "shared": f"A gamma frailty was shared within {terms.shared} and estimated by penalised partial "
        "likelihood (Therneau and Grambsch 2000).",
    }
    sentences += [sentence for name, sentence in optional.items() if name in stored]
    if stored["vce"] != "oim":
        sentences.append(variance_sentence(estimates, "a sandwich estimator"))
    references = (_COX, THERNEAU_GRAMBSCH) if terms.shared else (_COX,)
    return Methods(" ".join([*sentences, *briefly(estimates.cautions)]), references)
