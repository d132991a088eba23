"""Standard errors that rest on too few clusters or frailty groups, after any model.

The limits come from tests/simulations/few_clusters.py; docs/methods/cox.md has its figures.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from engine.data.dataset import Dataset
from engine.errors import listed
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient
from engine.numerics.leverage import Leverage
from engine.output.result import Note, Remedy, warning

FEW_CLUSTERS = 16
FEW_EFFECTIVE = 8.0
FEW_GROUPS = 16
LEAST_WITHIN = 0.2  # Of a covariate's variance, for a comparison within clusters to be worth making.
MOST_ALONE = 0.05  # Of the subjects.
LARGE_CLUSTER = 50  # In subjects.
_HARM = "p-values can be far too small and confidence intervals too narrow"
_DESCRIPTIVE = "Report the number of clusters, and treat the results as descriptive."
_WITHIN = "in place of the clustering, which compares subjects within each cluster."
_NOT_ROBUST = dict.fromkeys(("vce", "cluster", "robust", "noadjust"), "")


class ClusterTerm(Enum):
    CONDITIONAL_STRATA = auto()  # A stratum's baseline drops out of the likelihood, so it may be small.
    ESTIMATED_STRATA = auto()
    COVARIATE = auto()


@dataclass(frozen=True, eq=False)
class Clustering:
    units: float
    covariates: Sequence[Coefficient]  # Those of the columns of `outcomes`, one outcome after another.
    outcomes: Sequence[Leverage]
    is_sampled: bool


def few_clusters_warning(
    clustering: Clustering, estimates: Estimates, data: Dataset, term: ClusterTerm
) -> Note | None:
    assert estimates.request is not None
    units, name = round(clustering.units), estimates.request.variance.cluster
    noun = f"clusters in {name}" if name else "subjects"
    estimated = np.array([c.status == "estimated" for c in clustering.covariates], bool)
    if units < FEW_CLUSTERS or units <= estimated.sum():
        size = f" for {estimated.sum()} coefficients" if units >= FEW_CLUSTERS else ""
        problem = f"only {units:,} {noun}{size}"
    else:
        effective = np.concatenate([outcome.effective_clusters() for outcome in clustering.outcomes])
        if not (few := (effective < FEW_EFFECTIVE) & estimated).any():
            return None
        names = _named(clustering.covariates, few)
        problem = f"as few as {effective[few].min():.0f} of the {units:,} {noun} for {names}"
    advice = _on_clusters(clustering, estimates, data, term) if name else _on_subjects(clustering)
    return warning(f"Robust standard errors rest on {problem}, so {_HARM}. {advice.text}", *advice.remedies)


def frailty_cautions(coefficients: Sequence[Coefficient], event: Leverage) -> tuple[str, ...]:
    """The errors take theta as known. That matters only for a covariate that compares whole groups."""
    assert event.clusters is not None
    groups = int(event.clusters.max()) + 1
    between = (event.shares_within() < LEAST_WITHIN) & [c.status == "estimated" for c in coefficients]
    if groups >= FEW_GROUPS:
        between &= event.effective_clusters() < FEW_EFFECTIVE
    text = (
        f"The effect of {_named(coefficients, between)} rests on comparing few frailty groups (there are "
        f"{groups:,} in all), so {_HARM}. Report the number of groups, and treat that effect as descriptive."
    )
    return (text,) if between.any() else ()


def _on_subjects(clustering: Clustering) -> Note:
    first, *others = clustering.outcomes
    if others or clustering.is_sampled or first.has_repeated_events:
        return warning("Treat the results as descriptive.")
    remedy = Remedy("Use the model's errors", rerun=_NOT_ROBUST | {"vce": "oim"})
    return warning("Use vce(oim), whose errors come from the model.", remedy)


def _on_clusters(clustering: Clustering, estimates: Estimates, data: Dataset, term: ClusterTerm) -> Note:
    assert estimates.request is not None
    outcomes, name = clustering.outcomes, estimates.request.variance.cluster
    between = np.concatenate([outcome.shares_within() for outcome in outcomes]) < LEAST_WITHIN
    if between.any():
        return warning(
            f"Most of the variation in {_named(clustering.covariates, between)} is between clusters, so "
            f"strata cannot stand in for them. {_DESCRIPTIVE}"
        )
    if not (clustering.covariates and all(_can_enter(one, clustering.units, term) for one in outcomes)):
        return warning(_DESCRIPTIVE)
    # Subjects with repeated events are clusters too, so their refit keeps robust errors.
    repeated = len(outcomes) == 1 and outcomes[0].has_repeated_events
    errors = _NOT_ROBUST | {"vce": "robust" if repeated else ""}
    if term is not ClusterTerm.COVARIATE:
        first, *others = (outcome.strata for outcome in estimates.model.outcomes())
        strata = dict.fromkeys([*(common for common in first if all(common in own for own in others)), name])
        remedy = Remedy(f"Stratify by {name}", rerun=errors | {"strata": " ".join(strata)})
        return warning(f"Use strata({name}) {_WITHIN}", remedy)
    if not data[name].is_text:
        codes = data.numbers(name)[data.positions_of(estimates.sample.row_ids)]
        if (codes != np.abs(np.floor(codes))).any():
            return warning(_DESCRIPTIVE)
    covariates = " ".join([*map(str, estimates.request.covariates), f"i.{name}"])
    remedy = Remedy(f"Adjust for {name}", rerun=errors | {"covariates": covariates})
    return warning(f"Add i.{name} to the covariates {_WITHIN}", remedy)


def _can_enter(outcome: Leverage, units: float, term: ClusterTerm) -> bool:
    """Whether each cluster can have a baseline or a level of its own without biasing the other effects."""
    assert outcome.clusters is not None
    sizes = np.bincount(outcome.clusters)
    if (sizes[outcome.clusters] == 1).mean() > MOST_ALONE:  # They would be compared with nobody.
        return False
    if term is ClusterTerm.CONDITIONAL_STRATA:
        return outcome.subject_count >= 2 * units
    if term is ClusterTerm.COVARIATE and not np.bincount(outcome.clusters, outcome.events).all():
        return False  # A cluster with no event would have no finite coefficient.
    return outcome.subject_count / len(sizes) >= min(LARGE_CLUSTER, 2 * len(sizes))


def _named(coefficients: Sequence[Coefficient], chosen: Sequence[bool] | np.ndarray) -> str:
    return listed([c.full_name for c, flag in zip(coefficients, chosen, strict=True) if flag])
