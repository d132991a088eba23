"""What the frame commands share."""

from engine.data.column import check_name
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed
from engine.language.binding import blaming
from engine.session import Session


def known_frame(session: Session, name: str) -> str:
    if name not in session.state.frames:
        known = listed(list(session.state.frames))
        raise UserError(f"There is no frame {name}. The frames are {known}.", Code.NOT_FOUND, field="name")
    return name


def add_frame(session: Session, name: str, data: Dataset, field: str) -> None:
    state = session.state
    with blaming(field):
        if check_name(name) in state.frames:
            raise UserError(f"There is already a frame {name}. Choose another name, or drop it.", Code.EXISTS)
    unsaved = {name} if data.columns else set()
    session.update(frames={**state.frames, name: data}, changed_frames=state.changed_frames | unsaved)
