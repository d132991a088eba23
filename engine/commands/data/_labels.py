"""What the label commands share."""

from engine.data.dataset import Dataset
from engine.data.missing import NAMES
from engine.errors import Code, UserError, suggest
from engine.language.numlist import parse_number


def label_key(text: str) -> int | str:
    if text in NAMES[1:]:
        return text
    if text == "." or (value := parse_number(text)) != int(value):
        raise UserError(f"{text} cannot have a label. Only whole numbers and .a to .z can.")
    return int(value)


def label_sets(text: str, data: Dataset) -> list[str]:
    """The sets of value labels that the text names; all of them for _all."""
    names = list(data.value_labels) if text == "_all" else text.split()
    for name in names:
        if name not in data.value_labels:
            hint = suggest(name, data.value_labels)
            raise UserError(f"There are no value labels called {name}.{hint}", Code.NOT_FOUND, field="names")
    return names
