"""What the commands that open data share."""

from collections.abc import Mapping
from dataclasses import replace

from engine.commands.file._saving import is_temporary
from engine.commands.shared.clear_option import check_nothing_is_lost
from engine.commands.shared.reading_remedies import reader_warnings
from engine.data.dataset import Dataset
from engine.data.readers import Loaded, ReadOptions, file_format, read_file
from engine.errors import Code, UserError
from engine.language.call import Call, chosen_rows
from engine.language.fields import File, Raw
from engine.language.varlist import expand_varlist
from engine.output.result import Note, Result
from engine.session import Session


class _FileVariables(Raw):
    """They are looked up in the file, not in the open data."""

    placeholder = "varlist"


SOME_VARIABLES = _FileVariables("varlist", "Variables to keep", help="By default all.", hidden=True)
SIZE = {"r(N)": "number of rows", "r(k)": "number of variables"}
_COMMANDS = {
    "text": "import delimited",
    "workbook": "import excel",
    "spss": "import spss",
    "sas": "import sas",
    "xport": "import sas",
}


def source_file(kinds: Mapping[str, str]) -> File:
    return File("file", "File", required=True, lead="using?", kinds=kinds)


def read_for(session: Session, call: Call, options: ReadOptions) -> Loaded:
    """Read the call's file, which for an import command must be of that command's kind."""
    check_nothing_is_lost(session, call)
    path = call["file"]
    fitting = _COMMANDS.get(file_format(path), "use")
    if call.spec.name not in ("use", fitting):
        raise UserError(
            f"{path.name} is not a file for {call.spec.name}. Open it with {fitting}.",
            Code.FILE_UNREADABLE,
            field="file",
        )
    stamp = session.files.stamp(path)
    try:
        loaded = read_file(path, options, session.monitor)
    except UserError as error:
        if error.field and fitting in ("import delimited", "import excel"):
            error.offer = fitting  # Its dialog has that setting, and a preview.
        raise
    data = _chosen_part(loaded.data, call)
    if not is_temporary(path, session.state):
        session.files.note_read(path, stamp, [data])
    return replace(loaded, data=data)


def _chosen_part(data: Dataset, call: Call) -> Dataset:
    rows = chosen_rows(call.texts, replace(call.scope, data=data))
    kept = set(expand_varlist(call["varlist"], data) if call.get("varlist") else data.names)
    if rows.all() and len(kept) == len(data.names):
        return data
    part = data.without(set(data.names) - kept)
    # With no source, a bare `save` cannot put a part in place of the whole.
    return replace(part if rows.all() else part.take(rows), source="")


def opened(session: Session, call: Call, loaded: Loaded, name: str = "") -> Result:
    session.begin_other_work(data := loaded.data)
    return Result(
        Note(f"{data.label or name or call['file'].name}: {data.size}."),
        *(Note(text) for text in loaded.notes),
        *reader_warnings(loaded, call),
        returned={"N": len(data), "k": len(data.columns)},
    )
