"""destring and tostring: between numbers and their text."""

import re

import numpy as np

from engine.commands.data._destring_warnings import misreading_warnings
from engine.commands.shared.changes import EXAMPLE, differing, new_column
from engine.commands.shared.menus import CHANGE_DATA
from engine.data.column import Column, Values, text_codes
from engine.data.formats import exact_text, format_number, pad
from engine.data.groups import group_by
from engine.data.missing import MARKED_UNKNOWN, NAMES
from engine.data.text_dates import hides_a_value
from engine.data.text_numbers import EXACT_DIGITS, numbers_in, quoted
from engine.errors import Code, UserError, counted, name_rows
from engine.language.call import Call
from engine.language.fields import DisplayFormat, Flag, Raw
from engine.language.functions.strings import read_number
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.language.variable_fields import NewVariables, Variables
from engine.output.result import Note, Result, warning
from engine.session import Session

TARGET = (
    NewVariables("generate", "New variables", excludes=("replace",), help="One name for each variable."),
    Flag("replace", "Convert in place instead"),
)


DESTRING = Command(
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


def run_destring(session: Session, call: Call) -> Result:
    before, notes = session.data, list[Note]()
    for name, target in _targets(session, call).items():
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
    if target == name:
        problems = [f"{p} Undo brings the text back." if "original text" in p else p for p in problems]
    return [
        Note(f"{target} holds numbers, with {counted(int(np.isnan(values).sum()), 'missing value')}."),
        *(warning(f"In {name}, {problem}") for problem in problems),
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


TOSTRING = Command(
    "tostring",
    title="Numbers to text",
    summary="Turns numbers into text.",
    menu=CHANGE_DATA,
    order=23,
    arguments=[Variables("varlist", "Variables", required=True)],
    options=[
        *TARGET,
        DisplayFormat("format", "Format", help="Such as %05.0f for leading zeros. All digits if empty."),
        Flag("usedisplayformat", "Use each variable's own format", excludes=("format",)),
        Flag("force", "Convert even if the format loses digits"),
    ],
    help="A missing number becomes empty text. For the labels of a labelled variable, use decode.",
    examples=[EXAMPLE, "tostring id, generate(code) format(%04.0f)"],
)


def run_tostring(session: Session, call: Call) -> Result:
    data, notes = session.data, []
    for name, target in _targets(session, call).items():
        column = data[name]
        if column.is_text:
            notes.append(f"{name} holds text already.")
            continue
        groups = group_by(data, [name])
        distinct = column.values[groups.first_rows]
        texts = _texts(distinct, column.format if call["usedisplayformat"] else call["format"])
        read_back = np.array([read_number(text.replace(",", "")) for text in texts], float)
        lost = differing(distinct, read_back)[groups.codes]
        if column.is_date and call["usedisplayformat"]:  # A date is no number, but is kept if none merge.
            lost &= len(set(texts)) < len(texts)
        if lost.any() and not call["force"]:
            message = (
                f"The text would alter {name} in {name_rows(lost)}. Without a format every digit is kept; "
                "force allows the loss."
            )
            raise UserError(message, Code.BAD_DATA, field="force")
        session.data = session.data.with_columns(new_column(target, texts[groups.codes], column.label))
        notes.append(f"{target} holds text.")
    return Result(Note("\n".join(notes)))


def _texts(values: Values, format: str | None) -> Values:
    def text(value: float) -> str:
        if not format or np.isnan(value):
            return exact_text(value).removesuffix(".")
        return pad(format_number(value, format, patterns=True), format).strip()

    return np.array([text(value) for value in values.tolist()], object)


def _targets(session: Session, call: Call) -> dict[str, str]:
    """For each variable to convert, the name of the result."""
    names = call["varlist"] or session.data.names
    if not (call["replace"] or call["generate"]):
        raise UserError("Name new variables with generate(), or choose replace.", field="generate")
    new = names if call["replace"] else call["generate"].exactly(len(names), session.data)
    return dict(zip(names, new, strict=True))


HANDLERS = {DESTRING: run_destring, TOSTRING: run_tostring}
