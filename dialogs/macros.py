"""A dialog shows what a macro stands for, and writes the macro again while its field is left alone."""

from collections.abc import Mapping
from contextlib import suppress

from engine.errors import UserError
from engine.language.literals import as_typed, each_text, uses_macros
from engine.language.script import expand_macros
from engine.language.syntax import Texts, Typed
from engine.runtime.scope import macro_text
from engine.runtime.state import State


def expanded(line: str, state: State) -> str:
    return expand_macros(line, lambda name: macro_text(name, state))


def with_macros_in(typed: Typed, state: State) -> Typed:
    """What the field's macros stand for now. Those that give nothing stay, so that they can be seen."""
    with suppress(UserError):
        if uses_macros(typed):
            return as_typed(each_text(lambda text: expanded(text, state).strip(), typed)) or typed
    return typed


class KeptMacros:
    """`given` are the fields as they were typed, and `shown` are the same as the dialog first held them."""

    def __init__(self, given: Mapping[str, Typed], shown: Mapping[str, Typed]) -> None:
        self._fields = {name: (shown.get(name), typed) for name, typed in given.items() if uses_macros(typed)}

    def restored(self, texts: Mapping[str, Typed]) -> Texts:
        untouched = {name: typed for name, (shown, typed) in self._fields.items() if texts.get(name) == shown}
        return {**texts, **untouched}
