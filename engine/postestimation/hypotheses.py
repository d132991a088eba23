"""The hypotheses of test and testparm, each as combinations that should be zero."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import pairwise

from engine.errors import Code, UserError, listed, suggest
from engine.inference.estimates import Estimates
from engine.language.design import Coefficient
from engine.language.evaluation import Scope
from engine.language.scanning import is_enclosed, masked, split, words
from engine.language.terms import Term
from engine.postestimation.linear import Combination, parse_combination, single

EQUALS = r"(?<![<>!~=])==?"
_EQUATIONS = re.compile(r"\[([^\]]+)\]\s*(?::(.*))?")


def separate_parentheses(text: str) -> list[str]:
    """The contents of (a) (b), or else the whole text as the one item."""
    outline = masked(text)
    if not re.fullmatch(r"(\(\0*\)\s*)+", outline):
        return [text]
    return [text[found.start() + 1 : found.end() - 1].strip() for found in re.finditer(r"\(\0*\)", outline)]


def parse_hypotheses(
    text: str, estimates: Estimates, scope: Scope, *, common: bool = False, constant: bool = False
) -> list[Combination]:
    found: list[Combination] = []
    for item in separate_parentheses(text):
        if equations := _EQUATIONS.fullmatch(item):
            names = [estimates.equation_named(name) for name in equations[1].split("=")]
            found += _across_equations(estimates, names, equations[2], common=common, constant=constant)
        elif len(sides := split(item, EQUALS)) > 1:
            first, *others = (parse_combination(side, estimates, scope) for side in sides)
            found += [first - other for other in others]
        elif _is_list(item):
            found += [single(estimates, place) for word in words(item) for place in _named(estimates, word)]
        else:
            found.append(parse_combination(item, estimates, scope))
    if not found or not all(combination.weights.any() for combination in found):
        raise UserError("Each hypothesis must name a coefficient of the model.", Code.NOT_FOUND)
    return found


def term_positions(estimates: Estimates, terms: Sequence[Term], equation: str | None = None) -> list[int]:
    """The coefficients of these terms, reference levels aside, in one equation or in all."""
    return [
        position
        for position, c in enumerate(estimates.coefficients)
        if c.status != "base"
        and equation in (None, c.equation)
        and any(belongs_to(c, term) for term in terms)
    ]


def belongs_to(coefficient: Coefficient, term: Term) -> bool:
    """Whether the coefficient is of this term. A bare name also finds the levels of a factor."""
    levels = {factor.variable: factor.levels for factor in term.factors}
    same = sorted(p.variable for p in coefficient.parts) == sorted(f.variable for f in term.factors)
    return same and all(not levels[p.variable] or p.level in levels[p.variable] for p in coefficient.parts)


def all_equal(estimates: Estimates, positions: Sequence[int]) -> list[Combination]:
    return [single(estimates, positions[0]) - single(estimates, other) for other in positions[1:]]


def _is_list(text: str) -> bool:
    """Whether the text is names side by side, wildcards included, and not arithmetic."""
    outline = masked(text)
    arithmetic = re.search(r"[-+/^(]|(^|\s)\*(\s|$)|\*\S|^[\d.]+$", outline)
    return not arithmetic and not is_enclosed(text)


def _named(estimates: Estimates, word: str) -> list[int]:
    """A coefficient in every equation that has it; or all the levels of a term, or all that match x*."""
    variables = sorted(re.sub(r"^(i\w*|c)\.", "", piece) for piece in word.split("#"))
    whole_terms = [
        position
        for position, c in enumerate(estimates.coefficients)
        if c.status != "base"
        and len(c.parts) == len(variables)
        and all(map(fnmatchcase, sorted(part.variable for part in c.parts), variables))
    ]
    return whole_terms if whole_terms and "[" not in word else estimates.find(word)


def _across_equations(
    estimates: Estimates, equations: list[str], names: str | None, *, common: bool, constant: bool
) -> list[Combination]:
    """The constraints of [eq], against zero, or [eq1=eq2], for equality; for `names` or else all terms."""
    coefficients = estimates.coefficients
    chosen = [position for word in words(names or "") for position in _named(estimates, word)] or [
        position
        for position, c in enumerate(coefficients)
        if c.status != "base" and (constant or c.name != "_cons")
    ]
    places = [{coefficients[p].name: p for p in chosen if coefficients[p].equation == eq} for eq in equations]
    wanted = list(dict.fromkeys(name for own in places for name in own))
    shared = [name for name in wanted if all(name in own for own in places)]
    for word in words(names or ""):
        if not any(coefficients[position].equation in equations for position in _named(estimates, word)):
            raise UserError(f"{word} is not in {listed(equations)}.{suggest(word, wanted)}", Code.NOT_FOUND)
    if len(equations) == 1:
        return [single(estimates, position) for position in places[0].values()]
    if shared != wanted and not common:
        lacking = listed([name for name in wanted if name not in shared])
        raise UserError(f"Not every equation has {lacking}. Name the coefficients, or use the common option.")
    _check_same_references(coefficients, equations, [coefficients[places[0][name]] for name in shared])
    return [test for name in shared for test in all_equal(estimates, [own[name] for own in places])]


def _check_same_references(
    coefficients: Sequence[Coefficient], equations: list[str], compared: Sequence[Coefficient]
) -> None:
    variables = {part.variable for c in compared for part in c.parts}
    relevant = [c for c in coefficients if c.status == "base" and {p.variable for p in c.parts} <= variables]
    bases = [{c.name for c in relevant if c.equation == equation} for equation in equations]
    if any(one != other for one, other in pairwise(bases)):
        raise UserError(
            "These equations have different reference levels, so their effects are not comparable."
        )
