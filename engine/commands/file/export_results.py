from engine.commands.shared.exporting import export_entries
from engine.commands.shared.file_options import REPLACE
from engine.commands.shared.menus import EXPORT
from engine.errors import Code, UserError, counted
from engine.language.call import Call
from engine.language.fields import File, Numbers
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

KINDS = {".xlsx": "Excel workbook", ".docx": "Word report"}

SPEC = Command(
    "export results",
    title="Results to Excel or Word",
    summary="Writes the tables and graphs in the Results pane to an Excel workbook or a Word report.",
    menu=EXPORT,
    order=10,
    needs_data=False,
    arguments=[File("file", "File", mode="write", kinds=KINDS, required=True, lead="using?")],
    options=[
        Numbers(
            "only",
            "Only these results",
            whole=True,
            positive=True,
            help="Count from 1 among the results that have a table or a graph. Empty means all of them.",
        ),
        REPLACE,
    ],
    help="""
The ending of the name chooses the kind of file.

An **Excel workbook** (.xlsx) has a sheet for each analysis: its command, figures, tables, notes and warnings.
Numbers keep every digit, however few are shown. Each graph stands beside the tables, and the values that it
plots follow them.

A **Word report** (.docx) opens with a methods paragraph about the models in it and closes with their
references. Its tables are Word's own, so they can be edited and restyled. Read the paragraph before you use
it: it knows what was fitted, but not how the study was run.
""",
    examples=[
        "example ascites, clear",
        "summarize age bili albumin",
        "scatter albumin age",
        'export results "ascites.xlsx", replace',
        'export results "graph.docx", only(2) replace',
    ],
)


def run(session: Session, call: Call) -> Result:
    entries = [entry for entry in session.results if entry.is_exportable]
    if not entries:
        raise UserError("There are no tables or graphs to export yet. Run an analysis first.", Code.NOT_FOUND)
    if call["only"]:
        if max(call["only"]) > len(entries):
            have = counted(len(entries), "result has", "results have")
            raise UserError(
                f"There is no result {max(call['only'])}: {have} a table or a graph.", field="only"
            )
        entries = [entries[place - 1] for place in dict.fromkeys(call["only"])]
    export_entries(session, entries, call["file"], replace=call["replace"])
    return Result(Note(f"Wrote {counted(len(entries), 'result')} to {call['file']}."))
