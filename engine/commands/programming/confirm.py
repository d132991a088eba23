from pathlib import Path

from engine.base.files import existing_file, is_file
from engine.data.column import check_name
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.call import Call
from engine.language.fields import File, Flag, Raw
from engine.language.functions.strings import read_number
from engine.language.scanning import partition
from engine.language.spec import Command
from engine.language.varlist import expand_varlist
from engine.output.result import Result
from engine.session import Session

_KINDS = ("variable", "numeric variable", "string variable", "new variable", "file", "new file", "number")

SPEC = Command(
    "confirm",
    title="Check that something exists",
    summary="Gives an error unless a variable, a file or a number is as described.",
    short="conf",
    arguments=[Raw("claim", "kind name", required=True)],
    options=[Flag("exact", "Do not take a name for an abbreviation", short="ex")],
    needs_data=False,
    help=f"The kinds are {', '.join(f'`{kind}`' for kind in _KINDS)}. After `capture confirm`, `_rc` is 0 if "
    "the claim holds.",
    examples=["example ascites, clear", "confirm numeric variable age", "capture confirm file trial.dta"],
)


def run(session: Session, call: Call) -> Result:
    kind, subject = _kind_and_subject(call["claim"])
    if kind.endswith("variable"):
        _check_variables(kind, subject, session.data, call["exact"])
    elif call["exact"]:
        raise UserError("The option exact is for variables.", field="exact")
    elif kind == "number":
        if read_number(subject) is None:
            raise UserError(f'"{subject}" is not a number.', Code.NOT_CONFIRMED)
    else:
        _check_file(kind, File("file", "File").parse(subject, session.data))
    return Result()


def _kind_and_subject(text: str) -> tuple[str, str]:
    for kind in _KINDS:
        rest: str | None = text
        for word in kind.split():
            typed, rest = partition(rest or "", r"\s")
            if not (typed and word.startswith(typed)):
                break
        else:
            return kind, rest or ""
    raise UserError(f"confirm must be followed by one of these: {', '.join(_KINDS)}.")


def _check_variables(kind: str, names: str, data: Dataset, exact: bool) -> None:
    if not names:
        raise UserError("Name a variable to check.", Code.NOT_CONFIRMED)
    if kind == "new variable":
        for name in map(check_name, names.split()):
            if name in data:
                raise UserError(f"There is already a variable {name}.", Code.EXISTS)
        return
    for name in names.split() if exact else expand_varlist(names, data):
        if kind == ("numeric variable" if data[name].is_text else "string variable"):
            raise UserError(f"{name} is not a {kind}.", Code.NOT_CONFIRMED)


def _check_file(kind: str, path: Path) -> None:
    if kind == "file":
        existing_file(path)
    elif is_file(path):
        raise UserError(f"{path} exists already.", Code.FILE_EXISTS)
