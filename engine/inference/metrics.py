"""What a model's coefficients measure, and which of its equations hold the covariates' effects."""

from collections.abc import Mapping

from engine.errors import listed
from engine.inference.estimates import Estimates

TIME_RATIO = "Time ratio"
# By `Estimates.ratio`.
ABBREVIATIONS = {"Hazard ratio": "HR", "Subhazard ratio": "SHR", "Odds ratio": "OR", TIME_RATIO: "TR"}


def main_equations(estimates: Estimates) -> list[str]:
    """The main equation of each outcome, unless that has no coefficient."""
    outcomes = estimates.model.outcomes()
    timed = {
        c.equation for outcome in outcomes for design in outcome.timed_designs for c in design.coefficients
    }
    others = {*timed, *estimates.model.plain_equations()}
    return [name for name in estimates.equations if name not in others] if outcomes else []


def ancillary_titles(estimates: Estimates) -> dict[str, str]:
    return {
        name: f"Ancillary: {name}" for outcome in estimates.model.outcomes() for name in outcome.ancillary
    }


def time_metric_notes(models: Mapping[str, Estimates], *, as_ratios: bool) -> list[str]:
    """A footnote for the models whose effects run the other way from hazard ratios."""
    names = listed([name for name, model in models.items() if model.ratio == TIME_RATIO])
    if not names:
        return []
    shown = "time ratios (TR); one above 1" if as_ratios else "log time ratios; one above 0"
    return [f"{names}: the effects are {shown} means a longer time to the event."]
