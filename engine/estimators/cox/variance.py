"""The variance of a Cox model's coefficients, and what it cannot be trusted for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import StoredValue
from engine.estimation.few_clusters import Clustering, cluster_cautions, frailty_cautions
from engine.estimation.fit_cautions import vague_caution
from engine.estimation.sandwich import robust_variance
from engine.estimators.cox.solver import Fit, Problem, Residuals
from engine.language.design import Coefficient
from engine.numerics.leverage import Leverage
from engine.numerics.wide import product
from engine.times.st.records import Records

# Two subjects of a group then agree in their order against another group's in 11 cases of 12.
RUNAWAY_THETA = 10.0


@dataclass(frozen=True, eq=False)
class Variance:
    matrix: Floats
    stored: dict[str, StoredValue]
    cautions: tuple[str, ...] = ()
    repeated_events: bool = False


def estimate_variance(
    data: Dataset,
    records: Records,
    problem: Problem,
    fit: Fit,
    kind: str,
    cluster: str,
    *,
    adjust: bool,
    coefficients: Sequence[Coefficient],
) -> Variance:
    """`coefficients` are those that the fit identified."""
    cautions = vague_caution(coefficients, fit.vague[~fit.unidentified])
    if kind == "oim":
        if problem.groups is not None and coefficients:
            leverage = _leverage(records, problem, fit, problem.groups)
            cautions += frailty_cautions(coefficients, leverage)
        return Variance(fit.covariance, {"vce": "oim", "vcetype": "", "crittype": "log likelihood"}, cautions)
    clusters, copies = robust_units(data, records, cluster)
    influence = product(Residuals(problem, fit.coefficients).scores(), fit.covariance)
    robust = robust_variance(influence, records.weights_or_ones, clusters, copies=copies, adjust=adjust)
    stored: dict[str, StoredValue] = {"vce": kind, "vcetype": "Robust", "crittype": "log pseudolikelihood"}
    if name := cluster or records.settings.id:
        stored |= {"clustvar": name, "N_clust": robust.units}
    leverage = _leverage(records, problem, fit, clusters, copies=copies)
    if coefficients:
        is_sampled = records.settings.weight_kind == "pweight"
        clustering = Clustering(
            robust.units,
            cluster,
            # A stratum of one subject compares nobody.
            can_stratify=leverage.subject_count >= 2 * robust.units,
            can_trust_model=not (is_sampled or leverage.has_repeated_events),
        )
        cautions += cluster_cautions(clustering, coefficients, [leverage])
    return Variance(robust.matrix, stored, cautions, leverage.has_repeated_events)


def robust_units(data: Dataset, records: Records, cluster: str) -> tuple[Ints | None, bool]:
    """The `clusters` and `copies` of robust_variance."""
    if cluster:
        return group_by(data, [cluster], records.rows).codes, False
    return records.subjects if records.settings.id else None, records.settings.weight_kind == "fweight"


def theta_caution(fit: Fit, variable: str) -> tuple[str, ...]:
    """The gamma density keeps theta finite even where the groups' times are wholly apart."""
    if fit.frailty is None or fit.frailty.variance < RUNAWAY_THETA:
        return ()
    return (
        f"The frailty variance has run away to {fit.frailty.variance:.3g}, so it is no usable estimate. "
        f"{variable} alone all but decides who fails first. Check that it names groups, such as centres, "
        "and was not made from the outcome.",
    )


def _leverage(
    records: Records, problem: Problem, fit: Fit, clusters: Ints | None, *, copies: bool = False
) -> Leverage:
    blocks: tuple[Floats, ...] = (problem.x,) if problem.z is None else (problem.x, problem.z)
    if fit.unidentified.any():
        kept = np.split(~fit.unidentified, [problem.x.shape[1]])
        blocks = tuple(block[:, own] for block, own in zip(blocks, kept, strict=False))
    return Leverage(
        blocks,
        records.failed.astype(np.float64),
        clusters=clusters,
        subjects=records.subjects if records.settings.id else None,
        strata=problem.strata,
        weights=records.weights,
        frequencies=records.settings.weight_kind == "fweight",
        copies=copies,
    )
