from dataclasses import replace

from engine.commands.data._labels import label_key
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import LABELS
from engine.data.column import check_name
from engine.errors import Code, UserError, listed
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.data_fields import CodeLabels, LabelSet
from engine.language.fields import Flag
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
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


def run(session: Session, call: Call) -> Result:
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
