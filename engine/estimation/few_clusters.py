"""Standard errors that rest on too few clusters or frailty groups, after any model.

The limits come from tests/simulations/few_clusters.py; docs/methods/cox.md has its figures.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import listed
from engine.estimation.refitting import rewritten, typed_fields
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient
from engine.language.syntax import Typed
from engine.numerics.leverage import Leverage
from engine.output.result import Note, Remedy, warning

FEW_CLUSTERS = 16
FEW_EFFECTIVE = 8.0
FEW_GROUPS = 16
LEAST_WITHIN = 0.2  # Of a covariate's variance, for a comparison within clusters to be worth making.
MOST_ALONE = 0.05  # Of the subjects.
LARGE_CLUSTER = 50  # In subjects.
OPENING = "Robust standard errors rest on"
_HARM = "p-values can be far too small and confidence intervals too narrow"
_STRATIFY = "Use strata({}) in place of the clustering, which compares subjects within each cluster."
_ADJUST = (
    "Add i.{} to the covariates in place of the clustering, which compares subjects within each cluster."
)
_UNCLUSTERED = "Use vce(oim), whose errors come from the model."


@dataclass(frozen=True)
class Clustering:
    """The units of a robust variance, and what could stand in for them."""

    units: float
    variable: str = ""  # Empty if the units are the subjects.
    can_stratify: bool = False
    can_adjust: bool = False
    can_trust_model: bool = False  # Each subject has one event at most, and no sampling weight.


def cluster_cautions(
    clustering: Clustering, coefficients: Sequence[Coefficient], events: Sequence[Leverage]
) -> tuple[str, ...]:
    """`coefficients` are those of the columns of `events`, one event after another."""
    units, name = round(clustering.units), clustering.variable
    noun = f"clusters in {name}" if name else "subjects"
    estimated = np.array([c.status == "estimated" for c in coefficients], bool)
    if units < FEW_CLUSTERS or units <= estimated.sum():
        size = f" for {estimated.sum()} coefficients" if units >= FEW_CLUSTERS else ""
        problem = f"only {units:,} {noun}{size}"
    else:
        effective = np.concatenate([event.effective_clusters() for event in events])
        if not (few := (effective < FEW_EFFECTIVE) & estimated).any():
            return ()
        problem = (
            f"as few as {effective[few].min():.0f} of the {units:,} {noun} for {_named(coefficients, few)}"
        )
    return (f"{OPENING} {problem}, so {_HARM}. {_advice(clustering, coefficients, events)}",)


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


def cluster_remedies(estimates: Estimates, *, repeated_events: bool = False) -> list[Note]:
    """The fit's caution about its clusters with a button, if what it advises is a refit.

    Subjects with repeated events are clusters too, so that refit keeps robust errors.
    """
    text = next((caution for caution in estimates.cautions if caution.startswith(OPENING)), "")
    if not text:
        return []
    line, name = str(estimates.e("cmdline")), str(estimates.stored.get("clustvar"))
    typed = typed_fields(line)
    plain: dict[str, Typed] = dict.fromkeys(("vce", "cluster", "robust", "noadjust"), "")
    by_subject = plain | {"vce": "robust" if repeated_events else ""}
    if text.endswith(_STRATIFY.format(name)):
        strata = dict.fromkeys([*str(typed.get("strata", "")).split(), name])
        remedy = Remedy(f"Stratify by {name}", rewritten(line, **by_subject | {"strata": " ".join(strata)}))
    elif text.endswith(_ADJUST.format(name)):
        covariates = f"{typed.get('covariates', '')} i.{name}".strip()
        remedy = Remedy(f"Adjust for {name}", rewritten(line, **by_subject | {"covariates": covariates}))
    elif text.endswith(_UNCLUSTERED):
        remedy = Remedy("Use the model's errors", rewritten(line, **plain | {"vce": "oim"}))
    else:
        return []
    return [warning(text, remedy)]


def are_large(event: Leverage) -> bool:
    """Whether a baseline or a level can be estimated for each cluster without biasing the other effects."""
    assert event.clusters is not None
    count = int(event.clusters.max()) + 1
    return event.subject_count / count >= min(LARGE_CLUSTER, 2 * count)


def _advice(clustering: Clustering, coefficients: Sequence[Coefficient], events: Sequence[Leverage]) -> str:
    if not clustering.variable:
        return _UNCLUSTERED if clustering.can_trust_model else "Treat the results as descriptive."
    between = np.concatenate([event.shares_within() for event in events]) < LEAST_WITHIN
    if between.any():
        return (
            f"Most of the variation in {_named(coefficients, between)} is between clusters, so strata cannot "
            "stand in for them. Report the number of clusters, and treat the results as descriptive."
        )
    # A subject who is alone in a stratum would be compared with nobody.
    alone = max((np.bincount(e.clusters)[e.clusters] == 1).mean() for e in events if e.clusters is not None)
    if (clustering.can_stratify or clustering.can_adjust) and alone <= MOST_ALONE:
        return (_STRATIFY if clustering.can_stratify else _ADJUST).format(clustering.variable)
    return "Report the number of clusters, and treat the results as descriptive."


def _named(coefficients: Sequence[Coefficient], chosen: Sequence[bool] | np.ndarray) -> str:
    return listed([c.full_name for c, flag in zip(coefficients, chosen, strict=True) if flag])
