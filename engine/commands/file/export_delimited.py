from dataclasses import dataclass

from engine.commands.file._saving import NOLABEL, chosen_part, export_arguments, written
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import EXPORT
from engine.commands.shared.reading_options import delimiter_characters
from engine.data.dataset import Dataset
from engine.data.readers import FILE_KINDS, TEXT_FILES
from engine.data.writers import WriteOptions, write_dataset
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Flag, Text
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session


@dataclass(frozen=True)
class Delimiter(Text):
    def parse(self, text: str, data: Dataset) -> str:
        character = delimiter_characters("tab" if text == '"tab"' else text)
        if len(character) > 1 or character in ".+-":
            raise UserError("Give one character that cannot be part of a number.")
        return character


SPEC = Command(
    "export delimited",
    short="export delim",
    title="Data as text (CSV)",
    summary="Writes the data as a text file that any program can read.",
    menu=EXPORT,
    order=61,
    if_in=True,
    arguments=export_arguments(TEXT_FILES),
    options=[
        Delimiter(
            "delimiter", "Separate cells by", help="A comma, or in a .tsv or .txt file a tab.", short="delim"
        ),
        Flag("novarnames", "Leave out the row of names", short="novar"),
        NOLABEL,
        Flag("datafmt", "Round numbers as their display formats do", short="dataf"),
        Flag("quote", "Put all text in quotation marks", short="q"),
        REPLACE,
    ],
    help="""\
Numbers keep every digit and have a decimal point, on any computer. Dates are written as 2021-03-14. A missing
value is an empty cell, and `.a` to `.z` are written as such. The encoding is UTF-8.

The format has no place for variable labels, and cannot mark text as text. To keep those, use `save`.""",
    examples=[
        "example cosmesis, clear",
        'export delimited "trial.csv", replace',
        'export delimited id ltime rtime using "treated.csv" if treat == 1, delimiter(";") replace',
    ],
)


def run(session: Session, call: Call) -> Result:
    data, path = chosen_part(session.data, call), call["file"]
    if path.suffix.lower() in FILE_KINDS.keys() - TEXT_FILES.keys():
        raise UserError(f"A text file should not end in {path.suffix}. End its name in .csv.", field="file")
    options = WriteOptions(
        header="" if call["novarnames"] else "variables",
        labels=not call["nolabel"],
        formats=call["datafmt"],
        delimiter=call["delimiter"],
        quote_all=call["quote"],
        positions=call.rows.nonzero()[0],
    )
    warnings = write_dataset(
        data, path, replace=call["replace"], monitor=session.monitor, options=options, format="text"
    )
    return written(data, path, warnings)
