import re

import numpy as np

from engine.commands.data._conversion import TARGET, targets
from engine.commands.data._destring_warnings import misreading_warnings
from engine.commands.shared.changes import EXAMPLE
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Column, text_codes
from engine.data.missing import MARKED_UNKNOWN, NAMES
from engine.data.text_dates import hides_a_value
from engine.data.text_numbers import EXACT_DIGITS, numbers_in, quoted
from engine.errors import Code, UserError, counted, name_rows
from engine.language.call import Call
from engine.language.fields import Flag, Raw
from engine.language.functions.strings import read_number
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result, warning
from engine.session import Session

SPEC = Command(
    "destring",
    title="Text to numbers",
    summary="Turns numbers that are stored as text into numbers.",
    menu=CHANGE_DATA,
    order=22,
    arguments=[Variables("varlist", "Variables", help="Leave empty for all that can be converted.")],
    options=[
        *TARGET,
        Raw("ignore", "Characters to remove first", default="", help='In quotes, such as "kg".'),
        Flag("dpcomma", "The decimal mark is a comma"),
        Flag("percent", "Remove % signs, and divide by 100"),
        Flag("force", "Make any other text missing"),
    ],
    help='A variable with entries that are not numbers, such as "<5", is left alone, and their rows are '
    "named. Replace a limit or a range by the number that should stand for it. Use dpcomma for 1,5, ignore() "
    "for a unit, and force for words such as unknown. A warning names any value that an option changed or "
    "lost. For dates, use the function date() in generate.",
    examples=[EXAMPLE, "tostring id, replace", "destring id, replace"],
)


def run(session: Session, call: Call) -> Result:
    before, notes = session.data, list[Note]()
    for name, target in targets(session, call).items():
        if before[name].is_text:
            notes += _convert(session, call, before[name], target)
        elif call["varlist"]:
            notes.append(Note(f"{name} holds numbers already."))
    return Result(*notes)


def _convert(session: Session, call: Call, column: Column, target: str) -> list[Note]:
    name, (texts, codes) = column.name, text_codes(column.values)
    read = _numbers(texts, call)
    numbers = np.array([np.nan if number is None else number for number in read], float)
    wrong = np.array([number is None for number in read], bool)[codes]
    odd = f'text such as "{column.values[wrong][0]}" in {name_rows(wrong)}' if wrong.any() else ""
    if odd and not call["force"]:
        message = f"{name} was not converted: it has {odd}. {_advice(column)}"
        if len(call["varlist"]) == 1:
            raise UserError(message, Code.TYPE_MISMATCH, field="varlist")
        return [warning(message)]
    problems = [f"{odd} became missing.{_values_lost(texts, read)}"] if odd else []
    # Without those options only a very long number can change, so other texts need no second reading.
    if call["ignore"] or call["percent"] or (np.abs(numbers) >= 10.0**EXACT_DIGITS).any():
        problems += misreading_warnings(texts, numbers, codes, percent=call["percent"])
    is_divided = call["percent"] and any("%" in text for text in texts)
    hidden = [number is None and hides_a_value(text) for text, number in zip(texts, read, strict=True)]
    values = np.where(hidden, MARKED_UNKNOWN, numbers / 100 if is_divided else numbers)[codes]
    session.data = session.data.with_columns(Column(target, values, column.label))
    undo = " Undo brings the text back." if target == name else ""
    return [
        Note(f"{target} holds numbers, with {counted(int(np.isnan(values).sum()), 'missing value')}."),
        *(warning(f"In {name}, {problem}{undo * ('original text' in problem)}") for problem in problems),
    ]


def _numbers(texts: list[str], call: Call) -> list[float | None]:
    """The number in each text, or None for a text that is no number."""
    characters = "".join(map(unquote, words(call["ignore"]))) + ("%" if call["percent"] else "")
    ignored = str.maketrans("", "", characters)
    # Swapping the marks makes a stray point fail, as it may separate thousands.
    marks = str.maketrans(",.", ".,") if call["dpcomma"] else {}
    cleaned = (text.translate(ignored).strip() for text in texts)
    return [read_number(text if text in NAMES else text.translate(marks)) for text in cleaned]


def _advice(column: Column) -> str:
    if found := numbers_in(column.values):
        return found.advice
    return "Correct it, or remove a unit with ignore(). Categories need encode, and dates need date()."


def _values_lost(texts: list[str], read: list[float | None]) -> str:
    """A result below a limit is not unknown, and leaving it out biases an analysis."""
    lost = [
        text for text, number in zip(texts, read, strict=True) if number is None and re.search(r"\d", text)
    ]
    if not lost:
        return ""
    return (
        f" That loses the values in {quoted(lost)}. Make those plain numbers in the original text, or use "
        "dpcomma for a decimal comma, and convert it again."
    )
