"""Each covariate of a model fitted alone, with everything else about the model kept."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.errors import listed
from engine.estimation.refits import refit, request_of
from engine.inference.cautions import OF_CLUSTERS, briefly
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Outcome
from engine.inference.request import OutcomeTerms
from engine.language.terms import Equation

Names = tuple[str, ...]


def linked_variables(outcome: Outcome) -> list[Names]:
    """The covariates in groups, of which no two share a term."""
    order = list(dict.fromkeys(name for design in outcome.designs for name in design.variables))
    groups = {name: {name} for name in order}
    for coefficient in (c for design in outcome.designs for c in design.coefficients):
        joined = set().union(*(groups[part.variable] for part in coefficient.parts))
        groups |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(tuple(sorted(groups[name], key=order.index)) for name in order))


def unadjusted_estimates(estimates: Estimates, data: Dataset, monitor: Monitor) -> Estimates:
    """The coefficients of `estimates`, each from its own fit. Covariances between two fits are left at zero.

    The events of a marginal model take their turns side by side.
    """
    request = request_of(estimates)
    turns = list(zip_longest(*map(linked_variables, estimates.model.outcomes()), fillvalue=()))
    coefficients = [replace(c, status="omitted") if c.is_free else c for c in estimates.coefficients]
    b, variance = np.zeros_like(estimates.b), np.zeros_like(estimates.V)
    cautions: list[str] = []
    said = briefly(estimates.cautions)
    for done, turn in enumerate(turns):
        monitor.progress(done, len(turns))
        terms = [
            OutcomeTerms(_among(own.main, names), _among(own.timed, names))
            for own, names in zip(request.terms, turn, strict=True)
        ]
        alone = refit(estimates, data, request.with_terms(terms), monitor)
        places = _places(alone, estimates, turn)
        source, target = list(places), list(places.values())
        b[target], variance[np.ix_(target, target)] = alone.b[source], alone.V[np.ix_(source, source)]
        for own, place in places.items():
            coefficients[place] = replace(coefficients[place], status=alone.coefficients[own].status)
        names = listed(list(dict.fromkeys(name for group in turn for name in group)))
        for text in alone.cautions:
            # Every refit has the same clusters, and saying so once is enough.
            if alone.caution_kinds.get(text) != OF_CLUSTERS or briefly([text])[0] not in said:
                cautions.append(f"Unadjusted model of {names}: {text}")
        said += briefly(alone.cautions)
    monitor.progress(len(turns), len(turns))
    return replace(estimates, coefficients=tuple(coefficients), b=b, V=variance, cautions=tuple(cautions))


def _among(terms: Equation, names: Names) -> Equation:
    return tuple(term for term in terms if term.factors[0].variable in names)


def _places(alone: Estimates, adjusted: Estimates, turn: tuple[Names, ...]) -> dict[int, int]:
    """From the position of each of the turn's coefficients to its position in the adjusted model."""
    places = {}
    for own, whole, names in zip(alone.model.outcomes(), adjusted.model.outcomes(), turn, strict=True):
        # The name of the main equation depends on whether there are others.
        main = {c.name: c.full_name for c in whole.main.coefficients}
        for design in own.designs:
            for c in (c for c in design.coefficients if c.parts and c.parts[0].variable in names):
                name = main[c.name] if design is own.main else c.full_name
                places[alone.names.index(c.full_name)] = adjusted.names.index(name)
    return places
