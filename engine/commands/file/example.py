from dataclasses import replace

from engine.commands.file._opening import SIZE, opened
from engine.commands.shared.clear_option import CLEAR, check_nothing_is_lost
from engine.data.readers import ReadOptions, read_file
from engine.language.call import Call
from engine.language.fields import Choice
from engine.language.spec import Command
from engine.output.result import Result
from engine.session import Session
from resources.examples import EXAMPLES

SPEC = Command(
    "example",
    title="Open an example",
    summary="Opens one of the datasets that come with Intervale.",
    needs_data=False,
    arguments=[Choice("name", "Example", {name: e.title for name, e in EXAMPLES.items()}, required=True)],
    options=[CLEAR],
    help="File > Examples opens the same data and runs a worked analysis of them.\n\n"
    + "\n".join(f"- `{name}`: {e.title}. {e.summary}" for name, e in EXAMPLES.items()),
    examples=["example cosmesis, clear"],
    stores=SIZE,
)


def run(session: Session, call: Call) -> Result:
    check_nothing_is_lost(session, call)
    example = EXAMPLES[call["name"]]
    loaded = read_file(example.data, ReadOptions(), session.monitor)
    # With no source, a bare `save` cannot overwrite the bundled file.
    data = replace(loaded.data, source="")
    session.files.note_read(example.data, None, [data])
    return opened(session, call, replace(loaded, data=data, notes=(example.credit,)), example.title)
