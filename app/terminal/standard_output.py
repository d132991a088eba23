"""Printing to a standard output that may be a full disk or a closed pipe."""

import os
import sys
from contextlib import suppress


class OutputFailed(Exception):
    """Standard output failed.

    It is no OSError, so that it is not taken for the failure of a file that a command was writing.
    """

    def __init__(self, error: OSError) -> None:
        super().__init__(error)
        self.error = error


def say(text: str = "", end: str = "\n") -> None:
    try:
        if text or end:
            sys.stdout.write(text + end)
        sys.stdout.flush()
    except OSError as error:
        raise OutputFailed(error) from error


def report_output_failure(failure: OutputFailed) -> None:
    from engine.base.disk.failures import cause

    with suppress(OSError):  # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if not isinstance(failure.error, BrokenPipeError):  # That reader has seen enough, as `head` does.
        with suppress(OSError):
            print(
                f"The output could not be written: {cause(failure.error)}. Intervale stopped there.",
                file=sys.stderr,
            )
