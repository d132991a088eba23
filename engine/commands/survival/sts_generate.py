import re
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import BY, GBSG, UNADJUSTED
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import UserError, listed
from engine.estimation.display_options import LEVEL, level_of
from engine.language.call import Call
from engine.language.fields import Choice
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, check_new_name
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.nonparametric.kaplan_meier.life_tables import (
    check_has_errors,
    estimate_of,
    life_table,
    members_of,
)
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.st.records import st_records

_CURVES = {
    "s": ("survival", "survivor function"),
    "f": ("failure", "failure function"),
    "na": ("cumhaz", "cumulative hazard"),
}
_PARTS = {"se": ("error", "Standard error"), "lb": ("low", "Lower limit"), "ub": ("high", "Upper limit")}
FUNCTIONS = {
    "s": "Kaplan–Meier survivor function",
    "f": "Kaplan–Meier failure function",
    "na": "Nelson–Aalen cumulative hazard",
    "h": "Hazard contribution",
    "n": "Number at risk",
    "d": "Number failing",
    **{
        f"{p}({c})": f"{part} of the {curve}"
        for c, (_, curve) in _CURVES.items()
        for p, (_, part) in _PARTS.items()
    },
    "se(lls)": "Standard error of ln(−ln survival)",
}


@dataclass(frozen=True)
class Functions(Choice):
    """A function, then any further `newvar = function`. The value is pairs; the first has no name."""

    def parse(self, text: str, data: Dataset) -> tuple[tuple[str, str], ...]:  # type: ignore[override]
        pairs = []
        for place, word in enumerate(re.sub(r"\s*([=(])\s*|\s+(?=\))", lambda m: m[1] or "", text).split()):
            name, _, function = word.rpartition("=")
            if function not in self.choices or bool(name) != bool(place):
                raise UserError(f"{word} is not understood. The functions are {', '.join(self.choices)}.")
            pairs.append((name and check_new_name(name, data), function))
        return tuple(pairs)


SPEC = Command(
    "sts generate",
    title="Save Kaplan–Meier estimates",
    summary="Adds the survivor function, or one related to it, to the data as a new variable.",
    menu=SURVIVAL_SUMMARIES,
    order=23,
    needs_stset=True,
    short="sts gen",
    arguments=[
        NewVariable("name", "New variable", required=True),
        Functions("functions", "Function", FUNCTIONS, lead="=", required=True, preset="s"),
    ],
    options=[BY, replace(LEVEL, tab="")],
    if_in=True,
    help="""
Each record gets the value at its own `_t`. The hazard contribution is the share of those at risk who fail at
that time; it is missing where nobody does. One command can make several variables.
""",
    examples=[*GBSG, "sts generate km = s, by(hormon)", "sts generate low = lb(s) high = ub(s)"],
    refused=UNADJUSTED,
)


def run(session: Session, call: Call) -> Result:
    data, level = session.data, level_of(call, session)
    wanted = {name or call["name"]: function for name, function in call["functions"]}
    if len(wanted) < len(call["functions"]):
        raise UserError("The same new name is given twice.", field="name")
    records = st_records(data, call.rows, call["by"])
    if any("(" in function for function in wanted.values()):
        check_has_errors(records, "functions")
    values = np.full((len(wanted), len(data)), np.nan)
    for members in members_of(group_by(data, call["by"], records.rows)):
        session.monitor.check()
        own = records.take(members)
        table = life_table(own)
        places = np.searchsorted(table.times, own.exit)
        values[:, own.rows] = [_values(table, function, level)[places] for function in wanted.values()]
    columns = [Column(name, row, FUNCTIONS[f]) for (name, f), row in zip(wanted.items(), values, strict=True)]
    session.data = data.with_columns(*columns)
    return Result(records.note, Note(f"Created {listed(list(wanted))}."))


def _values(table: LifeTable, function: str, level: float) -> Floats:
    counts = {
        "n": table.at_risk,
        "d": table.failures,
        "h": np.where(table.failures > 0, table.hazard, np.nan),
    }
    if function in counts:
        return counts[function]
    if function == "se(lls)":
        return table.log_log_error()
    part, _, curve = function.rstrip(")").rpartition("(")
    values: Floats = getattr(
        estimate_of(table, _CURVES[curve][0], level), _PARTS[part][0] if part else "values"
    )
    return values
