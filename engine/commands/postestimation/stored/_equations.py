"""Which coefficients of several models share a row of a table."""

import re
from collections.abc import Mapping

from engine.errors import Code, UserError, counted, listed
from engine.inference.estimates import Estimates
from engine.inference.metrics import main_equations

# For each model: the name that each of its matched equations has in the table.
Matched = dict[str, dict[str, str]]


def matched_equations(text: str, models: Mapping[str, Estimates]) -> Matched:
    """Read equations(): terms such as 1, 1:2 or main = 1:.:2, with commas between them."""
    matched: Matched = {name: {} for name in models}
    for number, term in enumerate(text.split(",") if text else (), 1):
        found = re.fullmatch(
            r"(?:(\w+)=)?((?:[1-9]\d{0,5}|\.)(?::(?:[1-9]\d{0,5}|\.))*)", "".join(term.split())
        )
        places = found[2].split(":") if found else []
        places *= len(models) if len(places) == 1 else 1
        if not found or len(places) != len(models) or re.search(r"\d\s+\d", term):
            raise UserError(
                f"In equations(), give one number, or one for each of the {counted(len(models), 'model')} "
                "with colons between, as in 1:2. A point leaves a model out.",
                field="equations",
            )
        shown = found[1] or f"#{number}"
        for (name, model), place in zip(models.items(), places, strict=True):
            if place == ".":
                continue
            if int(place) > len(model.equations):
                message = (
                    f"{name} has {counted(len(model.equations), 'equation')}, so none is number {place}."
                )
                raise UserError(message, Code.NOT_FOUND, field="equations")
            equation = model.equations[int(place) - 1]
            taken = {*matched[name].values(), *set(model.equations) - {equation}}
            if equation in matched[name] or shown in taken:
                raise UserError(
                    f"In equations(), an equation or a name of {name} is used twice.", field="equations"
                )
            matched[name][equation] = shown
    return matched


def row_names(model: Estimates, matched: Mapping[str, str]) -> dict[str, int]:
    """Each coefficient's place, by its row. A main equation that is not matched loses its name, so that
    a covariate lines up across kinds of model."""
    shown = dict.fromkeys(main_equations(model), "") if not model.model.row_layout().event else {}
    shown |= matched
    names = (":".join(filter(None, [shown.get(c.equation, c.equation), c.name])) for c in model.coefficients)
    return {name: place for place, name in enumerate(names)}


def matching_notes(matched: Matched) -> list[str]:
    """Footnotes that name the matched equations, since one number can mean different things in two models."""
    members: dict[str, list[str]] = {}
    for name, own in matched.items():
        for equation, shown in own.items():
            members.setdefault(shown, []).append(f"{equation or 'the equation'} of {name}")
    return [f"{shown} is {listed(names)}." for shown, names in members.items()]
