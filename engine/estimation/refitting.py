"""A fit's own command line with something changed, for the remedy of one of its warnings."""

from engine.language.syntax import Texts, Typed, compose_command, split_command
from engine.runtime.registry import find_command


def typed_fields(line: str) -> Texts:
    command, text = find_command(line)
    return split_command(command.spec, text)


def rewritten(line: str, **texts: Typed) -> str:
    """As Call.rewritten. It leaves out saving(), whose file holds the first fit."""
    return compose_command(find_command(line)[0].spec, typed_fields(line) | {"saving": ""} | texts)
