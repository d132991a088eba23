"""Delimited text, in UTF-8."""

import re
from pathlib import Path

from engine.base.monitor import Monitor
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.writers.cautions import export_cautions
from engine.data.writers.values import Value, WriteOptions, as_text, headings, plain_values
from engine.errors import listed

_BLOCK_CELLS = 100_000
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1e]")
_FORMULA = re.compile(r"(?:^|\x1f)(?:=|[+\-@][^\x1f]*[(!|])")


def write_delimited(data: Dataset, path: Path, options: WriteOptions, monitor: Monitor) -> list[str]:
    delimiter = options.delimiter or ("\t" if path.suffix.lower() in (".tsv", ".txt") else ",")
    # In a file of one column, nothing else would show a reader that these are not its delimiter.
    rivals = ",;|\t " if len(data.columns) == 1 else ""
    special = re.compile(rf'[{re.escape(delimiter + rivals)}"\r\n]|^\s|\s$')

    def cell(value: Value, format: str = "") -> str:
        text = as_text(value, format)
        if isinstance(value, float) and not format:
            return text
        needs_quotes = special.search(text) or (options.quote_all and isinstance(value, str))
        return '"' + text.replace('"', '""') + '"' if needs_quotes else text

    words = {column.name: _words(data, column, options) for column in data.columns}
    # Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without.
    # With control characters in it, a file that had no mark would pass for UTF-16, or for no text at all.
    is_ascii = all(
        text.isascii() and not _CONTROL.search(text) for text in (*words.values(), *headings(data, options))
    )
    step = max(1, _BLOCK_CELLS // max(1, len(data.columns)))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        if options.header:
            file.write(delimiter.join(map(cell, headings(data, options))) + "\n")
        for start in range(0, len(data), step):
            monitor.progress(start, len(data))
            block = []
            for column in data.columns:
                values = plain_values(data, column, slice(start, start + step), options)
                format = column.format if options.formats else ""
                block.append([cell(value, format) for value in values])
            file.writelines((delimiter.join(row) or ".") + "\n" for row in zip(*block, strict=True))
    cautions = export_cautions(data, options, in_sheet=False)
    if risky := [name for name, text in words.items() if _FORMULA.search(text)]:
        cautions.append(
            f"A spreadsheet would take some text in {listed(risky)} for formulas. export excel keeps it as "
            "text."
        )
    return cautions


def _words(data: Dataset, column: Column, options: WriteOptions) -> str:
    labels = data.value_labels.get(column.value_label, {}) if options.labels else {}
    return "\x1f".join(column.values.tolist() if column.is_text else labels.values())
