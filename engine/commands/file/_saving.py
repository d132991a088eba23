"""What the commands that write data share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Field, File, Flag
from engine.language.variable_fields import Variables
from engine.output.result import Note, Result
from engine.runtime.state import State

NOLABEL = Flag("nolabel", "Write codes, not their value labels", short="nol")


def export_arguments(kinds: Mapping[str, str]) -> list[Field]:
    return [
        Variables("varlist", "Variables", help="By default all."),
        File("file", "File", mode="write", kinds=kinds, required=True, lead="using?"),
    ]


def chosen_part(data: Dataset, call: Call) -> Dataset:
    if len(data) and not call.rows.any():
        raise UserError("No rows meet the condition, so nothing was written.", Code.NO_ROWS)
    part = replace(data, columns=tuple(data[name] for name in dict.fromkeys(call["varlist"] or data.names)))
    return part if call.rows.all() else part.take(call.rows)


def is_temporary(path: Path, state: State) -> bool:
    """Whether tempfile named it, so that it is no place to keep work."""
    return path.with_suffix("").as_posix() in state.temporaries


def written(data: Dataset, path: Path, warnings: Sequence[str]) -> Result:
    return Result(Note(f"Saved {data.size} in {path}."), *(Note(text, "warning") for text in warnings))
