"""The commands that a warning of a thin tail offers."""

import numpy as np

from engine.curves.tails import Alternatives
from engine.language.call import Call, chosen_rows
from engine.language.spec import Command
from engine.language.syntax import compose_command

_KEPT = ("if", "in", "interval", "id", "time", "status", "by", "function", "na", "level")


def alternatives(call: Call, listing: Command, *flags: str) -> Alternatives:
    """The commands to offer in place of this call. `listing` is the one that gives survival at a time."""

    def offered(line: str) -> str:
        # A by prefix chose the rows in a way that the line cannot repeat.
        return line if np.array_equal(call.rows, chosen_rows(call.texts, call.scope)) else ""

    kept = {name: text for name, text in call.texts.items() if name in _KEPT} | dict.fromkeys(flags, True)
    return Alternatives(
        at=lambda time: (
            ""
            if time in (call.get("at") or ())
            else offered(compose_command(listing, {**kept, "at": f"{time:g}"}))
        ),
        among=lambda condition: offered(call.rewritten(**{"if": call.narrowed(condition)})),
    )
