"""Standard errors of the interval-censored models, at estimation or later from the stored fit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import Monitor, NotEstimable, stoppable
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError, listed, name_rows
from engine.estimation import few_clusters
from engine.estimation.fit_cautions import VAGUE_OPENING, vague_caution
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.solver.derivatives import profile as profile_derivatives
from engine.estimators.interval_cox.solver.variance import oim_covariance, opg_covariance, sandwich_covariance
from engine.numerics.leverage import Leverage
from engine.numerics.npmle import FixedStep, Problem, Profile
from engine.numerics.weak_identification import loosely_held
from engine.numerics.wide import cross_products, record_blocks
from engine.times.intervals.checks import check_constant
from engine.times.intervals.layout import Layout, Records

LABELS = {"opg": "OPG", "oim": "OIM", "robust": "Robust", "cluster": "Robust"}
STORED_NAMES = (
    "vce",
    "vcetype",
    "stepsize",
    "vceiterate",
    "vcetolerance",
    "delta",
    "delta_n",
    "N_clust",
    "clustvar",
)
UNSETTLED = "The standard errors did not converge and should not be reported. Raise iterate() in vce()."
FEW_CLUSTERS_IN_FORMAT_1 = "There are no more clusters than coefficients"
FRAGILE = "Too few subjects bear on"
# How each one that belongs to the variance begins.
CAUTIONS = (UNSETTLED, FEW_CLUSTERS_IN_FORMAT_1, few_clusters.OPENING, FRAGILE, VAGUE_OPENING)
FRAGILE_RATIO = 3.0


@dataclass(frozen=True)
class VarianceRequest:
    kind: str = "opg"
    cluster: str = ""
    multiplier: float | None = None  # Of a fixed step; None for exact derivatives.
    iterations: int = 5000
    tolerance: float = 1e-6

    @property
    def is_robust(self) -> bool:
        return self.kind in ("robust", "cluster")


@dataclass(frozen=True, eq=False)
class Variance:
    matrix: Floats  # Of the free coefficients.
    stored: dict[str, StoredValue]
    cautions: tuple[str, ...]


def cluster_codes(
    data: Dataset, layout: Layout, records: Sequence[Records], request: VarianceRequest
) -> list[Ints]:
    """For each event, its subjects' clusters. Without vce(cluster) each subject is a cluster."""
    name = request.cluster or (layout.id if len(records) > 1 else "")
    if not name:
        return [np.arange(len(records[0].left))]
    if request.cluster:
        rows = np.concatenate([event.rows for event in records])
        if (absent := data[name].missing()[rows]).any():
            message = (
                f"The cluster variable {name} is missing in {name_rows(rows[absent])}, which the fit used."
            )
            raise UserError(f"{message} Fit the model again with this vce().", Code.BAD_DATA, field="vce")
        if layout.id:
            check_constant(data, layout.id, rows, [name], "vce")
    clusters = group_by(data, [name], np.concatenate([event.last_rows for event in records]))
    if len(clusters) < 2:
        message = f"There are too few clusters: {name} has one value, and robust errors need many."
        raise UserError(message, Code.BAD_DATA, field="vce")
    return np.split(clusters.codes, np.cumsum([len(event.left) for event in records[:-1]], dtype=np.int64))


@stoppable
def estimate_variance(
    events: Sequence[EventFit],
    problems: Sequence[Problem],
    clusters: Sequence[Ints],
    request: VarianceRequest,
    monitor: Monitor,
) -> Variance:
    units = max(int(codes.max()) for codes in clusters) + 1
    size = None if request.multiplier is None else request.multiplier / math.sqrt(units)
    informed = request.kind != "opg" or size is None
    profiles = [
        profile_derivatives(problem, event.fit, _step(event, size, request), monitor, information=informed)
        for event, problem in zip(events, problems, strict=True)
    ]
    if request.is_robust:
        matrix = sandwich_covariance(profiles, clusters)
    else:
        matrix = (opg_covariance if request.kind == "opg" else oim_covariance)(profiles[0])
    stored: dict[str, StoredValue] = {
        "vce": request.kind,
        "vcetype": LABELS[request.kind],
        "stepsize": "adaptive" if size is None else "fixed",
        "vceiterate": request.iterations,
        "vcetolerance": request.tolerance,
    }
    if request.multiplier is not None and size is not None:
        stored |= {"delta": request.multiplier, "delta_n": size}
    if request.is_robust:
        stored |= {"N_clust": units, **({"clustvar": request.cluster} if request.cluster else {})}
    cautions = [] if all(profile.converged for profile in profiles) else [UNSETTLED]
    few = _few_clusters(events, problems, clusters, units, request) if request.is_robust else ()
    # Where the units are subjects, the check of their scores is the more exact of the two.
    if not (cautions or request.kind == "oim" or (few and request.cluster)):
        cautions += _fragile(events, profiles)
    cautions += () if cautions and not request.cluster else few
    cautions += (text for job in zip(events, problems, profiles, strict=True) for text in _vague(*job))
    return Variance(matrix, stored, tuple(cautions))


def _few_clusters(
    events: Sequence[EventFit],
    problems: Sequence[Problem],
    clusters: Sequence[Ints],
    units: int,
    request: VarianceRequest,
) -> tuple[str, ...]:
    if not (free := [c for event in events for c in event.design.free]):
        return ()
    leverages = [_leverage(problem, codes) for problem, codes in zip(problems, clusters, strict=True)]
    clustering = few_clusters.Clustering(
        units,
        request.cluster,
        can_stratify=all(map(few_clusters.are_large, leverages)),
        can_trust_model=len(events) == 1,
    )
    return few_clusters.cluster_cautions(clustering, free, leverages)


def _leverage(problem: Problem, clusters: Ints) -> Leverage:
    covariates, failed = problem.covariates, np.isfinite(problem.right).astype(np.float64)
    blocks = (covariates.x, covariates.timed)
    if covariates.starts is None:
        return Leverage(blocks, failed, clusters=clusters, strata=problem.strata)
    visits = np.diff(covariates.starts)
    own = np.repeat(np.arange(len(visits)), visits)
    strata = None if problem.strata is None else problem.strata[own]
    return Leverage(blocks, (failed / visits)[own], clusters=clusters[own], subjects=own, strata=strata)


def _vague(event: EventFit, problem: Problem, profile: Profile) -> tuple[str, ...]:
    """With tvc() the main terms describe time zero, where a wide error need not be a fault."""
    if profile.information is None or event.design.timed.free or not event.design.free:
        return ()
    try:
        covariance = oim_covariance(profile)
    except NotEstimable:
        return ()
    x = problem.covariates.x
    means = x.mean(axis=0)
    spread = sum(cross_products(x[part] - means) for part in record_blocks(*x.shape)) / len(x)
    return vague_caution(event.design.free, loosely_held(covariance, np.asarray(spread)))


def _fragile(events: Sequence[EventFit], profiles: Sequence[Profile]) -> list[str]:
    """The scores of a level with one or two subjects cancel, which inflates OPG and deflates a sandwich."""
    names = []
    for event, profile in zip(events, profiles, strict=True):
        if profile.information is not None:
            with suppress(NotEstimable):
                by_scores = np.diag(opg_covariance(profile))
                wild = by_scores > FRAGILE_RATIO**2 * np.diag(oim_covariance(profile))
                names += [c.full_name for c, flag in zip(event.design.free, wild, strict=True) if flag]
    advice = "OPG errors come out far too large and robust ones far too small. Use vce(oim), or merge groups."
    return [f"{FRAGILE} {listed(names)}: {advice}"] if names else []


def _step(event: EventFit, size: float | None, request: VarianceRequest) -> FixedStep | None:
    if size is None:
        return None
    main = event.design.main.free
    indicators = tuple(j for j, c in enumerate(main) if all(part.level is not None for part in c.parts))
    return FixedStep(size, indicators, request.iterations, request.tolerance)
