"""How the information on each coefficient is shared out among clusters. It needs no fit."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.base.monitor import checkpoint
from engine.numerics.wide import by_covariates, by_records, covariate_blocks, cross_products


@dataclass(frozen=True, eq=False)
class Leverage:
    """The design and the events of one outcome's records. All codes count from 0."""

    blocks: tuple[Floats, ...]  # Records by covariates, for each equation.
    events: Floats  # How many each record holds.
    clusters: Ints | None = None  # Without them each record is its own.
    subjects: Ints | None = None  # Likewise.
    strata: Ints | None = None
    weights: Floats | None = None
    frequencies: bool = False  # A weight counts subjects, and does not scale one.
    copies: bool = False  # A weight counts whole clusters.

    @property
    def has_repeated_events(self) -> bool:
        return self.subjects is not None and bool(np.bincount(self.subjects, self.events).max() > 1.5)

    @property
    def subject_count(self) -> int:
        return len(self.events) if self.subjects is None else int(self.subjects.max()) + 1

    def effective_clusters(self) -> Floats:
        """For each coefficient, the number of equal clusters that its information is worth.

        That is (sum g)^2 / sum g^2, where g is a cluster's part of the coefficient's variance if subjects
        are independent. Residuals would not do: those of a cluster that decides a coefficient are zero.
        """
        variances, counts = self._information, None
        if self.weights is not None and self.copies:
            variances, counts = variances / self.weights, self.weights
            if self.clusters is not None:
                counts = np.bincount(self.clusters, counts) / np.bincount(self.clusters)
        elif self.weights is not None and not self.frequencies:
            variances = variances * self.weights
        found = []
        for block in self.blocks:
            columns = self._centred(block, self.strata)
            products = cross_products(columns.T, self._information)
            scale = np.sqrt(np.maximum(np.diag(products), 1e-300))
            inverse = np.linalg.pinv(products / np.outer(scale, scale), hermitian=True) / scale
            adjusted = (inverse[part] @ columns for part in covariate_blocks(*columns.shape))
            for column in chain.from_iterable(adjusted):
                parts = column * column * variances
                parts = parts if self.clusters is None else np.bincount(self.clusters, parts)
                parts /= max(parts.max(), 1e-300)
                counted = parts if counts is None else parts * counts
                found.append(counted.sum() ** 2 / (counted @ parts) if parts.any() else np.inf)
        return np.array(found)

    def shares_within(self) -> Floats:
        """For each covariate, the share of its variance that lies within clusters."""
        assert self.clusters is not None
        cells = (
            self.clusters if self.strata is None else self.clusters * (self.strata.max() + 1) + self.strata
        )
        within, total = (
            np.array(
                [
                    column**2 @ self._information
                    for block in self.blocks
                    for column in self._centred(block, groups)
                ]
            )
            for groups in (np.unique(cells, return_inverse=True)[1], self.strata)
        )
        return within / np.maximum(total, 1e-300)

    @cached_property
    def _information(self) -> Floats:
        """Each record's approximate information: the mean of observed and expected events, up to a factor."""
        if self.subjects is None:
            information = self.events + self.events.mean()
        else:
            events = np.bincount(self.subjects, self.events)
            information = ((events + events.mean()) / np.bincount(self.subjects))[self.subjects]
        return information if self.weights is None else information * self.weights

    def _centred(self, block: Floats, groups: Ints | None) -> Floats:
        """The covariates less their weighted means within `groups`, with a row for each covariate."""
        weights = self._information
        if groups is None:
            means = weights @ block / weights.sum()
            return by_records(lambda part: block[part] - means, *block.shape).T
        columns = by_covariates(lambda part: block.T[part].copy(), *block.T.shape)
        totals = np.maximum(np.bincount(groups, weights), 1e-300)
        for column in columns:
            checkpoint()
            column -= (np.bincount(groups, column * weights) / totals)[groups]
        return columns
