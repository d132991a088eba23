from dataclasses import replace

from engine.commands.programming.temporaries import without_temporaries
from engine.language.call import Call
from engine.language.fields import File, Raw
from engine.language.scanning import unquote, words
from engine.language.spec import Command
from engine.output.result import Result
from engine.runtime.state import State
from engine.scripts import afterwards, read_script, run_script, with_preserved_data
from engine.session import Session


class _FirstFile(File):
    one_word = True


SPEC = Command(
    "do",
    title="Run a do-file",
    summary="Runs the commands in a text file, one after another.",
    arguments=[
        _FirstFile("file", "Do-file", kinds={".do": "Do-file"}, required=True),
        Raw("arguments", "Arguments", default="", hidden=True),
    ],
    needs_data=False,
    help="The first error ends the file and names its line; the commands before it stand. Paths are relative "
    "to the working folder.\n\nThe file has local macros of its own, and finds its arguments in the locals "
    "1, 2 and so on. If it ends after preserve, the data are restored.",
    examples=["capture noisily do analysis.do"],
)


def run(session: Session, call: Call) -> Result:
    script, caller = read_script(call["file"]), session.state

    def back_in_caller(state: State) -> State:
        macros = _macros(caller, is_global=False) | _macros(state, is_global=True)
        restored = state if state.preserved is caller.preserved else with_preserved_data(state)
        restored = without_temporaries(restored, caller.temporaries)
        return replace(restored, macros=macros, preserved=caller.preserved)

    arguments = {str(i + 1): unquote(word) for i, word in enumerate(words(call["arguments"]))}
    with afterwards(session, back_in_caller):
        session.update(macros=_macros(caller, is_global=True) | arguments, preserved=None)
        run_script(session, script, call["file"].name)
    return Result()


def _macros(state: State, *, is_global: bool) -> dict[str, str]:
    return {name: text for name, text in state.macros.items() if name.startswith("$") == is_global}
