"""One reference level for a categorical covariate in all the equations of a fit."""

from collections.abc import Sequence

from engine.base.arrays import Ints
from engine.data.dataset import Dataset
from engine.language.design import CategoricalVariable, Design
from engine.language.expansion import expand_terms
from engine.language.terms import Equation, Factor, Term, stated_references, with_reference
from engine.output.result import Note, warning


def expand_equations(
    equations: Sequence[Equation], data: Dataset, rows: Ints, *, share: bool = True
) -> tuple[list[Design], list[Note]]:
    """The designs of equations that use the same rows. With `share`, their reference levels agree."""
    designs = [expand_terms(terms, data, rows) for terms in equations]
    if not share:
        return designs, []
    shared, notes = share_references(equations, designs)
    if shared != list(equations):
        designs = [expand_terms(terms, data, rows) for terms in shared]
    return designs, notes


def share_references(
    equations: Sequence[Equation], designs: Sequence[Design]
) -> tuple[list[Equation], list[Note]]:
    """The terms with one reference level for each variable, and a warning for each that had several.

    `designs` are the equations as they were typed. Rules such as "the commonest" need them, and so do the
    events of a marginal model, whose rows may lack a level. The first level that was asked for wins.
    """
    shared, notes = list(equations), []
    for name in dict.fromkeys(name for design in designs for name in design.factors):
        factors = {
            i: design.factors[name] for i, design in enumerate(designs) if _has_reference(design, name)
        }
        stating = [factor for i, factor in factors.items() if name in stated_references(equations[i])]
        if len({_reference(factor) for factor in factors.values()}) > 1:
            level = _common_level(stating, list(factors.values()))
            notes.append(_disagreement(name, level, stating, list(factors.values())))
            for i in factors if level else ():
                shared[i] = with_reference(shared[i], name, level)
        elif any(Term((Factor(name, categorical=False),)) in terms for terms in equations):
            notes += [_against_a_number(name, factor) for factor in stating[:1] if _is_reversed(factor)]
    return shared, notes


def _has_reference(design: Design, name: str) -> bool:
    return name in design.factors and design.factors[name].base is not None


def _spellings(factor: CategoricalVariable) -> dict[str, str]:
    """Each level as Factor.base has it, with its label. The number of a text depends on the rows."""
    pairs = zip(factor.levels, factor.labels, strict=True)
    return {f'"{label}"' if factor.is_text else f"{level:.0f}": label for level, label in pairs}


def _reference(factor: CategoricalVariable) -> str:
    return list(_spellings(factor))[factor.levels.index(factor.base)]


def _common_level(stating: Sequence[CategoricalVariable], factors: Sequence[CategoricalVariable]) -> str:
    """Empty if some equation's rows lack every level that would do."""
    wanted = [_reference(factor) for factor in stating] or _spellings(factors[0])
    return next((level for level in wanted if all(level in _spellings(f) for f in factors)), "")


def _disagreement(
    name: str, level: str, stating: Sequence[CategoricalVariable], factors: Sequence[CategoricalVariable]
) -> Note:
    labels = {spelling: label for factor in factors for spelling, label in _spellings(factor).items()}
    if not level:
        return warning(
            f"{name} has a different reference level in different equations, so their ratios cannot be "
            "compared. The rows of some event lack that level. Choose one that every event has, or merge "
            "levels."
        )
    if not stating:
        cause = "The rows of some event lack its first level"
    elif len({_reference(factor) for factor in stating}) > 1:
        cause = "Different levels were asked for, which would compare the groups in different directions"
    else:
        cause = "It was given for only some, and the others would compare the groups in another direction"
    term = Factor(name, categorical=True, base=level)
    return warning(
        f"The reference level of {name} is {labels[level]} in all equations. {cause}. Write {term} in each, "
        "or another level if you prefer it."
    )


def _is_reversed(factor: CategoricalVariable) -> bool:
    return len(factor.levels) == 2 and factor.base == factor.levels[1]


def _against_a_number(name: str, factor: CategoricalVariable) -> Note:
    low, high = factor.labels
    term = Factor(name, categorical=True, base=_reference(factor))
    return warning(
        f"The ratios of {name} compare its groups in opposite directions. The reference level is {high} "
        f"where it is categorical, but {low} where it is continuous. Write {term} in each equation."
    )
