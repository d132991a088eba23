"""Robust standard errors after stpm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import StoredValue
from engine.estimation.few_clusters import Clustering, are_large, cluster_cautions
from engine.estimation.sandwich import robust_variance
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.solver.problem import Problem
from engine.language.design import Coefficient
from engine.numerics.leverage import Leverage


@dataclass(frozen=True, eq=False)
class Sandwich:
    matrix: Floats
    stored: dict[str, StoredValue]
    cautions: tuple[str, ...]
    repeated_events: bool


def sandwich(
    data: Dataset,
    rows: Ints,
    form: Form,
    problem: Problem,
    influence: Floats,
    cluster: str,
    coefficients: Sequence[Coefficient],
) -> Sandwich:
    """Without `cluster` the units are the subjects."""
    timing = form.timing
    subjects = group_by(data, [timing.id], rows).codes if timing.id else None
    clusters = group_by(data, [cluster], rows).codes if cluster else subjects
    copies = timing.weight_kind == "fweight" and not cluster
    robust = robust_variance(influence, problem.weights, clusters, copies=copies)
    stored: dict[str, StoredValue] = {"vce": "cluster" if cluster else "robust", "vcetype": "Robust"}
    if name := cluster or timing.id:
        stored |= {"clustvar": name, "N_clust": robust.units}
    leverage = Leverage(
        (problem.varying[:, :-1], problem.x[:, : len(form.main.free)]),
        np.isfinite(problem.right).astype(np.float64),
        clusters=clusters,
        subjects=subjects,
        weights=problem.weights if timing.weight else None,
        frequencies=timing.weight_kind == "fweight",
        copies=copies,
    )
    effects = [c for c in coefficients if c.is_free and c.parts and c.equation in ("s0", "xb")]
    clustering = Clustering(
        robust.units,
        cluster,
        can_adjust=bool(cluster and effects) and _can_be_a_factor(data, cluster, rows, leverage),
        can_trust_model=timing.weight_kind != "pweight" and not leverage.has_repeated_events,
    )
    cautions = cluster_cautions(clustering, effects, [leverage])
    return Sandwich(robust.matrix, stored, cautions, leverage.has_repeated_events)


def _can_be_a_factor(data: Dataset, cluster: str, rows: Ints, leverage: Leverage) -> bool:
    """With a finite coefficient for each cluster, estimated from enough subjects."""
    assert leverage.clusters is not None
    if (
        not data[cluster].is_text
        and ((values := data.numbers(cluster)[rows]) != np.abs(np.floor(values))).any()
    ):
        return False
    return bool(np.bincount(leverage.clusters, leverage.events).all()) and are_large(leverage)
