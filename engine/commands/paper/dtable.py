import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Ints
from engine.commands.paper._characteristics import STATISTICS, SYNONYMS, Characteristic, Columns, described
from engine.commands.paper._delivery import TITLE_AND_EXPORT, NumberFormat, delivered
from engine.commands.paper._group_tests import CONTINUOUS_TESTS, FACTOR_TESTS
from engine.commands.shared.menus import SUMMARIES
from engine.covariates.complete_rows import complete_rows
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, counted, listed
from engine.language.binding import Nested
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Raw, When
from engine.language.spec import Command
from engine.language.variable_fields import Terms, Variable, Variables
from engine.output.result import Methods, Note, Result
from engine.output.table import COUNT, P_VALUE, Heading, Number, Row, Table
from engine.session import Session
from engine.times.st.settings import is_stset, settings_of

MOST_GROUPS = 20
_DETAILS, _FILE = "Statistics and tests", "Title and export"
_MEAN, _MEDIAN = ("mean", "sd"), ("median", "iqi")


def _test_choice(tests: dict[str, str]) -> Choice:
    labels = {word: text[0].upper() + text[1:] for word, text in tests.items()}
    return Choice("test", "Test", labels | {"none": "None"})


SPEC = Command(
    "dtable",
    title="Baseline characteristics",
    summary="Describes the subjects, overall or by group, as the first table of a paper does.",
    menu=SUMMARIES,
    order=30,
    if_in=True,
    arguments=[Terms("variables", "Characteristics", for_model=False)],
    options=[
        Nested(
            "by",
            "A column for each value of",
            arguments=[Variable("group", "Group", kind="grouping", required=True)],
            options=[
                Flag("tests", "Test for differences between the groups"),
                Flag("nototals", "Leave out the column for all subjects"),
                Flag("missing", "Give subjects with no group a column"),
            ],
        ),
        Variables("median", "Median (IQR), not mean (SD), for", kind="numeric"),
        Variable("id", "Count each subject once, by", help="For data with several rows a subject."),
        Variable("time", "Take the row that is earliest in", kind="numeric", when=When("id")),
        Nested(
            "continuous",
            "Continuous variables",
            repeats=True,
            tab=_DETAILS,
            arguments=[Variables("names", "Variables", kind="numeric", help="All of them if empty.")],
            options=[
                Raw("statistics", "Statistics", suggestions={name: s[0] for name, s in STATISTICS.items()}),
                _test_choice(CONTINUOUS_TESTS),
            ],
        ),
        Nested(
            "factor",
            "Categorical variables",
            repeats=True,
            tab=_DETAILS,
            arguments=[Variables("names", "Variables", kind="grouping", help="All of them if empty.")],
            options=[_test_choice(FACTOR_TESTS)],
        ),
        NumberFormat("nformat", "Format of continuous variables", tab=_DETAILS),
        Flag("nomissing", "Leave out the counts of missing values", tab=_DETAILS),
        Flag("nosample", "Leave out the number of subjects", tab=_DETAILS),
        *(replace(option, tab=_FILE) for option in TITLE_AND_EXPORT),
    ],
    help="""
A continuous variable gets its mean and standard deviation, or with `median()` its median and quartiles. A
categorical one (`i.stage`, or any text) gets the number and percentage at each level. Percentages are of
those with a known value, and missing values are counted on a line of their own.

With `by(group, tests)`, means are compared by analysis of variance (for two groups, the t test), medians by
the Kruskal–Wallis test, and categories by Pearson's chi-squared test. `continuous()` and `factor()` choose
other statistics and tests, for the variables that they name or for all. A note says which were used. Most
journals want no such tests between the arms of a randomised trial.

With several rows a subject, give `id()`: the table then describes each subject's first row, or with `time()`
the earliest.
""",
    examples=[
        "example ascites, clear",
        "dtable age i.female i.stage bili albumin, by(treat) median(bili)",
        "dtable age i.female, by(treat, tests nototals) continuous(age, statistics(mean minmax)) "
        'factor(female, test(fisher)) export("table1.docx", replace)',
        "example biomarker, clear",
        "dtable age marker, by(treat) id(id) time(time)",
    ],
    stores={"r(N)": "number of subjects", "r(p)": "with tests, each variable's P value"},
)


def run(session: Session, call: Call) -> Result:
    data, by = session.data, call["by"]
    variables = _variables(call)
    rows, notes = _subject_rows(data, call, [variable.name for variable in variables])
    if by and not by["missing"]:
        absent = data[by["group"]].missing()[rows]
        if absent.all():
            raise UserError(f"{by['group']} is missing in every row.", Code.NO_ROWS, field="by")
        if absent.any():
            notes.append(f"Left out for having no {data[by['group']].caption}: {absent.sum():,}.")
        rows = rows[~absent]
    headings, columns = _columns(data, rows, call)
    found = {variable: described(data, variable, columns) for variable in variables}
    has_tests = bool(by and by["tests"])
    body = [] if call["nosample"] else [Row(("N", *(Number(len(own), COUNT) for own in columns.shown)))]
    for one in found.values():
        first, *others = one.rows
        if not math.isnan(one.p):
            blanks = [None] * (1 + len(headings) - len(first.cells))
            first = replace(first, cells=(*first.cells, *blanks, one.p))
        body += [first, *others]
    if has_tests:
        headings.append(Heading("P", P_VALUE))
    tests = list(_test_notes(data, variables))
    notes = [_abbreviations(variables), *tests, *notes]
    if rough := [data[variable.name].caption for variable, one in found.items() if one.is_rough]:
        notes.append(f"Some cells of {listed(rough)} expect fewer than 5, so P is only a rough guide.")
    if any(not v.statistics and data[v.name].missing()[rows].any() for v in variables):
        notes.append("Percentages are of those with a known value.")
    table = Table(
        "Baseline characteristics", (Heading(""), *headings), tuple(body), tuple(filter(None, notes))
    )
    p = Matrix.of([[one.p] for one in found.values()], [variable.name for variable in found], ["p"])
    methods = map(Methods, tests)
    return delivered(
        session, call, table, *methods, returned={"N": len(rows), **({"p": p} if has_tests else {})}
    )


def _variables(call: Call) -> list[Characteristic]:
    terms = call["variables"]
    if wrong := [t for t in terms if len(t.factors) > 1 or t.factors[0].levels or t.factors[0].base]:
        message = f"{wrong[0]} is not one whole variable. Give its name, after i. if it is categorical."
        raise UserError(message, field="variables")
    factors = [term.factors[0] for term in terms]
    chosen = {f.variable: Characteristic(f.variable, () if f.categorical else _MEAN) for f in factors}
    chosen |= {name: Characteristic(name, _MEDIAN) for name in call["median"]}
    for option, usual in (("continuous", _MEAN), ("factor", ())):
        for name in (name for given in call[option] for name in given["names"]):
            if name not in chosen or bool(chosen[name].statistics) != bool(usual):
                chosen[name] = Characteristic(name, usual)
    has_tests = call["by"] and call["by"]["tests"]
    for option in ("continuous", "factor"):
        # What is said of a named variable wins over what is said of all.
        for given in sorted(call[option], key=lambda given: bool(given["names"])):
            if given["test"] and not has_tests:
                raise UserError("test() needs groups to compare: add by(group, tests).", field=option)
            alike = [name for name, v in chosen.items() if bool(v.statistics) == (option == "continuous")]
            for name in given["names"] or alike:
                statistics = _statistics(given.get("statistics") or "") or chosen[name].statistics
                chosen[name] = Characteristic(name, statistics, given["test"] or chosen[name].test)
    if not chosen:
        raise UserError("Name the variables to describe.", field="variables")
    return [replace(variable, test=_test(variable) if has_tests else "") for variable in chosen.values()]


def _statistics(text: str) -> tuple[str, ...]:
    names = tuple(SYNONYMS.get(word, word) for word in text.split())
    if unknown := [name for name in names if name not in STATISTICS]:
        known = ", ".join(STATISTICS)
        raise UserError(f"{unknown[0]} is not a statistic here. There are {known}.", field="continuous")
    return names


def _test(variable: Characteristic) -> str:
    if variable.test:
        return "" if variable.test == "none" else variable.test
    if not variable.statistics:
        return "pearson"
    return "kwallis" if variable.statistics[0] == "median" else "regress"


def _subject_rows(data: Dataset, call: Call, names: Sequence[str]) -> tuple[Ints, list[str]]:
    rows, note = complete_rows(data, call.rows, filter(None, [call["id"]]))
    notes = [note.text] if isinstance(note, Note) else []
    if not call["id"]:
        return rows, [*notes, *_repeated_subjects(data, rows)]
    if call["time"]:
        rows = rows[np.argsort(data[call["time"]].sort_key()[rows], kind="stable")]
    codes = group_by(data, [call["id"]], rows).codes
    first = rows[np.unique(codes, return_index=True)[1]]
    keys = {name: data[name].sort_key() for name in (*names, *([call["by"]["group"]] if call["by"] else ()))}
    if changing := [
        data[name].caption for name, key in keys.items() if (key[rows] != key[first][codes]).any()
    ]:
        which = "earliest" if call["time"] else "first"
        notes.append(f"For {listed(changing)}, the value is that of each subject's {which} row.")
    return first, notes


def _repeated_subjects(data: Dataset, rows: Ints) -> Iterator[str]:
    """A warning if stset knows that rows are not subjects, as after stsplit."""
    name = settings_of(data).id if is_stset(data) else ""
    if name in data and (subjects := len(group_by(data, [name], rows))) < len(rows):
        yield (
            f"This table counts {len(rows):,} rows, which belong to {counted(subjects, 'subject')}. "
            f"To count each subject once, add id({name})."
        )


def _columns(data: Dataset, rows: Ints, call: Call) -> tuple[list[Heading], Columns]:
    headings, shown, compared = [], [], []
    if by := call["by"]:
        column, groups = data[by["group"]], group_by(data, [by["group"]], rows)
        if len(groups) > MOST_GROUPS:
            message = f"{column.name} makes {counted(len(groups), 'column')}; there may be {MOST_GROUPS}."
            raise UserError(message, Code.TOO_LARGE, field="by")
        for group, first in enumerate(groups.first_rows):
            label, is_missing = data.show(column.name, column.values[first]), column.missing()[first]
            headings.append(
                Heading("Missing" if is_missing and label in ("", ".") else label, span=column.caption)
            )
            shown.append(rows[groups.codes == group])
            compared += [] if is_missing else shown[-1:]
    if not (by and by["nototals"]):
        headings.append(Heading("Total"))
        shown.append(rows)
    return headings, Columns(rows, compared, shown, call["nformat"], not call["nomissing"])


def _abbreviations(variables: Sequence[Characteristic]) -> str:
    used = {name for variable in variables for name in variable.statistics}
    abbreviations = {
        "SD, standard deviation": {"sd"},
        "IQR, interquartile range": {"iqi", "iqr"},
        "Q1 and Q3, lower and upper quartile": {"q1", "q3"},
    }
    meanings = [meaning for meaning, statistics in abbreviations.items() if used & statistics]
    return "; ".join(meanings) + "." if meanings else ""


def _test_notes(data: Dataset, variables: Sequence[Characteristic]) -> Iterator[str]:
    uses = [
        f"{title} for {', '.join(names)}"
        for test, title in (CONTINUOUS_TESTS | FACTOR_TESTS).items()
        if (names := [data[variable.name].caption for variable in variables if variable.test == test])
    ]
    if uses:
        yield f"Groups were compared by {'; by '.join(uses)}."
