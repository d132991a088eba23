from engine.commands.shared.frames import known_frame
from engine.commands.shared.menus import FRAMES
from engine.language.call import Call
from engine.language.model_fields import FrameName
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session

SPEC = Command(
    "frame change",
    title="Change to another frame",
    summary="Makes another dataset in memory the one that commands use.",
    menu=FRAMES,
    order=12,
    aliases=("cwf",),
    arguments=[FrameName("name", "Frame", required=True)],
    needs_data=False,
    examples=["frame create other", "frame change other", "frame change default"],
)


def run(session: Session, call: Call) -> Result:
    session.update(frame=known_frame(session, call["name"]))
    return Result()
