"""From the dialog's choices to a command, and what that command would open."""

import threading
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from engine.base.monitor import Cancelled, Monitor
from engine.commands.file import import_delimited, import_excel, use
from engine.commands.shared.reading_options import read_options
from engine.commands.shared.reading_remedies import span_text
from engine.data.dataset import Dataset
from engine.data.readers import Loaded, ReadOptions, file_format, read_file
from engine.language.binding import Arguments, bind
from engine.language.literals import as_run, each_text
from engine.language.scanning import quote
from engine.language.spec import Command
from engine.language.syntax import Texts, Typed

SPECS = {"text": import_delimited.SPEC, "workbook": import_excel.SPEC}
_reader = ThreadPoolExecutor(1, "preview")


def spec_for(path: Path) -> Command:
    return SPECS.get(file_format(path), use.SPEC)


@dataclass(frozen=True)
class Choices:
    """`texts` are the options that the user has set, as they would be typed."""

    spec: Command
    path: Path
    texts: Mapping[str, Typed]

    def written(self, loaded: Loaded | None) -> Texts:
        """What was detected is written out, so that the command never has to guess again."""
        detected = detected_texts(loaded.detected) if loaded and self.spec is not use.SPEC else {}
        return self._complete(detected)

    def options(self) -> ReadOptions:
        call = _bound(self.spec, self._complete({}))
        options = import_excel.sheet_options(call) if self.spec is import_excel.SPEC else read_options(call)
        finds_header = "varnames" not in self.texts
        return replace(options, preview=True, header=None if finds_header else options.header)

    def _complete(self, detected: Texts) -> Texts:
        # As File > Open does, whatever the command's own default.
        case: Texts = {"case": "lower"} if self.spec is import_excel.SPEC else {}
        return {**case, **detected, **self.texts, "file": quote(self.path.as_posix()), "clear": True}


def detected_texts(found: ReadOptions) -> Texts:
    delimiter = found.delimiter and quote(found.delimiter.replace("\t", r"\t"))
    texts = {
        "sheet": found.sheet and quote(found.sheet),
        "encoding": found.encoding and quote(found.encoding),
        "delimiters": delimiter and delimiter + (", collapse" if found.collapse_delimiters else ""),
        "varnames": str(found.header or "nonames"),
        "rowrange": span_text(found.rows),
        "decimalseparator": found.decimal and quote(found.decimal),
        "dateorder": found.date_order,
        "topyear": found.top_year and str(found.top_year),
    }
    return {name: text for name, text in texts.items() if text}


def texts_of_line(spec: Command, texts: Texts) -> Texts:
    """A typed command's options, in the terms of the dialog's own controls."""
    kept = {
        name: text for name, text in texts.items() if name not in ("file", "clear", "firstrow", "cellrange")
    }
    if "cellrange" in texts:
        options = import_excel.sheet_options(_bound(spec, texts))
        kept["rowrange"] = span_text(options.rows or (1, None))
        kept["colrange"] = span_text(options.columns or (1, None))
        kept["varnames"] = str(options.header or "nonames")
    if "firstrow" in texts:
        kept.setdefault("case", "preserve")
    return kept


def _bound(spec: Command, texts: Texts) -> Arguments:
    run = {name: each_text(as_run, typed) for name, typed in texts.items()}
    return bind(spec.arguments, spec.options, run, Dataset())


class BackgroundRead(Monitor):
    """Reads the whole file in the background: a doubt can lie in its last row."""

    def __init__(self, choices: Choices) -> None:
        self._abandoned = threading.Event()
        self.percent = 0
        self.outcome: Future[Loaded] = _reader.submit(
            lambda: read_file(choices.path, choices.options(), self)
        )

    def abandon(self) -> None:
        self._abandoned.set()
        self.outcome.cancel()

    def progress(self, done: int, total: int) -> None:
        self.check()
        self.percent = 100 * done // max(total, 1)

    def check(self) -> None:
        if self._abandoned.is_set():
            raise Cancelled
