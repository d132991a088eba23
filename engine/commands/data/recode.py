import re
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Mask
from engine.commands.data.label import label_key
from engine.commands.shared.changes import EXAMPLE, add_columns, change_values
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Column, check_name
from engine.data.editing import unused_label_name
from engine.data.formats import exact_text
from engine.data.missing import LARGEST_NUMBER, comparable
from engine.errors import UserError, name_rows
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.data_fields import RecodeRules
from engine.language.fields import Flag, Word
from engine.language.functions.strings import read_number
from engine.language.scanning import is_enclosed, partition, split, unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import NewVariables, Variables, check_new_name
from engine.output.result import Note, Remedy, Result, warning
from engine.session import Session

SPEC = Command(
    "recode",
    title="Recode or group values",
    summary="Replaces values, or ranges of them, by new codes.",
    menu=CHANGE_DATA,
    order=13,
    arguments=[
        Variables("varlist", "Variables", kind="numeric", required=True),
        RecodeRules(
            "rules",
            "Rules (the first that fits a value decides it)",
            required=True,
            pattern=r"\(.*\)|(?<!\S)(?:-?[\d.]|(?:min|max)/).*=.*",
            help='Such as (min/50 = 1 "Up to 50") (50/max = 2 "Over 50"), or (99 = .).',
        ),
    ],
    options=[
        NewVariables("generate", "New variables", help="If empty, the variables themselves are changed."),
        Word("prefix", "Start of the new names", excludes=("generate",), hidden=True),
        Word("label", "Name for the new value labels", hidden=True),
        Flag("copyrest", "Copy the rows that are not chosen", hidden=True),
    ],
    if_in=True,
    help="The first rule that fits a value decides it, and a value that fits none stays as it is.\n\n"
    "| left of = | fits |\n| --- | --- |\n| `1 3 5` | these values |\n| `1/5` | 1 to 5, with both ends |\n"
    "| `min/5`, `5/max` | an open range, without missing values |\n"
    "| `missing`, `nonmissing` | all missing, or all other, values |\n"
    "| `else` | all that is left, missing values too |",
    examples=[EXAMPLE, 'recode age (min/50 = 1 "Up to 50") (50/max = 2 "Over 50"), generate(agegroup)'],
)


@dataclass(frozen=True)
class _Rule:
    old: list[str]
    new: str
    label: str


def run(session: Session, call: Call) -> Result:
    names = call["varlist"]
    new_names = [check_new_name(call["prefix"] + name, session.data) for name in names if call["prefix"]]
    new_names = call["generate"].exactly(len(names), session.data) if call["generate"] else new_names
    notes = []
    with blaming("rules"):
        rules = [_rule(text) for text in split(call["rules"], r"(?<=\))\s*(?=\()")]
        for name, target in zip(names, new_names or names, strict=True):
            notes += _recode(session, call, rules, session.data[name], target)
    return Result(*notes)


def _rule(text: str) -> _Rule:
    old, new = partition(text[1:-1] if is_enclosed(text) else text, "=")
    target = words(new or "")
    if not old or len(target) not in (1, 2) or "=" in target[-1].partition('"')[0]:
        raise UserError(f'{text} is not a rule. Write each in parentheses, as in (1 2 = 1 "Low").')
    return _Rule(re.sub(r"\s*/\s*", "/", old).split(), target[0], unquote("".join(target[1:])))


def _recode(session: Session, call: Call, rules: list[_Rule], column: Column, target: str) -> list[Note]:
    old, in_place = column.values, target == column.name
    values = old.copy() if in_place or call["copyrest"] else np.where(call.rows, old, np.nan)
    known = old[call.rows & ~np.isnan(old)]
    ends = {"min": known.min(), "max": known.max()} if len(known) else {"min": np.nan, "max": np.nan}
    by_else = np.zeros(len(old), bool)
    for rule in reversed(rules):
        fits = np.any([_fits(old, word, ends) for word in rule.old], axis=0) & call.rows
        values[fits] = _number(rule.new, ends)
        by_else[fits] = bool({"else", "*"} & set(rule.old))
    if in_place:
        notes = [change_values(session, target, values)]
    else:
        notes = [add_columns(session, Column(target, values, column.label))]
    if (invented := by_else & np.isnan(old) & ~np.isnan(values)).any():
        notes.append(_missing_filled(column.name, target, invented, values[invented][0]))
    data = session.data
    if labels := {label_key(exact_text(_number(rule.new, ends))): rule.label for rule in rules if rule.label}:
        name = check_name(call["label"]) if call["label"] else unused_label_name(target, data)
        labelled = data.with_columns(replace(data[target], value_label=name))
        session.data = replace(labelled, value_labels={**data.value_labels, name: labels})
    elif call["label"]:
        raise UserError("The option label() needs rules with labels.")
    elif in_place and column.value_label in data.value_labels and data[target] is not column:
        notes.append(warning(f"{target} keeps its value labels. Check that they fit the new codes."))
    return notes


def _missing_filled(name: str, target: str, rows: Mask, code: float) -> Note:
    text = (
        f"{name} was missing in {name_rows(rows)}, and the rule for all the rest made that "
        f"{exact_text(code)}. To keep it missing, put the rule (missing = .) first"
    )
    if target == name:
        return warning(f"{text}: undo this, and recode again.")
    return warning(
        f"{text}.", Remedy("Keep those rows missing", f"replace {target} = {name} if missing({name})")
    )


def _fits(values: Floats, word: str, ends: dict[str, float]) -> Mask:
    if word in ("else", "*"):
        return np.ones(len(values), bool)
    if re.fullmatch(r"(non)?m(is|iss|issing)|nonm", word):
        return np.isnan(values) != word.startswith("non")
    first, is_range, last = word.partition("/")
    if not is_range:
        return comparable(values) == comparable(_number(word, ends))
    low = -np.inf if first == "min" else comparable(_number(first, ends))
    high = LARGEST_NUMBER if last == "max" else comparable(_number(last, ends))
    if low > high:
        raise UserError(f"The range {word} runs backwards.")
    return (comparable(values) >= low) & (comparable(values) <= high)


def _number(word: str, ends: dict[str, float]) -> float:
    number = ends.get(word, read_number(word) if word else None)
    if number is None:
        raise UserError(f'"{word}" in the rules is not a number, a missing value, min or max.')
    return number
