"""The options with which older do-files ask stcox itself for predictions, such as basesurv(s0)."""

from engine.commands.shared.new_variables import run_predict
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.variable_fields import NewVariables
from engine.output.result import Note
from engine.session import Session

_SHORTS = {
    "basesurv": "bases",
    "basechazard": "basec",
    "basehc": "basehc",
    "mgale": "mg",
    "esr": "esr",
    "effects": "eff",
    "schoenfeld": "sch",
    "scaledsch": "sca",
}
PREDICTION_OPTIONS = tuple(
    NewVariables(name, f"The same as predict with {name} after the fit", short=short, hidden=True)
    for name, short in _SHORTS.items()
)


def add_predictions_asked(session: Session, call: Call) -> list[Note]:
    notes: list[Note] = []
    for name in filter(call.given, _SHORTS):
        with blaming(name, f"{name}()"):
            _, prediction = session.prepare(f"predict {call.texts[name]}, {name}")
            notes += (block for block in run_predict(session, prediction).blocks if isinstance(block, Note))
    return notes
