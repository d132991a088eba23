"""sort and gsort."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.changes import EXAMPLE, add_columns
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Column
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.data_fields import SortKeys
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variables
from engine.language.varlist import one_variable
from engine.output.result import Result
from engine.session import Session

SORT = Command(
    "sort",
    title="Sort rows",
    summary="Puts the rows in rising order of some variables.",
    menu=CHANGE_DATA,
    order=40,
    short="so",
    arguments=[Variables("varlist", "Sort by", required=True, help="Later variables break ties.")],
    options=[Flag("stable", "Keep tied rows in their order, as is always done", hidden=True)],
    help="Missing numbers come last, and empty text first. Tied rows keep their order. A fitted model stays "
    "attached to its rows. For falling order, use gsort.",
    examples=[EXAMPLE, "sort treat age"],
)


def run_sort(session: Session, call: Call) -> Result:
    session.data = session.data.sorted(call["varlist"])
    return Result()


GSORT = Command(
    "gsort",
    title="Sort rows, rising or falling",
    summary="Sorts the rows by some variables, each with its smallest or its largest values first.",
    menu=CHANGE_DATA,
    order=41,
    arguments=[SortKeys("keys", "Sort by", required=True, help="Such as treat -age, for the oldest first.")],
    options=[
        Flag("mfirst", "Where the largest come first, put missing values before them"),
        NewVariable("generate", "Number the groups of tied rows in"),
    ],
    help="A minus sign before a variable puts its largest values first. Missing numbers come last in "
    "either direction. Tied rows keep their order.",
    examples=[EXAMPLE, "gsort treat -age"],
)


def run_gsort(session: Session, call: Call) -> Result:
    data = session.data
    with blaming("keys"):
        typed = re.findall(r"\s*([+-]?)\s*([^\s+-]+|[+-])", call["keys"])
        keys = [(one_variable(name, data), sign == "-") for sign, name in typed]
    values = [_descending_key(data[n], call["mfirst"]) if falls else data[n].sort_key() for n, falls in keys]
    order = np.lexsort(values[::-1])
    rising = tuple(name for name, _ in takewhile(lambda key: not key[1], keys))
    session.data = replace(data.take(order), sorted_by=rising)
    if not call["generate"]:
        return Result()
    starts = np.arange(len(data)) == 0
    for key in values:
        starts[1:] |= key[order[1:]] != key[order[:-1]]
    return Result(add_columns(session, Column(call["generate"], np.cumsum(starts))))


def _descending_key(column: Column, missing_first: bool) -> Floats:
    key = column.sort_key()
    return -key if missing_first or column.is_text else np.where(column.missing(), key, -key)


HANDLERS = {SORT: run_sort, GSORT: run_gsort}
