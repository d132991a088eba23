"""export delimited and export excel."""

from collections.abc import Mapping
from dataclasses import replace

from engine.commands.file._saving import written
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import EXPORT
from engine.commands.shared.reading_options import delimiter_characters
from engine.data.dataset import Dataset
from engine.data.readers import FILE_KINDS, TEXT_FILES
from engine.data.writers import WriteOptions, write_dataset
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Choice, Field, File, Flag, Text
from engine.language.scanning import partition
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Result
from engine.session import Session

NOLABEL = Flag("nolabel", "Write codes, not their value labels", short="nol")


def _export_arguments(kinds: Mapping[str, str]) -> list[Field]:
    return [
        Variables("varlist", "Variables", help="By default all."),
        File("file", "File", mode="write", kinds=kinds, required=True, lead="using?"),
    ]


class Delimiter(Text):
    def parse(self, text: str, data: Dataset) -> str:
        character = delimiter_characters("tab" if text == '"tab"' else text)
        if len(character) > 1 or character in ".+-":
            raise UserError("Give one character that cannot be part of a number.")
        return character


DELIMITED = Command(
    "export delimited",
    short="export delim",
    title="Data as text (CSV)",
    summary="Writes the data as a text file that any program can read.",
    menu=EXPORT,
    order=61,
    if_in=True,
    arguments=_export_arguments(TEXT_FILES),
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


def run_delimited(session: Session, call: Call) -> Result:
    data, path = _chosen_part(session.data, call), call["file"]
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


_WHOLE_WORKBOOKS = (
    "A new workbook is written each time, because changing one could lose its charts and formats."
)

EXCEL = Command(
    "export excel",
    short="export exc",
    title="Data as an Excel workbook",
    summary="Writes the data as a new .xlsx workbook.",
    menu=EXPORT,
    order=60,
    if_in=True,
    arguments=_export_arguments({".xlsx": "Excel workbook"}),
    options=[
        Choice(
            "firstrow",
            "First row",
            {"variables": "Variable names", "varlabels": "Variable labels"},
            help="Without it the sheet has no headings.",
            shorts={"variables": "var", "varlabels": "varl"},
            preset="variables",
            unchosen="Data, with no headings",
            short="first",
        ),
        Text("sheet", "Name of the sheet", default="Sheet1", short="sh"),
        Text("missing", "Text for missing values", help="By default the cell is empty.", short="miss"),
        NOLABEL,
        REPLACE,
    ],
    help="""\
Numbers stay numbers with every digit, dates stay dates, and text stays text, even if it starts with `=` or
looks like a number. A labelled value is written as its label unless you give `nolabel`.

To export tables of results, use `export results`.""",
    examples=["example cosmesis, clear", 'export excel "trial.xlsx", firstrow(variables) replace'],
    refused=dict.fromkeys(("sheetmodify", "sheetreplace", "cell", "keepcellfmt"), _WHOLE_WORKBOOKS),
)


def run_excel(session: Session, call: Call) -> Result:
    data, path = _chosen_part(session.data, call), call["file"]
    if path.suffix.lower() != ".xlsx":
        raise UserError(f"Workbooks are written as .xlsx, not as {path.suffix}.", field="file")
    if extra := partition(str(call.texts.get("sheet", "")), ",")[1]:
        raise UserError(f"sheet(, {extra}) is not available. {_WHOLE_WORKBOOKS}", field="sheet")
    options = WriteOptions(
        header=call["firstrow"] or "",
        labels=not call["nolabel"],
        sheet=call["sheet"],
        missing=call["missing"],
        positions=call.rows.nonzero()[0],
    )
    warnings = write_dataset(data, path, replace=call["replace"], monitor=session.monitor, options=options)
    if not options.header:
        warnings.append("The sheet has no row of names. firstrow(variables) adds one.")
    return written(data, path, warnings)


def _chosen_part(data: Dataset, call: Call) -> Dataset:
    if len(data) and not call.rows.any():
        raise UserError("No rows meet the condition, so nothing was written.", Code.NO_ROWS)
    part = replace(data, columns=tuple(data[name] for name in dict.fromkeys(call["varlist"] or data.names)))
    return part if call.rows.all() else part.take(call.rows)


HANDLERS = {DELIMITED: run_delimited, EXCEL: run_excel}
