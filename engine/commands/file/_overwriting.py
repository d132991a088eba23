"""What save and project save say and do when they replace a file that held other work."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from engine.base.files import copy_file
from engine.data.dataset import Dataset
from engine.output.result import Note, Remedy, warning
from engine.session import Session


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
