"""What the reports of all the models word alike."""

from collections.abc import Iterable, Iterator

from engine.errors import counted, listed
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient
from engine.output.result import Block, Note
from engine.output.table import P_VALUE, STATISTIC, Cell, Number

CENSORING = {
    "N_unc": "Exact",
    "N_lc": "Left-censored",
    "N_rc": "Right-censored",
    "N_int": "Interval-censored",
}
NO_COVARIATES = Note("The model has no covariates, only a baseline hazard.")


def opening_blocks(estimates: Estimates, *, header: bool) -> list[Block]:
    warnings = [Note(caution, "warning") for caution in estimates.cautions]
    return [*warnings, *([estimates.header] if header and estimates.header else [])]


def chi_squared_items(kind: str, df: float, chi2: float, p: float) -> tuple[tuple[str, Cell], ...]:
    return (f"{kind} chi2({df:.0f})", Number(chi2, STATISTIC)), ("Prob > chi2", Number(p, P_VALUE))


def model_test_items(estimates: Estimates, kind: str) -> tuple[tuple[str, Cell], ...]:
    df, chi2, p = map(estimates.number, ("df_m", "chi2", "p"))
    return chi_squared_items(kind, df, chi2, p) if df else ()


def cluster_footnotes(estimates: Estimates) -> Iterator[str]:
    if "clustvar" in estimates.stored:
        clusters = counted(round(estimates.number("N_clust")), "cluster")
        yield f"Standard errors allow for {clusters} in {estimates.e('clustvar')}."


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


def variance_sentence(estimates: Estimates, source: str, usual_cluster: str = "") -> str:
    cluster = estimates.stored.get("clustvar", usual_cluster)
    return f"Standard errors came from {source}{f', clustered by {cluster}' if cluster else ''}."


def _headings(coefficients: Iterable[Coefficient]) -> str:
    return "; ".join(dict.fromkeys(coefficient.heading for coefficient in coefficients))
