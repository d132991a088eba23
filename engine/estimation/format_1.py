"""The parts of a request that any fit of format 1 lets us recover. Such a fit kept its designs only."""

import re

from engine.inference.estimates import Estimates
from engine.language.design import CategoricalVariable, Design
from engine.language.scanning import masked
from engine.language.terms import Equation, Factor, Term


def recovered_terms(design: Design) -> Equation:
    """Terms that expand to this design again on the same rows: one for each coefficient."""

    def factor(name: str, level: float | None) -> Factor:
        if level is None:
            return Factor(name, categorical=False)
        return Factor(name, categorical=True, base=_base(design.factors[name]), levels=(level,))

    return tuple(Term(tuple(factor(p.variable, p.level) for p in c.parts)) for c in design.coefficients)


def had_option(estimates: Estimates, start: str) -> bool:
    """Whether an option that begins so was typed. It is for the few that left no other trace."""
    return bool(re.search(rf",(.*[\s)])?{start}", masked(str(estimates.e("cmdline")))))


def _base(variable: CategoricalVariable) -> str:
    """The reference level by its value, so that it means the same among fewer rows."""
    if variable.base is None:
        return "n"
    place = variable.levels.index(variable.base)
    if not place:
        return "first"
    return f'"{variable.labels[place]}"' if variable.is_text else f"{variable.base:.0f}"
