from engine.data.editing import lengthened
from engine.errors import UserError, listed
from engine.estimation.display_options import LEVEL
from engine.language.call import Call
from engine.language.fields import Flag, Number, Word
from engine.language.spec import Command
from engine.output.result import Note, Result
from engine.session import Session

_WHOLE = Number("value", "Value", whole=True, minimum=0)
_NO_PAGES = "output never pauses and has no fixed width"
_NO_SIZES = "memory is taken as it is needed"
_NOT_NEEDED = {
    "more": _NO_PAGES,
    "linesize": _NO_PAGES,
    "pagesize": _NO_PAGES,
    "matsize": _NO_SIZES,
    "maxvar": _NO_SIZES,
    "memory": _NO_SIZES,
    "mem": _NO_SIZES,
    "type": "all numbers are doubles",
    "scheme": "graphs have one style, on white, for print and for colour-blind readers",
    "sortseed": "tied rows always keep their order",
}

SPEC = Command(
    "set",
    title="Change a setting",
    summary="Sets the random seed, the confidence level or the number of rows.",
    arguments=[Word("setting", "Setting", required=True), Word("value", "Value", required=True)],
    options=[Flag("permanently", "Accepted for the settings that are not needed", hidden=True)],
    needs_data=False,
    help="| setting | does |\n| --- | --- |\n| `seed #` | starts the random numbers afresh, repeatably |\n"
    "| `level #` | sets the usual confidence level, in percent |\n"
    "| `obs #` | adds empty rows, up to this many |\n\n"
    f"These are accepted with a note that they are not needed: {', '.join(_NOT_NEEDED)}.",
    examples=["set seed 2024", "set obs 100", "generate u = runiform()", "set level 90"],
)


def run(session: Session, call: Call) -> Result:
    setting, value = call["setting"], call["value"]
    if setting in _NOT_NEEDED:
        return Result(Note(f"set {setting} is not needed: {_NOT_NEEDED[setting]}."))
    if setting not in (known := ("seed", "level", "obs")):
        raise UserError(f"There is no setting {setting}. There are {listed(known)}.")
    if call["permanently"]:
        raise UserError(f"set {setting} cannot be made permanent. Put it at the top of a do-file.")
    if setting == "seed":
        session.update(seed=_WHOLE.parse(value, session.data), draws=0)
    elif setting == "level":
        session.update(level=LEVEL.parse(value, session.data))
    elif (length := _WHOLE.parse(value, session.data)) < len(session.data):
        raise UserError(f"There are {len(session.data):,} rows already. Use drop to remove rows.")
    else:
        session.data = lengthened(session.data, length)
    return Result()
