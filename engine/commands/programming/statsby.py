import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Mask
from engine.commands.programming.by import MOST_REPEATS
from engine.commands.shared.changes import new_column
from engine.commands.shared.clear_option import CLEAR, check_nothing_is_lost
from engine.commands.shared.file_options import saving_option
from engine.data.column import LONGEST_NAME, Column, check_name
from engine.data.dataset import Dataset
from engine.data.editing import lengthened
from engine.data.groups import group_by
from engine.data.writers import write_dataset
from engine.errors import Code, UserError, counted, listed
from engine.inference.estimates import standard_errors
from engine.language.binding import Arguments, Nested
from engine.language.call import Call
from engine.language.evaluation import evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.fields import Flag, Raw
from engine.language.scanning import partition, split, words
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result, warning
from engine.session import Session

CAUTION = "_caution"
_BY = Nested(
    "by",
    "Groups",
    arguments=[Variables("varlist", "Variables", required=True)],
    options=[Flag("missing", "Count missing as a group")],
    required=True,
)
OPTIONS = Nested(
    "options",
    "Options",
    options=[
        _BY,
        CLEAR,
        saving_option("saving", "Results"),
        Flag("total", "All rows too"),
        Flag("nodots", ""),
    ],
).scoped("statsby")
# Each statistic's wanted name, if it has one, and its value, under the expression that gave it.
_Found = dict[str, tuple[str, float]]


@dataclass(frozen=True)
class _Outcome:
    found: _Found
    caution: str = ""
    references: tuple[str, ...] = ()  # The reference levels of a fit.


SPEC = Command(
    "statsby",
    title="Collect statistics by group",
    summary="Runs a command for each group, and makes a dataset with one row of results a group.",
    arguments=[
        Raw("command", "[statistics], by(varlist) [clear saving(file) total]: command", required=True)
    ],
    raw=True,
    help="A statistic is `name=expression`, or `_b` or `_se` for all coefficients or standard errors. With "
    "none, a model gives `_b` and another command all the numbers in r().\n\n"
    "| option | does |\n| --- | --- |\n| `by(varlist [, missing])` | names the groups |\n"
    "| `clear` | lets the results replace data that are not saved |\n"
    "| `saving(file [, replace])` | writes the results there, and leaves the data as they are |\n"
    "| `total` | adds a row for all groups together |\n| `nodots` | shows no dot for each group |\n\n"
    "A group in which the command fails, and a coefficient that is omitted, get missing values. Failures and "
    f"a fit's warnings are kept in the variable {CAUTION}.",
    examples=[
        "example ascites, clear",
        "statsby _b _se n=e(N), by(treat) clear: stintcox age, interval(ltime rtime)",
        "list",
    ],
)


def run(session: Session, call: Call) -> Result:
    prefix, command = partition(call["command"], ":")
    wanted, typed = partition(prefix, ",")
    if not command:
        raise UserError("Write statsby, by(groups): command.")
    data = session.data
    options = OPTIONS.parse(typed or "", data)
    if not options["saving"]:
        check_nothing_is_lost(session, replace(call, values=options.values))
    inner, inner_call = session.prepare(command)
    if inner.spec.by != "repeat":
        raise UserError(f"{inner.spec.name} cannot be used with statsby.")
    names = tuple(dict.fromkeys(options["by"]["varlist"]))
    known = options["by"]["missing"] | ~np.any([data[name].missing() for name in names], axis=0)
    groups = group_by(data, names, rows := inner_call.rows & known)
    if not 0 < len(groups) <= MOST_REPEATS:
        raise UserError(
            f"There are {len(groups):,} groups; from 1 to {MOST_REPEATS:,} are needed.", Code.NO_ROWS
        )
    codes = np.full(len(data), -1)
    codes[rows] = groups.codes
    labels = [groups.label(data, group) for group in range(len(groups))]
    if options["total"]:
        labels.append("all groups")
    items, outcomes = words("=".join(split(wanted, "="))), []
    for group in range(len(labels)):
        session.monitor.progress(group, len(labels))
        outcomes.append(_one_group(session, command, items, codes == group if group < len(groups) else rows))
        session.log("" if options["nodots"] else ".\n" if group + 1 == len(labels) else ".")
    keys = Dataset.of(
        (data[n].with_values(data[n].values[groups.first_rows]) for n in names), data.value_labels
    )
    cautions = [warning(f"For {n}: {c}") for n, c in zip(labels, _cautions(outcomes), strict=True) if c]
    return Result(_deliver(session, _collected(lengthened(keys, len(labels)), outcomes), options), *cautions)


def _one_group(session: Session, command: str, wanted: list[str], rows: Mask) -> _Outcome:
    """The session is left as it was."""
    before = session.state
    try:
        try:
            with session.quietly():
                session.execute(command, within=rows)
        except UserError as error:
            if error.code == Code.CANCELLED:
                raise
            return _Outcome({}, str(error))
        fitted = session.state.estimates is not before.estimates
        found = _statistics(session, wanted or (["_b"] if fitted else _returned(session)))
        if not fitted:
            return _Outcome(found)
        references = tuple(c.full_name for c in session.estimates.coefficients if c.status == "base")
        return _Outcome(found, " ".join(session.estimates.cautions), references)
    finally:
        session.state = before


def _cautions(outcomes: Sequence[_Outcome]) -> list[str]:
    """A group that lacks the usual reference level has coefficients of the same name and another meaning."""
    counts = Counter(outcome.references for outcome in outcomes if outcome.references)
    usual = max(counts, key=counts.__getitem__, default=())
    shifted = ([name for name in outcome.references if name not in usual] for outcome in outcomes)
    remarks = (
        f" Unlike in other groups, the reference is {listed(names)}." if names else "" for names in shifted
    )
    return [(outcome.caution + remark).strip() for outcome, remark in zip(outcomes, remarks, strict=True)]


def _returned(session: Session) -> list[str]:
    return [
        f"{name}=r({name})"
        for name, value in session.state.returned.items()
        if isinstance(value, int | float)
    ]


def _statistics(session: Session, wanted: list[str]) -> _Found:
    found: _Found = {}
    for item in wanted:
        if item in ("_b", "_se"):
            found |= _coefficients(session, item)
        else:
            named = re.fullmatch(r"(\w+)=(?!=)(.*)", item) or re.fullmatch(r"\((\w+):(.*)\)", item)
            name, expression = named.groups() if named else ("", item)
            found[item] = (name, _value(session, expression))
    return found


def _coefficients(session: Session, kind: str) -> _Found:
    estimates = session.estimates
    values = estimates.b if kind == "_b" else standard_errors(estimates.V)
    several = len(estimates.equations) > 1
    found: _Found = {}
    for c, value in zip(estimates.coefficients, values, strict=True):
        if c.is_free:
            name = f"{c.equation if several else ''}{kind}_{c.name}"
            found[f"{kind}[{c.full_name}]"] = (re.sub(r"\W", "_", name), float(value))
    return found


def _value(session: Session, expression: str) -> float:
    node = parse_expression(expression)
    for reference in (str(part.value) for part in node.walk() if part.kind == "coefficient"):
        # A level may be absent from a group, or become its reference; zero would then pass for an estimate.
        estimates = session.estimates
        try:
            if not estimates.coefficients[estimates.find(reference)[0]].is_free:
                return math.nan
        except UserError:
            return math.nan
    value = evaluate_scalar(node, session.scope())
    if isinstance(value, str):
        raise UserError(f"{expression} is text, and statsby collects numbers.", Code.TYPE_MISMATCH)
    return value


def _collected(keys: Dataset, outcomes: Sequence[_Outcome]) -> Dataset:
    names = {key: name for outcome in outcomes for key, (name, _) in outcome.found.items()}
    if not names:
        raise UserError(f"No group gave a result. {outcomes[0].caution}".strip(), Code.NOT_ESTIMABLE)
    data = keys
    for number, (key, name) in enumerate(names.items(), 1):
        usable = name and len(name) <= LONGEST_NAME and not name[0].isdigit()
        name = check_name(name if usable else f"_stat_{number}")
        if name in data:
            raise UserError(f"Two columns of the results would be called {name}.", Code.EXISTS)
        values = [outcome.found.get(key, ("", math.nan))[1] for outcome in outcomes]
        data = data.with_columns(Column(name, np.array(values), key.removeprefix(f"{name}=")))
    cautions = np.array(_cautions(outcomes), object)
    return data.with_columns(new_column(CAUTION, cautions, "Warnings")) if any(cautions) else data


def _deliver(session: Session, results: Dataset, options: Arguments) -> Note:
    size = f"{counted(len(results), 'row')} with {listed(results.names)}"
    if saving := options["saving"]:
        warnings = write_dataset(results, saving["file"], replace=saving["replace"], monitor=session.monitor)
        return Note(" ".join([f"Saved {size} in {saving['file']}.", *warnings]))
    session.data = results
    return Note(f"The data are now {size}.")
