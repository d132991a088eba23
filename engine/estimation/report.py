"""A fit as output, and the phrases that the reports of all models share."""

from collections.abc import Iterable, Iterator

from engine.data.matrix import Matrix
from engine.errors import counted, listed
from engine.estimation.estimator import Report
from engine.inference.cautions import briefly
from engine.inference.coefficient_table import TableStyle, coefficient_table, inference_matrix
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient
from engine.output.result import Block, Methods, Note, warning
from engine.output.table import COUNT, P_VALUE, STATISTIC, Cell, Number
from engine.times.st.records import AMOUNT

CENSORING = {
    "N_unc": "Exact",
    "N_lc": "Left-censored",
    "N_rc": "Right-censored",
    "N_int": "Interval-censored",
}


def report_blocks(
    estimates: Estimates, report: Report, style: TableStyle, *, ratios: bool, header: bool
) -> tuple[list[Block], Matrix]:
    """The blocks to show, and r(table)."""
    shown = list(range(len(estimates.b)) if report.shown is None else report.shown)
    table, numbers = coefficient_table(
        estimates.subset(shown),
        style,
        ratio=estimates.ratio if ratios else "",
        plain_equations=estimates.model.plain_equations(),
        error_kind=str(estimates.stored.get("vcetype", "")),
        equation_titles=report.equation_titles,
        footnotes=[*_cluster_footnotes(estimates), *report.footnotes],
    )
    if report.rest_is_below:
        plain = estimates.model.plain_equations()
        as_ratio = [ratios and c.equation not in plain for c in estimates.coefficients]
        numbers = inference_matrix(estimates, style.level, as_ratio)
    blocks: list[Block] = [warning(caution) for caution in estimates.cautions]
    if header and estimates.header:
        blocks.append(estimates.header)
    if not estimates.coefficients:
        blocks.append(Note("The model has no covariates, only a baseline hazard."))
    else:
        blocks += [table] if shown else map(Note, table.footnotes)
    methods = Methods(" ".join([*report.methods, *briefly(estimates.cautions)]), report.references)
    return [*blocks, *report.below, methods], numbers


def likelihood_item(estimates: Estimates, number_format: str = "%12.5f") -> tuple[str, Cell]:
    is_robust = estimates.variance_request.is_robust
    return "Log pseudolikelihood" if is_robust else "Log likelihood", Number(
        estimates.number("ll"), number_format
    )


def chi_squared_items(kind: str, df: float, chi2: float, p: float) -> tuple[tuple[str, Cell], ...]:
    return (f"{kind} chi2({df:.0f})", Number(chi2, STATISTIC)), ("Prob > chi2", Number(p, P_VALUE))


def model_test_items(estimates: Estimates, kind: str = "") -> tuple[tuple[str, Cell], ...]:
    df, chi2, p = map(estimates.number, ("df_m", "chi2", "p"))
    return chi_squared_items(kind or str(estimates.e("chi2type")), df, chi2, p) if df else ()


def _cluster_footnotes(estimates: Estimates) -> Iterator[str]:
    if "clustvar" in estimates.stored:
        clusters = counted(round(estimates.number("N_clust")), "cluster")
        yield f"Standard errors allow for {clusters} in {estimates.e('clustvar')}."


def record_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    """The counts that head a model of stset data."""
    yield "Number of obs", Number(estimates.number("N"), COUNT)
    for name, label in (
        ("N_sub", "Number of subjects"),
        ("N_fail", "Number of failures"),
        ("risk", "Time at risk"),
    ):
        yield label, Number(estimates.number(name), AMOUNT)


def censoring_items(estimates: Estimates) -> Iterator[tuple[str, Cell]]:
    """The number of rows, and of each kind of row that occurs."""
    counts = {"N": "Number of obs", **CENSORING, "N_late": "Late entries"}
    return (
        (label, Number(count, COUNT)) for name, label in counts.items() if (count := estimates.number(name))
    )


def weighted_footnotes(estimates: Estimates) -> Iterator[str]:
    if estimates.model.has_scaling_weights():
        yield "The numbers of subjects and failures, and the time at risk, are weighted totals."


def sample_phrase(estimates: Estimates) -> str:
    """'686 subjects with 299 events'."""
    sample = f"{estimates.number('N_sub'):,.0f} subjects with {estimates.number('N_fail'):,.0f} events"
    if estimates.model.has_scaling_weights():
        return f"{estimates.number('N'):,.0f} records, which after weighting stand for {sample}"
    return sample


def censoring_phrase(estimates: Estimates) -> str:
    """'41 left-censored and 92 interval-censored'."""
    counts = {label.lower(): estimates.number(name) for name, label in CENSORING.items()}
    return listed([f"{count:,.0f} {label}" for label, count in counts.items() if count])


def covariate_sentences(
    main: Iterable[Coefficient], timed: Iterable[Coefficient] = (), time_function: str = ""
) -> Iterator[str]:
    if covariates := _headings(main):
        yield f"The covariates were {covariates}."
    if varying := _headings(timed):
        yield f"The log hazard ratio of {varying} varied linearly with {time_function.replace('_t', 'time')}."


def adjustment_sentences(offset: str, weight: str) -> Iterator[str]:
    if offset:
        yield f"{offset} was an offset."
    if weight:
        yield f"Records were weighted by {weight}."


def variance_sentence(estimates: Estimates, source: str = "", usual_cluster: str = "") -> str:
    source = source or (
        "a sandwich estimator" if estimates.variance_request.is_robust else "the observed information"
    )
    cluster = estimates.stored.get("clustvar", usual_cluster)
    return f"Standard errors came from {source}{f', clustered by {cluster}' if cluster else ''}."


def _headings(coefficients: Iterable[Coefficient]) -> str:
    return "; ".join(dict.fromkeys(coefficient.heading for coefficient in coefficients))
