"""The response of margins, expression(): any function of predictions, covariates and coefficients."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.inference.estimates import Estimates
from engine.language.evaluation import Scope, evaluate_rows
from engine.language.expression import Node
from engine.language.operators import is_text
from engine.language.varlist import one_variable
from engine.postestimation.linear import refuse_infinite, single
from engine.postestimation.margins.response import Population, Response


def expression_response(
    estimates: Estimates, text: str, node: Node, predictions: Mapping[str, Response], scope: Scope
) -> Response:
    """The expression's response. `predictions` holds that of each predict() in it, by its options."""
    parts = list(predictions.values())
    if len({response.outcome for response in parts}) > 1:
        raise UserError("All the predictions of one expression must be for the same event.")
    for inner in node.walk():
        if inner.kind == "coefficient":
            refuse_infinite(estimates, single(estimates, estimates.find(str(inner.value))[0]).weights)
    words = {str(inner.value) for inner in node.walk() if inner.kind == "name"}
    names = [one_variable(word, scope.data) for word in sorted(words - {*scope.names, "_n", "_N", "_pi"})]

    def values(varied: Estimates, population: Population) -> Floats:
        def predict(options: str) -> Floats:
            filled = np.full(len(scope.data), np.nan)
            filled[population.rows] = predictions[options].values(varied, population)
            return filled

        data = _changed(scope.data, population, names)
        found = evaluate_rows(node, replace(scope, data=data, coefficient=varied.look_up, predict=predict))
        if is_text(found):
            raise UserError("The expression gives text, not a number.", Code.TYPE_MISMATCH)
        return found[population.rows]

    designs = {id(design): design for response in parts for design in response.designs}
    remarks = tuple(dict.fromkeys(remark for response in parts for remark in response.remarks))
    return Response(text, parts[0].outcome if parts else 0, list(designs.values()), values, remarks=remarks)


def _changed(data: Dataset, population: Population, names: list[str]) -> Dataset:
    """The data with the population's values for those of these variables that it changes."""
    for name in names:
        parts = [part for part in population.changed if part.variable == name]
        if not parts:
            continue
        if data[name].is_text or (
            len(parts) > 1 and any(0 < np.max(population.changed[p]) < 1 for p in parts)
        ):
            raise UserError(f"{name} is in the expression, so it can be fixed only at a number of its own.")
        continuous = [part for part in parts if part.level is None]
        values = data.numbers(name).copy()
        values[population.rows] = sum(
            population.changed[p] * (1 if p.level is None else p.level) for p in continuous or parts
        )
        data = data.with_columns(data[name].with_values(values))
    return data
