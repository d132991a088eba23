"""The clear option of the commands that replace the open data."""

from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import Flag
from engine.session import Session

CLEAR = Flag("clear", "Replace the open data even if they have unsaved changes")


def check_nothing_is_lost(session: Session, call: Call) -> None:
    if not call["clear"] and session.data.columns and session.state.frame in session.state.changed_frames:
        raise UserError(
            "The open data have changes that are not saved. Save them first, or add the clear option to "
            "give them up.",
            Code.UNSAVED_DATA,
            field="clear",
            offer="save",
        )
