"""Linear combinations of coefficients, read from expressions such as 10*age + 1.drug."""

import re
from dataclasses import dataclass
from itertools import compress

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import Node, parse_expression


@dataclass(frozen=True, eq=False)
class Combination:
    """The linear combination weights @ b + constant."""

    weights: Floats
    constant: float = 0.0

    def __sub__(self, other: "Combination") -> "Combination":
        return Combination(self.weights - other.weights, self.constant - other.constant)

    def times(self, factor: float) -> "Combination":
        return Combination(self.weights * factor, self.constant * factor)

    def text(self, estimates: Estimates, *, as_equation: bool = False) -> str:
        """The combination as '10 × age + 1.drug − 2', or with `as_equation` '10 × age + 1.drug = 2'."""
        terms = [
            (weight, name if abs(weight) == 1 else f"{abs(weight):g} × {name}")
            for weight, name in zip(self.weights, estimates.names, strict=True)
            if weight
        ]
        if self.constant and not as_equation:
            terms.append((self.constant, f"{abs(self.constant):g}"))
        text = " ".join(f"{'−' if weight < 0 else '+'} {term}" for weight, term in terms).removeprefix("+ ")
        return f"{text} = {-self.constant:zg}" if as_equation else text


def single(estimates: Estimates, position: int) -> Combination:
    return Combination((np.arange(len(estimates.b)) == position).astype(np.float64))


def with_ancillary_names(text: str) -> str:
    """/ln_p as _b[/ln_p], wherever the slash cannot be a division."""
    return re.sub(r"(^\s*|[=(+*-]\s*)(/[A-Za-z_]\w*)", r"\1_b[\2]", text)


def parse_combination(text: str, estimates: Estimates, scope: Scope) -> Combination:
    combination = _combination(parse_expression(with_ancillary_names(text)), estimates, scope)
    if not np.isfinite([*combination.weights, combination.constant]).all():
        raise UserError(f"{text} has a missing value in it, or divides by zero.")
    return combination


def refuse_infinite(estimates: Estimates, weights: Floats) -> None:
    """Refuse weights on a coefficient with no finite estimate. There is a column for each coefficient."""
    involved = np.abs(np.atleast_2d(weights)).sum(axis=0) > 0
    if names := list(compress(estimates.names, involved & estimates.is_infinite)):
        raise UserError(
            f"This needs {listed(names)}, for which there is no finite estimate.", Code.NOT_ESTIMABLE
        )


def _combination(node: Node, estimates: Estimates, scope: Scope) -> Combination:
    if not any(_is_coefficient(inner, estimates, scope) for inner in node.walk()):
        value = evaluate_scalar(node, scope)
        if isinstance(value, str):
            raise UserError("Text cannot be combined with coefficients.", Code.TYPE_MISMATCH)
        return Combination(np.zeros(len(estimates.b)), value)
    if not node.operands:
        return single(estimates, _position(str(node.value), estimates))
    if node.kind == "operator" and node.value in ("+", "-", "*", "/"):
        operands = [_combination(operand, estimates, scope) for operand in node.operands]
        left, right = operands if len(operands) == 2 else (operands[0].times(0), operands[0])
        if node.value in ("+", "-"):
            return left - right.times(-1 if node.value == "+" else 1)
        if not right.weights.any():
            return left.times(right.constant if node.value == "*" else 1 / (right.constant or np.nan))
        if node.value == "*" and not left.weights.any():
            return right.times(left.constant)
    raise UserError("The expression is not linear in the coefficients. Use nlcom or testnl for it.")


def _is_coefficient(node: Node, estimates: Estimates, scope: Scope) -> bool:
    if node.kind == "name":
        in_model = any(c.name == node.value for c in estimates.coefficients)
        return in_model or (node.value not in scope.names and node.value != "_pi")
    return node.kind == "coefficient" and "_se[" not in str(node.value)


def _position(reference: str, estimates: Estimates) -> int:
    """The coefficient's place. As in Stata, a name without an equation is that of the first equation."""
    positions = estimates.find(reference)
    if len(positions) > 1 and len(estimates.model.outcomes()) > 1:
        choices = listed([f"_b[{estimates.names[position]}]" for position in positions], "or")
        raise UserError(f"{reference} is in several equations. Say which: {choices}.", Code.NOT_FOUND)
    return positions[0]
