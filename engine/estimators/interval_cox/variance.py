"""Standard errors of the interval-censored models, at estimation or later from the stored fit."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from engine.base.arrays import Ints
from engine.base.monitor import Monitor, NotEstimable
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError, listed, name_rows
from engine.estimation.fit_cautions import vague_caution
from engine.estimation.variance import Influence, Precision, Units
from engine.estimators.interval_cox.event import EventFit
from engine.estimators.interval_cox.request import IntervalRequest, ProfileSteps
from engine.estimators.interval_cox.solver.derivatives import profile as profile_derivatives
from engine.estimators.interval_cox.solver.variance import oim_covariance, opg_covariance
from engine.numerics.leverage import Leverage
from engine.numerics.npmle import FixedStep, Problem, Profile
from engine.numerics.weak_identification import loosely_held
from engine.numerics.wide import cross_products, product, record_blocks
from engine.times.intervals.checks import check_constant
from engine.times.intervals.layout import Records

LABELS = {"opg": "OPG", "oim": "OIM", "robust": "Robust", "cluster": "Robust"}
STEP_RESULTS = ("delta", "delta_n")
UNSETTLED = "The standard errors did not converge and should not be reported. Raise iterate() in vce()."
SPARSE_RATIO = 3.0  # Of the OPG error to the OIM one.


def units_of(data: Dataset, request: IntervalRequest, records: Sequence[Records]) -> Units:
    """Without vce(cluster) each subject is a unit, with all of its events."""
    cluster, layout = request.variance.cluster, request.layout
    name = cluster or (layout.id if len(records) > 1 else "")
    if not name:
        return Units([np.arange(len(records[0].left))])
    if cluster:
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
    edges = np.cumsum([len(event.left) for event in records[:-1]], dtype=np.int64)
    return Units(np.split(clusters.codes, edges), cluster)


def profile_precision(
    events: Sequence[EventFit],
    problems: Sequence[Problem],
    units: Units,
    request: IntervalRequest,
    monitor: Monitor,
) -> Precision:
    assert units.codes is not None
    kind, steps = request.variance.kind, request.steps
    count = max(int(codes.max()) for codes in units.codes) + 1
    stored: dict[str, StoredValue] = {
        "vcetype": LABELS[kind],
        "stepsize": "adaptive",
        "vceiterate": steps.iterations,
        "vcetolerance": steps.tolerance,
    }
    size = None
    if steps.multiplier is not None:
        size = steps.multiplier / math.sqrt(count)
        stored |= {"stepsize": "fixed", "delta": steps.multiplier, "delta_n": size}
    informed = kind != "opg" or size is None
    profiles = [
        profile_derivatives(problem, event.fit, _step(event, size, steps), monitor, information=informed)
        for event, problem in zip(events, problems, strict=True)
    ]
    covariance = influence = None
    if request.variance.is_robust:
        stored["N_clust"] = count
        influence = Influence(
            units,
            [product(profile.scores, oim_covariance(profile)) for profile in profiles],
            [_leverage(problem, codes) for problem, codes in zip(problems, units.codes, strict=True)],
            [c for event in events for c in event.design.free],
        )
    else:
        covariance = opg_covariance(profiles[0]) if kind == "opg" else oim_covariance(profiles[0])
    settled = all(profile.converged for profile in profiles)
    vague = [text for job in zip(events, problems, profiles, strict=True) for text in _vague(*job)]
    sparse = _sparse_scores(events, profiles) if settled and kind != "oim" else ""
    return Precision(covariance, influence, stored, vague if settled else [UNSETTLED, *vague], sparse)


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


def _sparse_scores(events: Sequence[EventFit], profiles: Sequence[Profile]) -> str:
    """The scores of a level with one or two subjects cancel, which inflates OPG and deflates a sandwich."""
    names = []
    for event, profile in zip(events, profiles, strict=True):
        if profile.information is not None:
            with suppress(NotEstimable):
                by_scores = np.diag(opg_covariance(profile))
                wild = by_scores > SPARSE_RATIO**2 * np.diag(oim_covariance(profile))
                names += [c.full_name for c, flag in zip(event.design.free, wild, strict=True) if flag]
    advice = "OPG errors come out far too large and robust ones far too small. Use vce(oim), or merge groups."
    return f"Too few subjects bear on {listed(names)}: {advice}" if names else ""


def _step(event: EventFit, size: float | None, steps: ProfileSteps) -> FixedStep | None:
    if size is None:
        return None
    main = event.design.main.free
    indicators = tuple(j for j, c in enumerate(main) if all(part.level is not None for part in c.parts))
    return FixedStep(size, indicators, steps.iterations, steps.tolerance)
