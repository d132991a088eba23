from engine.commands.file._saving import NOLABEL, chosen_part, export_arguments, written
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import EXPORT
from engine.data.writers import WriteOptions, write_dataset
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Choice, Text
from engine.language.scanning import partition
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

_WHOLE_WORKBOOKS = (
    "A new workbook is written each time, because changing one could lose its charts and formats."
)

SPEC = Command(
    "export excel",
    short="export exc",
    title="Data as an Excel workbook",
    summary="Writes the data as a new .xlsx workbook.",
    menu=EXPORT,
    order=60,
    if_in=True,
    arguments=export_arguments({".xlsx": "Excel workbook"}),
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


def run(session: Session, call: Call) -> Result:
    data, path = chosen_part(session.data, call), call["file"]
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
