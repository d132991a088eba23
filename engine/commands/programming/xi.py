import re
from dataclasses import dataclass

import numpy as np

from engine.data.column import Column, text_codes
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.expansion import MOST_LEVELS
from engine.language.fields import Raw
from engine.language.spec import Command
from engine.language.varlist import one_variable
from engine.output.result import Note, Result
from engine.scripts import without_colon
from engine.session import Session

PREFIX = "_I"
_TERM = re.compile(r'"[^"]*"|(?<![\w.#])[iI]\.(\w+)(?:([*|])([iI]\.)?(\w+))?')

SPEC = Command(
    "xi",
    title="Expand categories into indicator variables",
    summary="Runs a command of an old do-file, with each i.name turned into new variables _Iname_#.",
    arguments=[Raw("command", "Command", required=True)],
    raw=True,
    help="""
The lowest level is left out. `i.a*i.b` and `i.a*x` give the main effects and their products, and `i.a|x`
gives `x` and the products. Each `xi:` first drops the variables that an earlier one made. New do-files need
none of this, because models read `i.` themselves.
""",
    examples=["example ascites, clear", "xi: stintcox i.stage bili, interval(ltime rtime)"],
)


@dataclass(frozen=True, eq=False)
class _Indicator:
    suffix: str
    values: np.ndarray
    label: str


def run(session: Session, call: Call) -> Result:
    if call["command"].lstrip().startswith(","):
        raise UserError("xi takes no options here. Choose a reference level with ib#.name, without xi.")
    made = [c.name for c in session.data.columns if c.name.startswith(PREFIX) and "==" in c.label]
    data, columns = session.data.without(made), dict[str, Column]()

    def create(stem: str, indicators: list[_Indicator]) -> list[str]:
        for indicator in indicators:
            name = f"{PREFIX}{stem}{indicator.suffix}"
            if name in data or (name in columns and columns[name].label != indicator.label):
                raise UserError(
                    f"xi would create {name}, which exists already. Rename a variable.", Code.EXISTS
                )
            columns[name] = Column(name, indicator.values, indicator.label)
        return [f"{PREFIX}{stem}{indicator.suffix}" for indicator in indicators]

    def expand(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        first = one_variable(found[1], data)
        own = _indicators(data, first)
        names = create(first[:24], own) if found[2] != "|" else []
        if found[2]:
            second = one_variable(found[4], data)
            others = _indicators(data, second) if found[3] else [_Indicator("", data.numbers(second), second)]
            names += create(second[:24], others) if found[3] else [second]
            pairs = [(a, b) for a in own for b in others]
            products = [
                _Indicator(a.suffix + b.suffix, a.values * b.values, f"{a.label} × {b.label}")
                for a, b in pairs
            ]
            names += create(f"{first[:3]}X{second[: 3 if found[3] else 5]}", products)
        return " ".join(names)

    command = _TERM.sub(expand, without_colon(call["command"]))
    session.data = data.with_columns(*columns.values())
    result = session.execute(command)
    note = Note(f"Created {' '.join(columns)}.") if columns else None
    return Result(note, *result.blocks, title=result.title)


def _indicators(data: Dataset, name: str) -> list[_Indicator]:
    """An indicator for each level but the first.

    Whole numbers from zero up keep their values as codes; anything else is numbered from 1.
    """
    column = data[name]
    absent, values = column.missing(), column.values
    levels = text_codes(values[~absent])[0] if column.is_text else np.unique(values[~absent]).tolist()
    if len(levels) > MOST_LEVELS:
        raise UserError(f"{name} has {len(levels):,} values; the limit is {MOST_LEVELS:,}.", Code.TOO_LARGE)
    natural = not column.is_text and all(level >= 0 and level % 1 == 0 for level in levels)  # type: ignore[operator]
    return [
        _Indicator(
            f"_{int(level) if natural else place + 1}",
            np.where(absent, np.nan, values == level),
            f"{name}=={data.show(name, level)}",
        )
        for place, level in enumerate(levels)
        if place
    ]
