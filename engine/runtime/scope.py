"""What a session's state means to expressions and macros."""

import math
import re
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from engine.data.column import Values
from engine.data.date_patterns import spelled_date
from engine.data.formats import exact_text
from engine.data.matrix import StoredValue
from engine.errors import Code, UserError
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.macro_functions import macro_function
from engine.runtime.state import State

_STEP = re.compile(r"(\+\+|--)(\w+)|(\w+)(\+\+|--)")
_OLD_NAMES = {"$S_DATE": "c(current_date)", "$S_TIME": "c(current_time)"}


def scope_of(state: State) -> Scope:
    def stored(reference: str) -> StoredValue | Values:
        kind, name = reference[0], reference[2:-1]
        if kind == "r":
            return state.returned.get(name, math.nan)
        if kind == "c":
            return _system_value(name, state)
        if state.estimates is None:
            return np.zeros(len(state.data)) if name == "sample" else math.nan
        return state.estimates.sample.mask(state.data) if name == "sample" else state.estimates.e(name)

    def coefficient(reference: str) -> float:
        if state.estimates is None:
            raise UserError(f"{reference} needs a fitted model, and there is none.", Code.NO_ESTIMATES)
        return state.estimates.look_up(reference)

    return Scope(state.data, {**state.named_values, "_rc": state.return_code}, stored, coefficient)


def macro_text(name: str, state: State) -> str:
    """The text of a macro, of `=expression', `:function' or `i++', or of a stored result such as `r(N)'."""
    name = _OLD_NAMES.get(name, name)
    if step := _STEP.fullmatch(name):
        return (after_step(name, state) if step[1] else state).macros.get(step[2] or step[3], "")
    if name.startswith(":"):
        return macro_function(name[1:].strip(), scope_of(state))
    if not re.match(r"=|[erc]\(", name):
        if re.fullmatch(r"\w+\(.*\)|\w+\[.*\]", name):
            raise UserError(f"`{name}' is not a macro. For the value of an expression, write `={name}'.")
        return state.macros.get(name, "")
    value = evaluate_scalar(parse_expression(name.removeprefix("=")), scope_of(state))
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) and name[0] != "=" else exact_text(value)


def after_step(name: str, state: State) -> State:
    """The state once a macro such as `i++' or `--i' has been put in. Any other leaves it as it is."""
    if not (step := _STEP.fullmatch(name)):
        return state
    local, sign = step[2] or step[3], (step[1] or step[4])[0]
    value = macro_text(f"={state.macros.get(local, '')} {sign} 1", state)
    return replace(state, macros={**state.macros, local: value})


def _system_value(name: str, state: State) -> StoredValue:
    if name == "pwd":
        return Path.cwd().as_posix()
    known: dict[str, StoredValue] = {
        "pi": math.pi,
        "level": state.level,
        "N": len(state.data),
        "k": len(state.data.columns),
        "frame": state.frame,
        "changed": float(state.frame in state.changed_frames),
        "rc": state.return_code,
        "current_date": spelled_date(datetime.now(), "dd_Mon_CCYY").rjust(11),
        "current_time": spelled_date(datetime.now(), "HH:MM:SS"),
        "epsdouble": sys.float_info.epsilon,
    }
    if name not in known:
        raise UserError(f"There is no system value c({name}).", Code.NOT_FOUND)
    return known[name]
