"""The parts of run.py. They run before anything is installed, so they use the standard library alone."""

import sys


class LaunchError(Exception):
    """Something that the user has to put right. The message says how."""


def say(message: str) -> None:
    """Print progress on standard error, so that a script's log can be redirected on its own."""
    print(message, file=sys.stderr, flush=True)
