"""Runs a do-file, the selftest or a worked example, and prints the log."""

import os
import sys
import traceback
from itertools import count
from pathlib import Path

from app.help.selftest_report import conclusion, fit_text, grouped_by_fit, heading, report
from app.running.scripts import write_text
from app.terminal.standard_output import OutputFailed, say
from engine.errors import UserError
from engine.language.scanning import quote
from engine.runtime.listener import LogPrinter
from engine.scripts import decode_script, read_script, run_script
from engine.selftest import Outcome, run_selftest
from engine.session import Session
from resources.examples import EXAMPLES


class _Printer(LogPrinter):
    def logged(self, text: str) -> None:
        say(text, end="")


def run_file(name: str) -> int:
    path = Path(name)
    if path.name and not path.suffix and not os.path.isfile(path):  # noqa: PTH113  # As in existing_file.
        path = path.with_suffix(".do")
    try:
        script = decode_script(sys.stdin.buffer.read()) if name == "-" else read_script(path)
    except UserError as error:
        return _fail(str(error))
    return _run(script, "standard input" if name == "-" else path.name)


def _run(script: str, name: str) -> int:
    try:
        run_script(Session(_Printer(sys.stdout)), script, name)
    except UserError as error:
        return _fail(f"Error: {error}\nr({error.code:d});")
    except OutputFailed:
        raise
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return _fail(
            f"Unexpected error in {name}. The fault is Intervale's, not the script's.\n"
            f"{type(error).__name__}: {error} ({Path(where.filename).name}, line {where.lineno})"
        )
    return 0


def selftest(save: Path | None) -> int:
    say(heading())
    outcomes: list[Outcome] = []
    for fit in grouped_by_fit(run_selftest()):
        outcomes += fit
        say(fit_text(fit))
    say(conclusion(outcomes))
    if save:
        try:
            write_text(save, report(outcomes))
        except UserError as error:
            return _fail(str(error))
    return 0 if all(outcome.passed for outcome in outcomes) else 1


def without_display(file: Path | None) -> int:
    if file:
        return _fail(f"There is no display to open {file} in. A do-file needs none: intervale run SCRIPT.do")
    example = next(iter(EXAMPLES.values()))
    names = (f"{example.name}-results{f'-{number}' if number > 1 else ''}.xlsx" for number in count(1))
    workbook = next(name for name in names if not Path(name).exists())
    say(f"There is no display, so the window cannot open. Here is a worked example: {example.title}.")
    return _run(f"{read_script(example.script)}\nexport results {quote(workbook)}", example.script.name)


def _fail(message: str) -> int:
    print(message, file=sys.stderr)
    return 1
