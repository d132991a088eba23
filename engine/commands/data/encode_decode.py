"""encode and decode: between text categories and labelled numbers."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.commands.shared.changes import EXAMPLE, add_columns, new_column
from engine.commands.shared.menus import CHANGE_DATA
from engine.covariates.numbers_as_text import conversion_remedy
from engine.data.column import Column, check_name, text_codes
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.data.missing import missing_name, missing_value
from engine.data.text_numbers import numbers_among
from engine.errors import Code, UserError, listed
from engine.language.call import Call
from engine.language.data_fields import LabelSet
from engine.language.fields import Flag, When
from engine.language.spec import Command
from engine.language.variable_fields import NewVariable, Variable
from engine.output.result import Note, Result, warning
from engine.session import Session

MOST_LABELS = 65_536

ENCODE = Command(
    "encode",
    title="Text categories to labelled numbers",
    summary="Makes a numeric variable with a labelled code for each different text.",
    menu=CHANGE_DATA,
    order=20,
    short="en",
    arguments=[Variable("varname", "Text variable", kind="text", required=True)],
    options=[
        NewVariable("generate", "New variable", required=True),
        LabelSet(
            "label",
            "Take codes from the value labels",
            help="Define them first to choose the order yourself.",
        ),
        Flag("noextend", "Refuse text that those labels lack", when=When("label")),
    ],
    if_in=True,
    help="Codes run from 1 in alphabetical order, with capitals first. For numbers that are stored as text, "
    "use destring instead.",
    examples=["example clinic, clear", "encode sex, generate(sexcode)", "label list"],
)


def run_encode(session: Session, call: Call) -> Result:
    data, source = session.data, session.data[call["varname"]]
    name = check_name(call["label"] or call["generate"])
    labels = dict(data.value_labels.get(name, {}))
    texts, places = text_codes(np.where(call.rows, source.values, ""))
    known = set(labels.values())
    new = [text for text in texts if text and text not in known]
    if new and call["noextend"]:
        raise UserError(f"The value labels {name} lack {listed(new)}.", Code.BAD_DATA, field="label")
    if len(new) > MOST_LABELS:
        raise UserError(f"{source.name} has more than {MOST_LABELS:,} different texts.", Code.TOO_LARGE)
    labels |= enumerate(new, 1 + max([0, *(code for code in labels if not isinstance(code, str))]))
    codes = {text: missing_value(code) if isinstance(code, str) else code for code, text in labels.items()}
    values = np.array([codes[text] if text else np.nan for text in texts], float)[places]
    session.data = replace(data, value_labels={**data.value_labels, name: labels})
    note = add_columns(session, Column(call["generate"], values, source.label, value_label=name))
    counts = dict(zip(texts, np.bincount(places).tolist(), strict=True))
    return Result(note, _numbers_lost(session.data, source.name, counts, codes), _spelling_warning(texts))


def _numbers_lost(
    data: Dataset, name: str, counts: Mapping[str, int], codes: Mapping[str, float]
) -> Note | None:
    found = numbers_among(counts)
    if not found:
        return None
    coded = (text for text in counts if text and not np.isnan(codes[text]))
    wrong = [text for text in coded if codes[text] != found.numbers.get(text)]
    if not wrong:
        return None
    example = max(wrong, key=lambda text: abs(codes[text] - found.numbers.get(text, codes[text])))
    return warning(
        f'Most entries of {name} are numbers, and the codes are not those numbers: "{example}" has the code '
        f"{codes[example]:.0f}. Use the codes only as categories. For the numbers, go back to {name}. "
        f"{found.advice}",
        conversion_remedy(data, name, found),
    )


def _spelling_warning(texts: list[str]) -> Note | None:
    alike: dict[str, list[str]] = {}
    for text in texts:
        alike.setdefault(" ".join(text.casefold().split()), []).append(f'"{text}"')
    twins = [" and ".join(group) for group in alike.values() if len(group) > 1]
    message = f"These differ only in capitals or blanks, and have different codes: {'; '.join(twins[:5])}."
    return warning(message) if twins else None


DECODE = Command(
    "decode",
    title="Labelled numbers to text",
    summary="Makes a text variable from the value labels of a numeric one.",
    menu=CHANGE_DATA,
    order=21,
    short="dec",
    arguments=[Variable("varname", "Labelled variable", kind="numeric", required=True)],
    options=[NewVariable("generate", "New variable", required=True)],
    if_in=True,
    help="A value that has no label becomes empty text.",
    examples=[EXAMPLE, "decode treat, generate(arm)"],
)


def run_decode(session: Session, call: Call) -> Result:
    data, source = session.data, session.data[call["varname"]]
    if source.value_label not in data.value_labels:
        dates = " with usedisplayformat, which keeps its dates" if source.is_date else ""
        raise UserError(
            f"{source.name} has no value labels. Use tostring{dates}.", Code.NOT_FOUND, field="varname"
        )
    labels, groups = data.value_labels[source.value_label], group_by(data, [source.name])
    keys = (missing_name(value) if np.isnan(value) else value for value in source.values[groups.first_rows])
    texts = np.array([labels.get(key, "") for key in keys], object)[groups.codes]
    return Result(
        add_columns(session, new_column(call["generate"], np.where(call.rows, texts, ""), source.label))
    )


HANDLERS = {ENCODE: run_encode, DECODE: run_decode}
