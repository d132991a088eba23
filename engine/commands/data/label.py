"""The label commands: labels of variables, of the dataset and of values."""

from dataclasses import replace

from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.data.column import check_name
from engine.data.dataset import Dataset
from engine.data.missing import NAMES
from engine.errors import Code, UserError, listed, suggest
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.data_fields import CodeLabels, LabelSet, LabelSets
from engine.language.fields import Flag, Raw, Text
from engine.language.numlist import parse_number
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import Variable, Variables
from engine.output.result import Note, Result
from engine.output.table import Heading, Row, Table
from engine.session import Session

VARIABLE = Command(
    "label variable",
    title="Label a variable",
    summary="Gives a variable the description that tables and graphs show in place of its name.",
    menu=LABELS,
    order=20,
    short="la var",
    arguments=[
        Variable("varname", "Variable", required=True),
        Text("label", "Label", default="", help="Leave empty to remove the label."),
    ],
    examples=[EXAMPLE, 'label variable age "Age at entry (years)"'],
)


def run_variable(session: Session, call: Call) -> Result:
    session.data = session.data.with_columns(replace(session.data[call["varname"]], label=call["label"]))
    return Result()


DATA = Command(
    "label data",
    title="Label the dataset",
    summary="Gives the data a title, which is saved with them.",
    menu=LABELS,
    order=21,
    short="la da",
    arguments=[Text("label", "Title", default="", help="Leave empty to remove it.")],
    examples=[EXAMPLE, 'label data "Ascites, final data"'],
)


def run_data(session: Session, call: Call) -> Result:
    session.data = replace(session.data, label=call["label"])
    return Result()


DEFINE = Command(
    "label define",
    title="Define a set of value labels",
    summary="Makes a named set of labels for codes, such as 0 for No and 1 for Yes.",
    menu=LABELS,
    order=30,
    short="la de",
    arguments=[
        LabelSet("name", "Name of the set", required=True, help="A new name, such as noyes."),
        CodeLabels("labels", "Codes and labels", required=True, help='Such as 0 "No" 1 "Yes".'),
    ],
    options=[
        Flag("add", "Add new codes to a set that exists"),
        Flag("modify", "Change or add codes in a set that exists"),
        Flag("replace", "Replace the whole set", excludes=("add", "modify")),
    ],
    needs_data=False,
    help="Then attach the set to variables with label values. With modify, an empty label removes its code.",
    examples=[EXAMPLE, 'label define noyes 0 "No" 1 "Yes"', "label values female noyes"],
)


def run_define(session: Session, call: Call) -> Result:
    data = session.data
    with blaming("name"):
        name = check_name(call["name"])
        if name in data.value_labels and not (call["add"] or call["modify"] or call["replace"]):
            raise UserError(f"The value labels {name} exist already. Use modify or replace.", Code.EXISTS)
    old = {} if call["replace"] else data.value_labels.get(name, {})
    with blaming("labels"):
        new = _pairs(call["labels"])
        if not call["modify"] and (taken := [key for key in new if key in old]):
            raise UserError(f"{name} has labels for {listed(taken)} already. Use modify.", Code.EXISTS)
    labels = {key: text for key, text in {**old, **new}.items() if text}
    session.data = replace(data, value_labels={**data.value_labels, name: labels})
    return Result()


def _pairs(text: str) -> dict[int | str, str]:
    pieces = words(text)
    if len(pieces) % 2:
        raise UserError('Give each code with its label in quotes, as in 0 "No" 1 "Yes".')
    pairs = {label_key(code): unquote(label) for code, label in zip(pieces[::2], pieces[1::2], strict=True)}
    if 2 * len(pairs) < len(pieces):
        raise UserError("A code is given twice.")
    return pairs


VALUES = Command(
    "label values",
    title="Attach a set of value labels",
    summary="Makes variables show the labels of a set in place of their codes.",
    menu=LABELS,
    order=31,
    short="la val",
    arguments=[
        Variables("varlist", "Variables", kind="numeric", required=True),
        LabelSet("name", "Name of the set", default=".", help="If none is given, the labels are detached."),
    ],
    examples=[EXAMPLE, 'label define noyes 0 "No" 1 "Yes"', "label values female noyes"],
)


def run_values(session: Session, call: Call) -> Result:
    data = session.data
    name = "" if call["name"] == "." else check_name(call["name"])
    session.data = data.with_columns(*(replace(data[each], value_label=name) for each in call["varlist"]))
    if name and name not in data.value_labels:
        return Result(Note(f"The value labels {name} are not defined yet.{suggest(name, data.value_labels)}"))
    return Result()


LIST = Command(
    "label list",
    title="List value labels",
    summary="Shows which code stands for which label.",
    menu=LABELS,
    order=32,
    short="la l",
    aliases=("label dir",),
    arguments=[LabelSets("names", "Names of the sets", default="_all", help="All, if left empty.")],
    needs_data=False,
    examples=[EXAMPLE, "label list"],
)


def run_list(session: Session, call: Call) -> Result:
    rows = []
    for name in _label_sets(call["names"], session.data):
        labels = session.data.value_labels[name]
        codes = sorted(labels, key=lambda code: (isinstance(code, str), code))
        rows += [Row(("" if i else name, code, labels[code])) for i, code in enumerate(codes)]
    if not rows:
        return Result(Note("There are no value labels."))
    return Result(Table("", (Heading("Set"), Heading("Code", "%12.0f"), Heading("Label")), tuple(rows)))


DROP = Command(
    "label drop",
    title="Drop value labels",
    summary="Removes sets of value labels, so that their variables show codes.",
    short="la drop",
    arguments=[Raw("names", "Names of the sets, or _all", required=True)],
    needs_data=False,
    examples=[EXAMPLE, "label drop _all"],
)


def run_drop(session: Session, call: Call) -> Result:
    gone = _label_sets(call["names"], session.data)
    kept = {name: labels for name, labels in session.data.value_labels.items() if name not in gone}
    session.data = replace(session.data, value_labels=kept)
    return Result()


def label_key(text: str) -> int | str:
    if text in NAMES[1:]:
        return text
    if text == "." or (value := parse_number(text)) != int(value):
        raise UserError(f"{text} cannot have a label. Only whole numbers and .a to .z can.")
    return int(value)


def _label_sets(text: str, data: Dataset) -> list[str]:
    """The sets of value labels that the text names; all of them for _all."""
    names = list(data.value_labels) if text == "_all" else text.split()
    for name in names:
        if name not in data.value_labels:
            hint = suggest(name, data.value_labels)
            raise UserError(f"There are no value labels called {name}.{hint}", Code.NOT_FOUND, field="names")
    return names


HANDLERS = {
    VARIABLE: run_variable,
    DATA: run_data,
    DEFINE: run_define,
    VALUES: run_values,
    LIST: run_list,
    DROP: run_drop,
}
