"""What can be wrong with the fit of any model: no convergence, and estimates that run away."""

from collections.abc import Iterable, Sequence
from itertools import compress

from engine.errors import listed
from engine.language.design import Coefficient

NOT_CONVERGED = "The fit did not converge. Its numbers are not final estimates and should not be reported."


def fit_cautions(coefficients: Sequence[Coefficient], converged: bool) -> tuple[str, ...]:
    """For Estimates.cautions."""
    cautions = [] if converged else [NOT_CONVERGED]
    if infinite := [c.full_name for c in coefficients if c.status == "infinite"]:
        hint = " That group may be the reference level." if _whole_factor_is_infinite(coefficients) else ""
        cautions.append(
            f"There is no finite estimate for {listed(infinite)}: the likelihood keeps rising as the "
            "coefficient runs to infinity. This happens when a group has no events, or has all of its "
            f"events before the others.{hint} Merge that group with another, or leave the covariate out."
        )
    return tuple(cautions)


def vague_caution(free: Iterable[Coefficient], vague: Iterable[bool]) -> tuple[str, ...]:
    names = [c.full_name for c in compress(free, vague)]
    text = (
        f"The data hardly determine {listed(names)}, which might as well be infinite and should not be "
        "reported. There are too few events for this model. Leave out covariates, or merge groups."
    )
    return (text,) if names else ()


def _whole_factor_is_infinite(coefficients: Sequence[Coefficient]) -> bool:
    statuses: dict[tuple[str, str], set[str]] = {}
    for c in coefficients:
        if c.is_free and len(c.parts) == 1 and c.parts[0].level is not None:
            statuses.setdefault((c.equation, c.parts[0].variable), set()).add(c.status)
    return {"infinite"} in statuses.values()
