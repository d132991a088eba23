"""The average of a covariate's effects on several events, weighted for the least variance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.inference.wald import rank_of
from engine.language.design import Coefficient
from engine.language.terms import Term
from engine.postestimation.delta import derived_estimates
from engine.postestimation.hypotheses import belongs_to


def average_effects(estimates: Estimates, terms: Sequence[Term]) -> tuple[Estimates, Floats]:
    """The averages, and their weights: a row for each, with a column for each of the model's coefficients."""
    main = [c for outcome in estimates.model.outcomes() for c in outcome.main.coefficients]
    shared: dict[frozenset[object], list[Coefficient]] = {}
    for term in terms:
        matching = [c for c in main if belongs_to(c, term) and c.status != "base"]
        if not matching:
            raise UserError(f"{term} is not in the model.", Code.NOT_FOUND, field="terms")
        _check_references([c for c in main if belongs_to(c, term)], term)
        for parts in dict.fromkeys(frozenset(c.parts) for c in matching):
            shared[parts] = [c for c in matching if frozenset(c.parts) == parts]
    weights = np.array([_weights(estimates, members) for members in shared.values()])
    averages = tuple(
        replace(members[0], name=f"_avg_{members[0].name}", equation="", status="estimated")
        for members in shared.values()
    )
    return derived_estimates(estimates, averages, weights @ estimates.b, weights), weights


def _check_references(coefficients: Sequence[Coefficient], term: Term) -> None:
    bases = {
        frozenset(frozenset(c.parts) for c in coefficients if c.equation == equation and c.status == "base")
        for equation in {c.equation for c in coefficients}
    }
    if len(bases) > 1:
        message = f"The events have different reference levels for {term}, so its effects cannot be averaged."
        raise UserError(message, Code.BAD_DATA, field="terms")
    # The levels of a text are numbered within each event's rows.
    if len({(c.parts, c.level_label) for c in coefficients}) > len({c.parts for c in coefficients}):
        message = f"Some event lacks a level of {term}. Turn it into numbers with encode, and fit again."
        raise UserError(message, Code.BAD_DATA, field="terms")


def _weights(estimates: Estimates, members: Sequence[Coefficient]) -> Floats:
    name = members[0].name
    if infinite := [c.full_name for c in members if c.status == "infinite"]:
        raise UserError(
            f"{infinite[0]} has no finite estimate, so it cannot be averaged.", Code.NOT_ESTIMABLE
        )
    positions = [estimates.coefficients.index(c) for c in members if c.is_free]
    if len(positions) < 2:
        raise UserError(f"{name} is not estimated for two events, so it has no average.", field="terms")
    variance = estimates.V[np.ix_(positions, positions)]
    if rank_of(variance) < len(positions):
        raise UserError(f"The effects of {name} have a singular variance matrix.", Code.NOT_ESTIMABLE)
    precision = np.linalg.solve(variance, np.ones(len(positions)))
    weights = np.zeros(len(estimates.b))
    weights[positions] = precision / precision.sum()
    return weights
