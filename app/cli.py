"""The `intervale` command. Imports wait until they are needed, so that each call loads only its own."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from app.startup import PREPARE
from app.terminal.standard_output import OutputFailed, report_output_failure, say
from engine import VERSION

_USAGE = """\
intervale [FILE]                    open the window, with a dataset, do-file or project if given
       intervale run SCRIPT.do             run a do-file with no window; - reads standard input
       intervale selftest [--save FILE]    refit the examples and compare them with reference values"""


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    _set_up_streams()
    try:
        try:
            return _dispatch(words)
        finally:
            say(end="")  # argparse leaves its help in the buffer.
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except OutputFailed as failure:
        report_output_failure(failure)
        return 1


def _dispatch(words: list[str]) -> int:
    if words == [PREPARE]:
        from app.startup.kernels import prepare_kernels

        return prepare_kernels()
    task = words[0] if words and words[0] in ("run", "selftest") else ""
    options = _parser(task).parse_args(words[1:] if task else words)
    if not task and has_display():
        from app.startup.launch import open_window

        return open_window(options.file)

    from app.terminal import tasks

    if task == "run":
        return tasks.run_file(options.script)
    if task == "selftest":
        return tasks.selftest(options.save)
    return tasks.without_display(options.file)


def _parser(task: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="intervale",
        usage=_USAGE,
        description="Survival analysis for events known only to lie between two visits.",
    )
    parser.add_argument("--version", action="version", version=f"Intervale {VERSION}")
    if task == "run":
        parser.add_argument("script", metavar="SCRIPT.do")
    elif task == "selftest":
        parser.add_argument("--save", metavar="FILE", type=Path, help="also write the report to this file")
    else:
        parser.add_argument("file", metavar="FILE", type=Path, nargs="?")
    return parser


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _set_up_streams() -> None:
    sys.stdin = sys.stdin or io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # A program with no console, on Windows.
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
