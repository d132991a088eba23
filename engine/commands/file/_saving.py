"""What the commands that write data or projects share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from engine.base.files import copy_file
from engine.data.dataset import Dataset
from engine.output.result import Note, Remedy, Result, warning
from engine.runtime.state import State
from engine.session import Session


def is_temporary(path: Path, state: State) -> bool:
    """Whether tempfile named it, so that it is no place to keep work."""
    return path.with_suffix("").as_posix() in state.temporaries


def written(data: Dataset, path: Path, warnings: Sequence[str]) -> Result:
    return Result(Note(f"Saved {data.size} in {path}."), *map(warning, warnings))


@contextmanager
def keeping_other_version(session: Session, path: Path, *, replace: bool) -> Iterator[list[Note]]:
    """Copy aside any version that someone else saved meanwhile, since a script must not stop to ask."""
    if not (replace and session.files.guards_other_versions and session.files.changed_elsewhere(path)):
        yield []
        return
    names = (f"{path.stem} (other version{f' {n}' if n > 1 else ''}){path.suffix}" for n in count(1))
    copy = next(free for name in names if not (free := path.with_name(name)).exists())
    copy_file(path, copy)
    text = f"Another window or program had changed {path.name}. That version was kept as {copy.name}."
    try:
        yield [warning(text)]
    except BaseException:
        copy.unlink(missing_ok=True)
        raise


def preserved_warning(data: Dataset, path: Path) -> Note:
    return warning(
        f"{path.name} does not hold the {data.size} that preserve set aside. "
        "To keep them there, use restore and save again.",
        Remedy("Restore the data", "restore"),
    )
