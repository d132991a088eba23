"""The function of time in texp(), by which tvc() covariates are multiplied."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.errors import Code, UserError, listed
from engine.language.binding import blaming
from engine.language.evaluation import Scope, evaluate, evaluate_scalar
from engine.language.expression import Node, parse_expression
from engine.language.operators import is_text

TIME = "_t"


@dataclass(frozen=True)
class TimeFunction:
    text: str = TIME
    formula: Node = Node("name", TIME)  # noqa: RUF009  # A Node is immutable.

    @staticmethod
    def of(text: str, scope: Scope) -> "TimeFunction":
        """Parse texp(). Scalars and stored results are replaced by the values that they have now."""
        with blaming("texp", "texp()"):
            formula = _with_constants(parse_expression(text), scope)
            if not any(node.kind == "name" for node in formula.walk()):
                raise UserError(f"{text} does not depend on the time, _t. Try _t or ln(_t).")
        return TimeFunction(text, formula)

    def __call__(self, times: Floats) -> Floats:
        values = evaluate(self.formula, Scope(names={TIME: np.asarray(times, dtype=np.float64)}))
        if is_text(values):
            raise UserError(f"texp({self.text}) gives text, not a number.", Code.TYPE_MISMATCH, field="texp")
        return np.array(np.broadcast_to(values, np.shape(times)))

    def check_finite(self, times: Floats) -> None:
        wrong = np.unique(times[~np.isfinite(self(times))])
        if len(wrong):
            at = listed([f"{time:g}" for time in wrong[:8]], total=len(wrong))
            raise UserError(
                f"texp({self.text}) is not finite at the time{'s' if len(wrong) > 1 else ''} {at}.",
                Code.BAD_DATA,
                field="texp",
            )


def _with_constants(node: Node, scope: Scope) -> Node:
    if node.kind in ("operator", "function") and node.value != "scalar":
        if str(node.value).startswith(("runiform", "rnormal")) or node.value == "sum":
            raise UserError(f"{node.value}() is not a function of time.")
        return replace(node, operands=tuple(_with_constants(operand, scope) for operand in node.operands))
    if node.kind == "name" and node.value == TIME:
        return node
    if evaluate(node, scope).ndim:
        raise UserError(f"only _t and constants can be used, not {node.value or 'a variable'}.")
    return Node("constant", evaluate_scalar(node, scope))
