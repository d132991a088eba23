"""The parts of a request that any fit of format 1 lets us recover. Such a fit kept its designs only."""

from engine.inference.estimates import Estimates
from engine.inference.request import VarianceRequest
from engine.language.design import CategoricalVariable, Design
from engine.language.terms import Equation, Factor, Term


def recovered_terms(design: Design) -> Equation:
    """Terms that expand to this design again on the same rows: one for each coefficient."""

    def factor(name: str, level: float | None) -> Factor:
        if level is None:
            return Factor(name, categorical=False)
        return Factor(name, categorical=True, base=_base(design.factors[name]), levels=(level,))

    return tuple(Term(tuple(factor(p.variable, p.level) for p in c.parts)) for c in design.coefficients)


def recovered_variance(estimates: Estimates) -> VarianceRequest:
    kind = str(estimates.e("vce"))
    return VarianceRequest(kind, str(estimates.e("clustvar")) if kind == "cluster" else "")


def _base(variable: CategoricalVariable) -> str:
    if variable.base is None:
        return "n"
    return f"#{variable.levels.index(variable.base) + 1}"
