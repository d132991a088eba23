"""From the options of margins to a Request."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.commands.shared.new_variables import prediction_call
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.errors import Code, UserError
from engine.inference.capabilities import StepCurves, require
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.design import Design, Part
from engine.language.expression import parse_expression
from engine.language.model_fields import ModelVariable
from engine.language.varlist import expand_varlist
from engine.postestimation.at_values import Covariates, at_settings
from engine.postestimation.contrasts.terms import (
    FactorTerm,
    Known,
    covariate_named,
    known_covariates,
    parse_plain_terms,
    require_same_levels,
)
from engine.postestimation.margins.expression import expression_response
from engine.postestimation.margins.grid import Request
from engine.postestimation.margins.response import MarginResponses, Response
from engine.session import Session

FOR_DIFFERENCES = "For differences between levels use dydx(), or add post and then use lincom."
_NO_ROWS = "None of the rows of the fit is left to average over."
_NEEDS_BASELINE = r"\s*(surv|fail|haz|rmst|cent)"

Samples = dict[int, tuple[Ints, Floats | None]]


@dataclass(frozen=True)
class SlopeVariables(ModelVariable):
    """Covariates, or * for all of them. The text is read once the model is known."""

    placeholder = "varlist"

    def parse(self, text: str, data: Dataset) -> str:
        return text


def read_request(session: Session, call: Call) -> Request:
    estimates, data = session.estimates, session.data
    if not len(data):  # The options of a prediction are read as columns, which would be empty.
        raise UserError(_NO_ROWS, Code.NO_ROWS)
    responses = _responses(session, call)
    samples = _samples(session, call, responses)
    designs = [design for outcome in samples for design in estimates.model.outcomes()[outcome].designs]
    known = known_covariates(designs)
    with blaming("terms"):
        terms = _terms(call, known)
    with blaming("dydx", "dydx()"):
        slopes = _slopes(call["dydx"] or "", known, designs, data)
    settings = at_settings(call["at"], Covariates(designs, data, np.empty(0, np.int64)), observed=True)
    varied = [name for term in terms for name in term.variables]
    typed = [name for one in settings for name, choice in one.choices.items() if not isinstance(choice, str)]
    require_same_levels(designs, [*varied, *slopes, *typed], "Choose one with predict(event()).")
    for name in varied:
        if name in (*typed, *slopes):
            option = "at" if name in typed else "dydx"
            raise UserError(
                f"{name} is set to each of its levels, so it cannot be in {option}() too.", field=option
            )
    if both := [name for name in slopes if known[name] and name in typed]:
        raise UserError(f"dydx() compares the levels of {both[0]}, so at() cannot fix it.", field="at")
    groups = _groups(data, call["over"], samples)
    return Request(
        estimates,
        data,
        responses=responses,
        samples=samples,
        terms=terms,
        settings=settings,
        groups=groups,
        slopes=slopes,
        at_means=call["atmeans"],
        balanced=call["asbalanced"],
    )


def _responses(session: Session, call: Call) -> list[Response]:
    if call["expression"]:
        found = _of_expression(session, call)
    else:
        found = [one for options in call["predict"] or [""] for one in _predicted(session, call, options)]
    if call["time"] and not any(response.time in call["time"] for response in found):
        raise UserError(
            "This prediction does not change with time. Leave out time(), or choose one that does, "
            "such as survival.",
            field="time",
        )
    return found


def _predicted(session: Session, call: Call, options: str) -> list[Response]:
    estimates, field = session.estimates, "expression" if call["expression"] else "predict"
    if isinstance(estimates.model, StepCurves) and re.match(_NEEDS_BASELINE, options):
        raise UserError(
            f"After a Cox model, predict({options}) rests on the baseline hazard, whose uncertainty the "
            "delta method would leave out. Use stcurve, or fit stpm.",
            Code.WRONG_MODEL,
            field=field,
            offer="stcurve",
        )
    with blaming(field, f"predict({options})"):
        parsed = prediction_call(session, options)
    return require(estimates, MarginResponses).responses(estimates, session.data, parsed, call["time"] or ())


def _of_expression(session: Session, call: Call) -> list[Response]:
    """The expression's response; one for each time, if any prediction in it changes with time."""
    text, times = call["expression"], call["time"] or ()
    with blaming("expression", "expression()"):
        node = parse_expression(text)
    inner = {
        str(n.value): _predicted(session, call, str(n.value)) for n in node.walk() if n.kind == "predict"
    }
    found = []
    with blaming("expression", "expression()"):
        if any(len({response.outcome for response in some}) > 1 for some in inner.values()):
            raise UserError("Name the event inside predict(), as in predict(xb event(#1)).")
        for i in range(max(map(len, inner.values()), default=1)):
            each = {options: some[min(i, len(some) - 1)] for options, some in inner.items()}
            time = times[i] if any(response.time in times for response in each.values()) else None
            whole = expression_response(session.estimates, text, node, each, call.scope)
            found.append(replace(whole, time=time))
    return found


def _samples(session: Session, call: Call, responses: Sequence[Response]) -> Samples:
    estimates, data, samples = session.estimates, session.data, {}
    usable = np.logical_and.reduce([call.rows, *(~data[name].missing() for name in call["over"])])
    for outcome in dict.fromkeys(response.outcome for response in responses):
        rows, weights = estimates.model.covariate_rows(estimates, data, outcome)
        kept = usable[rows] & (True if weights is None else weights != 0)
        samples[outcome] = rows[kept], None if weights is None or call["noweights"] else weights[kept]
    if not any(len(rows) for rows, _ in samples.values()):
        raise UserError(_NO_ROWS, Code.NO_ROWS)
    return samples


def _groups(data: Dataset, names: Sequence[str], samples: Samples) -> Groups:
    rows = np.concatenate([rows for rows, _ in samples.values()])
    groups, codes = group_by(data, names, rows), np.zeros(len(data), np.int64)
    codes[rows] = groups.codes
    return replace(groups, codes=codes)


def _terms(call: Call, known: Known) -> list[FactorTerm]:
    terms = parse_plain_terms(call["terms"] or "", known, FOR_DIFFERENCES)
    if continuous := [piece.variable for term in terms for piece in term.pieces if not piece.factor]:
        raise UserError(f"{continuous[0]} is continuous. Give values for it in at(), or name it in dydx().")
    distinct = {(str(term), *(piece.chosen for piece in term.pieces)): term for term in terms}
    overall = [FactorTerm(())] if call["grand"] or not terms else []
    return [*distinct.values(), *overall]


def _slopes(text: str, known: Known, designs: Sequence[Design], data: Dataset) -> list[str]:
    names: list[str] = []
    for word in text.split():
        word = word.removeprefix("i.").removeprefix("c.")
        groups = {"*": (True, False), "_all": (True, False), "_factor": (True,), "_continuous": (False,)}
        if word in groups:
            varied = {name: f for name, f in known.items() if not f or len(f.levels) > 1}
            names += [name for name, factor in varied.items() if bool(factor) in groups[word]]
        else:
            named = expand_varlist(word, data) if any(sign in word for sign in "*?-") else [word]
            names += [covariate_named(one, known) for one in named]
    if text and not names:
        raise UserError("The model has no such covariates.", Code.NOT_FOUND)
    for name in names:
        factor = known[name]
        if factor and any(Part(name) in c.parts for design in designs for c in design.coefficients):
            raise UserError(
                f"{name} is both categorical and continuous in the model, so it has no one effect."
            )
        if factor and len(factor.levels) < 2:
            raise UserError(f"{name} has only one level, so there is nothing to compare.")
    return list(dict.fromkeys(names))
