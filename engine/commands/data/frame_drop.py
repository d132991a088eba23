from engine.commands.shared.frames import known_frame
from engine.commands.shared.menus import FRAMES
from engine.errors import UserError
from engine.language.call import Call
from engine.language.model_fields import FrameName
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "frame drop",
    title="Drop a frame",
    summary="Removes a frame and its data from memory, whether or not they are saved.",
    menu=FRAMES,
    order=13,
    arguments=[FrameName("name", "Frame", required=True)],
    needs_data=False,
    examples=["frame create other", "frame drop other"],
)


def run(session: Session, call: Call) -> Result:
    name, state = known_frame(session, call["name"]), session.state
    if name == state.frame:
        raise UserError(f"{name} is the current frame. Change to another first.", field="name")
    frames = {other: data for other, data in state.frames.items() if other != name}
    session.update(frames=frames, changed_frames=state.changed_frames - {name})
    return Result()
