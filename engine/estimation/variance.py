"""The one path from a solution's precision to the variance that was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import Matrix, Stored, StoredValue
from engine.errors import Code, UserError
from engine.estimation.few_clusters import Clustering, ClusterTerm, few_clusters_warning
from engine.inference.cautions import OF_CLUSTERS, OF_ESTIMATES, OF_VARIANCE
from engine.inference.estimates import Estimates, spread
from engine.inference.request import VarianceRequest
from engine.inference.wald import rank_of
from engine.language.binding import Arguments
from engine.language.design import Coefficient
from engine.numerics.leverage import Leverage
from engine.numerics.sandwich import Sandwich, sandwich
from engine.output.result import Note, warning

_STORED = ("vce", "vcetype", "clustvar", "N_clust", "V_modelbased")


class Weighting(Protocol):
    """The variables that say whose each row is and what it weighs. Each may be empty."""

    @property
    def id(self) -> str: ...
    @property
    def weight(self) -> str: ...
    @property
    def weight_kind(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Units:
    """The independent units of a robust variance: clusters, else subjects, else records."""

    codes: Sequence[Ints] | None  # For each outcome, the unit of each record.
    variable: str = ""
    subjects: Ints | None = None
    weights: Floats | None = None
    weight_kind: str = ""
    copies: bool = False  # A weight counts independent copies of its unit.

    @staticmethod
    def of(data: Dataset, rows: Ints, cluster: str, weighting: Weighting) -> "Units":
        """For a model of one outcome with a record for each of these rows."""
        subjects = group_by(data, [weighting.id], rows).codes if weighting.id else None
        codes = group_by(data, [cluster], rows).codes if cluster else subjects
        return Units(
            codes=None if codes is None else [codes],
            variable=cluster or weighting.id,
            subjects=subjects,
            weights=data.numbers(weighting.weight)[rows] if weighting.weight else None,
            weight_kind=weighting.weight_kind,
            copies=weighting.weight_kind == "fweight" and not cluster,
        )

    def sandwich(self, influence: Sequence[Floats]) -> Sandwich:
        found = sandwich(influence, self.codes, self.weights, copies=self.copies)
        if found.units < 2:
            message = "Robust standard errors need at least two clusters."
            raise UserError(message, Code.NOT_ESTIMABLE, field="vce")
        return found

    def leverage(self, blocks: tuple[Floats, ...], failed: Floats, strata: Ints | None = None) -> Leverage:
        return Leverage(
            blocks,
            failed,
            clusters=None if self.codes is None else self.codes[0],
            subjects=self.subjects,
            strata=strata,
            weights=self.weights,
            frequencies=self.weight_kind == "fweight",
            copies=self.copies,
        )


@dataclass(frozen=True, eq=False)
class Influence:
    """`values` and `leverage` have an entry for each outcome."""

    units: Units
    values: Sequence[Floats]  # Each record's unweighted scores times the model's covariance.
    leverage: Sequence[Leverage]
    covariates: Sequence[Coefficient]  # Those of the columns of `leverage`, outcome after outcome.


@dataclass(frozen=True, eq=False)
class Precision:
    covariance: Floats | None  # From the model, for the free coefficients. A robust variance can do without.
    influence: Influence | None = None
    stored: Stored = field(default_factory=dict)
    cautions: Sequence[str] = ()
    # That too few subjects give scores for some coefficient, which a count of clusters may say as well.
    sparse_scores: str = ""


def variance_request(call: Arguments, weight_kind: str = "") -> VarianceRequest:
    """From vce(), and from the options robust, cluster() and noadjust where the command has them."""
    cluster = call["vce"]["cluster"] or call.get("cluster") or ""
    kind = "cluster" if cluster else "robust" if call.get("robust") else call["vce"]["kind"]
    if weight_kind == "pweight" and not (cluster or call.given("vce")):
        kind = "robust"
    return VarianceRequest(kind, cluster, adjust=not call.get("noadjust"))


def with_variance(
    estimates: Estimates, precision: Precision, data: Dataset, cluster_term: ClusterTerm
) -> tuple[Estimates, list[Note]]:
    """The fit with the variance that its request asks for, in place of any that it had; and its warnings."""
    assert estimates.request is not None
    request, influence = estimates.request.variance, precision.influence
    stored: dict[str, StoredValue] = {"vce": request.kind}
    matrix, few, sparse = precision.covariance, None, precision.sparse_scores
    if influence is not None:
        matrix, count = influence.units.sandwich(influence.values)
        matrix = matrix * (count / (count - 1) if request.adjust else 1)
        stored["vcetype"] = "Robust"
        if influence.units.variable:
            stored |= {"clustvar": influence.units.variable, "N_clust": count}
        if precision.covariance is not None:
            names = estimates.names
            stored["V_modelbased"] = Matrix(_of_all(estimates, precision.covariance), names, names)
        # Where the units are subjects, the check of their scores is the more exact of the two.
        if len(matrix) and (request.cluster or not sparse):
            is_sampled = influence.units.weight_kind == "pweight"
            clustering = Clustering(count, influence.covariates, influence.leverage, is_sampled)
            few = few_clusters_warning(clustering, estimates, data, cluster_term)
    assert matrix is not None
    notes = [warning(text) for text in (*precision.cautions, "" if few else sparse) if text]
    kinds = {note.text: OF_VARIANCE for note in notes} | ({few.text: OF_CLUSTERS} if few else {})
    kept = {name: value for name, value in estimates.stored.items() if name not in _STORED}
    outdated = {text for text, kind in estimates.caution_kinds.items() if kind != OF_ESTIMATES}
    changed = replace(
        estimates,
        V=_of_all(estimates, matrix),
        stored={**kept, **stored, **precision.stored, "rank": rank_of(matrix)},
        cautions=(*(text for text in estimates.cautions if text not in outdated), *kinds),
        caution_kinds={t: kind for t, kind in estimates.caution_kinds.items() if t not in outdated} | kinds,
    )
    return changed, [*notes, *filter(None, [few])]


def _of_all(estimates: Estimates, of_free: Floats) -> Floats:
    return spread(estimates.coefficients, np.zeros(len(of_free)), of_free)[1]
