"""Writing data files. A file appears whole or not at all."""

from pathlib import Path

from engine.base.files import atomic_write
from engine.base.monitor import SILENT, Monitor
from engine.data.dataset import Dataset
from engine.data.writers.delimited import write_delimited
from engine.data.writers.stata import write_stata
from engine.data.writers.values import WriteOptions
from engine.errors import UserError, listed

__all__ = ["WriteOptions", "write_dataset"]

FORMATS = {".dta": "stata", ".csv": "text", ".tsv": "text", ".txt": "text", ".xlsx": "workbook"}


def write_dataset(
    data: Dataset,
    path: Path,
    *,
    replace: bool,
    monitor: Monitor = SILENT,
    options: WriteOptions | None = None,
    format: str = "",
) -> list[str]:
    """Write a file, by default in its suffix's format. Returns warnings of what it could not hold."""
    format = format or FORMATS.get(path.suffix.lower(), "")
    if not format:
        raise UserError(
            f"{path.name} cannot be written. End its name in {listed(list(FORMATS), 'or')}.", field="file"
        )
    with atomic_write(path, replace=replace) as scratch:
        if format == "stata":
            return write_stata(data, scratch, monitor)
        if format == "text":
            return write_delimited(data, scratch, options or WriteOptions(), monitor)
        from engine.data.writers.workbook import write_workbook

        return write_workbook(data, scratch, options or WriteOptions(), monitor)
