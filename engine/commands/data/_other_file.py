"""What merge and append share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.commands.shared.reading_options import (
    READING_OPTIONS,
    VALUE_OPTIONS,
    check_options_suit_file,
    read_options,
)
from engine.data.dataset import Dataset
from engine.data.editing import renamed
from engine.data.readers import FILE_KINDS, read_file
from engine.errors import UserError
from engine.language.call import Call
from engine.language.data_fields import FilePart
from engine.language.fields import File
from engine.language.varlist import expand_varlist
from engine.output.result import Note, warning
from engine.session import Session

USING = File("file", "Other file", lead="using", kinds=FILE_KINDS, required=True)
PART = FilePart(
    "sheet",
    "Sheet",
    hint="Of a workbook; the first table if empty.",
    help="The sheet of a workbook, or the dataset of a SAS transport file.",
    short="sh",
    aliases=("member",),
)
# The reader's messages name these options, so the commands must take them.
READING = tuple(
    replace(field, tab="File's values" if field in VALUE_OPTIONS else "File's layout")
    for field in READING_OPTIONS
    if field.name != PART.name
)


def read_other(
    session: Session, call: Call, wanted: str, keys: Sequence[str] = ()
) -> tuple[Dataset, list[Note]]:
    """The file's keys and wanted variables, or all if `wanted` is empty; and the reader's notes."""
    path = call["file"]
    try:
        check_options_suit_file(call)
        loaded = read_file(path, read_options(call), session.monitor)
    except UserError as error:
        error.field = error.field or "file"
        raise
    # Headings are put in lower case, except by import excel, so one identifier can come with two spellings.
    spellings = case_variants(loaded.data.names, keys)
    data = renamed(loaded.data, spellings) if spellings else loaded.data
    try:
        kept = {*(data[key].name for key in keys), *expand_varlist(wanted or "_all", data)}
    except UserError as error:
        raise UserError(f"In {path.name}: {error}", error.code, field="file") from None
    # They have no buttons: to run the command again would add the file twice.
    warnings = [warning(f"In {path.name}: {text}") for text in loaded.warnings]
    return data.without(set(data.names) - kept), [*map(Note, loaded.notes), *warnings]


def case_variants(names: Sequence[str], others: Iterable[str]) -> dict[str, str]:
    """Those of `names` that differ only in capitals from one of `others`, which `names` lack."""
    lacking = {other.casefold(): other for other in others if other not in names}
    folded = [name.casefold() for name in names]
    pairs = zip(names, folded, strict=True)
    return {name: lacking[key] for name, key in pairs if key in lacking and folded.count(key) == 1}
