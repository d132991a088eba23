"""Factor-variable lists: i.drug, ib2.site, c.age#c.age, drug##sex, i.(a b)."""

import re
from dataclasses import dataclass, replace
from functools import reduce

from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.numlist import parse_numlist
from engine.language.scanning import is_enclosed, masked, partition, words
from engine.language.varlist import expand_varlist

MOST_TERMS = 2_000
DEEPEST_NESTING = 20
_OPERATOR = re.compile(
    r"i?(?P<levels>\d+|\([-\d\s/().]+\))?"
    r"(?:b(?P<base>n|\d+|\((?:first|last|freq\w*|#\d+|\d+|\"[^\"]*\")\))?)?"
)


@dataclass(frozen=True)
class Factor:
    """One variable of a term."""

    variable: str
    categorical: bool
    base: str = ""  # A level, a quoted label, "#2", "first", "last", "freq", or "n" for none; or not chosen.
    levels: tuple[float, ...] = ()  # Only these levels, as in 2.drug; all of them if empty.

    def __str__(self) -> str:
        if not self.categorical:
            return f"c.{self.variable}"
        levels = f"({' '.join(f'{level:.0f}' for level in self.levels)})" if self.levels else ""
        base = self.base and (
            f"b{self.base}" if self.base.isdigit() or self.base == "n" else f"b({self.base})"
        )
        return f"i{levels}{base}.{self.variable}"


@dataclass(frozen=True)
class Term:
    factors: tuple[Factor, ...]

    def __str__(self) -> str:
        text = "#".join(map(str, self.factors))
        return text.removeprefix("c.") if len(self.factors) == 1 else text

    @property
    def key(self) -> tuple[tuple[str, bool], ...]:
        """Equal for a#b and b#a."""
        return tuple(sorted((factor.variable, factor.categorical) for factor in self.factors))


Equation = tuple[Term, ...]


def variables_of(terms: tuple[Term, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(factor.variable for term in terms for factor in term.factors))


def stated_references(terms: Equation) -> dict[str, str]:
    """For each variable that is given a reference level, its Factor.base."""
    return {f.variable: f.base for term in terms for f in term.factors if f.base not in ("", "n")}


def with_reference(terms: Equation, variable: str, base: str) -> Equation:
    """The terms with this reference level said once: in the variable's own term if it has one."""

    def is_it(factor: Factor) -> bool:
        return factor.variable == variable and factor.categorical

    users = (term for term in terms if any(map(is_it, term.factors)))
    first = min(users, key=lambda term: len(term.factors), default=None)
    return tuple(
        Term(tuple(replace(f, base=base if term is first else "") if is_it(f) else f for f in term.factors))
        for term in terms
    )


def parse_terms(text: str, data: Dataset) -> tuple[Term, ...]:
    distinct: dict[object, Term] = {}
    for factors in _parse_list(text, data, operator=None, depth=0):
        term = Term(factors)
        key = (term.key, frozenset((f.variable, f.levels) for f in factors))
        if key not in distinct or any(factor.base for factor in factors):
            distinct[key] = term
    return tuple(distinct.values())


_Products = list[tuple[Factor, ...]]


def _parse_list(text: str, data: Dataset, operator: str | None, depth: int) -> _Products:
    if depth > DEEPEST_NESTING:
        raise UserError("The list of covariates is nested too deeply.", Code.TOO_LARGE)
    tight = re.sub(r'("[^"]*")|\s*(##?|-)\s*', r"\1\2", text)
    return [product for word in words(tight) for product in _parse_word(word, data, operator, depth)]


def _parse_word(word: str, data: Dataset, operator: str | None, depth: int) -> _Products:
    signs = list(re.finditer("##?", masked(word)))
    edges = [0, *(edge for sign in signs for edge in sign.span()), len(word)]
    # In an interaction a variable is categorical unless it is marked c.
    operator = "i" if signs and operator is None else operator
    operands = [
        _parse_operand(word[start:stop], data, operator, depth)
        for start, stop in zip(edges[::2], edges[1::2], strict=True)
    ]
    # The sign # binds more tightly than ##.
    blocks = [operands[0]]
    for sign, operand in zip(signs, operands[1:], strict=True):
        blocks.append(operand if sign[0] == "##" else _cross(blocks.pop(), operand))
    return reduce(lambda left, right: left + right + _cross(left, right), blocks)


def _cross(left: _Products, right: _Products) -> _Products:
    if len(left) * len(right) > MOST_TERMS:
        raise UserError(f"The interaction has more than {MOST_TERMS:,} terms.", Code.TOO_LARGE)
    return [a + tuple(f for f in b if not _is_repeated(f, a)) for a in left for b in right]


def _is_repeated(factor: Factor, others: tuple[Factor, ...]) -> bool:
    """A categorical variable times itself is that variable, whatever its reference level."""
    return factor.categorical and any(replace(other, base=factor.base) == factor for other in others)


def _parse_operand(text: str, data: Dataset, operator: str | None, depth: int) -> _Products:
    before, after = partition(text, r"\.")
    if after is not None:
        operator, text = before, after
    if not text:
        raise UserError("A variable name is missing beside a # or after a point in the covariates.")
    if is_enclosed(text):
        return _parse_list(text[1:-1], data, operator, depth + 1)
    return [(_factor(name, data, operator),) for name in expand_varlist(text, data)]


def _factor(name: str, data: Dataset, operator: str | None) -> Factor:
    if operator is None:
        return Factor(name, categorical=data[name].is_text)
    if operator == "c":
        data.numbers(name)
        return Factor(name, categorical=False)
    found = _OPERATOR.fullmatch(operator)
    if not found or not operator:
        raise UserError(f"{operator}.{name} is not understood. Use i., c., ib2. or a level such as 2.{name}.")
    levels = found["levels"] or ""
    base = (found["base"] or "").strip("()")
    return Factor(
        name,
        categorical=True,
        base="freq" if base.startswith("freq") else base,
        levels=parse_numlist(levels[1:-1] if levels.startswith("(") else levels),
    )
