"""Which of a model's events a graph is about."""

from collections.abc import Sequence

from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.inference.outcomes import outcome_named
from engine.language.binding import blaming


def chosen_outcomes(estimates: Estimates, typed: Sequence[str], field: str = "events") -> list[int]:
    """Positions of the events named by value, by label or as #2; of all of them if none is named."""
    outcomes = estimates.model.outcomes()
    if not outcomes:
        raise UserError(
            f"This graph needs a survival model, and the last results are from {estimates.command}.",
            Code.WRONG_MODEL,
        )
    if typed and outcomes[0].value is None:
        raise UserError(f"{field}() is for a model of several events, such as stmgintcox.", field=field)
    with blaming(field, f"{field}()"):
        chosen = [outcome_named(outcomes, word) for word in typed]
    return list(dict.fromkeys(chosen)) or list(range(len(outcomes)))
