"""Finding stored models by the names that were typed."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates
from engine.output.result import Note
from engine.session import Session

CURRENT = "current"
TWO_MODELS = (
    "example ascites, clear",
    "stintcox i.treat bili, interval(ltime rtime)",
    "estimates store small",
    "stintcox i.treat bili i.stage, interval(ltime rtime)",
    "estimates store large",
)


def stored_names(session: Session, typed: Sequence[str], field: str = "models") -> list[str]:
    known, names = session.state.stored_estimates, []
    for word in typed:
        matches = [name for name in known if fnmatchcase(name, "*" if word == "_all" else word)]
        if not matches and word not in ("_all", "*"):
            there = f"There {'is' if len(known) == 1 else 'are'} {listed(list(known))}."
            message = f"No stored model is called {word}. {there if known else 'None is stored.'}"
            raise UserError(message, Code.NOT_FOUND, field=field, offer="estimates store")
        names += matches
    return list(dict.fromkeys(names))


def named_models(session: Session, typed: Sequence[str], field: str = "models") -> dict[str, Estimates]:
    """The models in the order typed. A point, or no name at all, means the current model."""
    stored, models = session.state.stored_estimates, {}
    for word in typed or ["."]:
        if word == ".":
            current = session.estimates
            own = (name for name, model in stored.items() if model is current)
            models[next(own, "." if CURRENT in stored else CURRENT)] = current
        else:
            models |= {name: stored[name] for name in stored_names(session, [word], field)}
    if not models:
        raise UserError("No models are stored.", Code.NOT_FOUND, field=field, offer="estimates store")
    return models


def cautions_of(models: Mapping[str, Estimates]) -> list[Note]:
    return [Note(f"{name}: {text}", "warning") for name, model in models.items() for text in model.cautions]
