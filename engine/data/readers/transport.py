"""The datasets of a SAS transport file, versions 5 and 8.

ReadStat takes such a file to hold one, and would read the next one's header as rows. So each is cut out.
"""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from engine.data.readers.options import Advice, Report
from engine.errors import LISTED_AT_MOST, Code, UserError, listed, suggest

RECORD = 80
_LIBRARY_HEADER = 3 * RECORD
# Two records open a member, and the third has its name: 8 characters in version 5, and 32 in version 8.
_MEMBER = re.compile(
    rb"HEADER RECORD\*{7}(?:MEMBER  HEADER RECORD.{39}HEADER RECORD\*{7}DSCRPTR .{52}SAS {5}(.{8})"
    rb"|MEMBV8  HEADER RECORD.{39}HEADER RECORD\*{7}DSCPTV8 .{52}SAS {5}(.{32}))",
    re.DOTALL,
)
_LIBRARY = re.compile(rb"HEADER RECORD\*{7}LIB(?:RARY|V8  ) HEADER RECORD!{7}")


@dataclass(frozen=True)
class Member:
    name: str
    library: int  # Where its library's header starts. Files that were joined end to end have several.
    start: int
    stop: int


def members_of(path: Path) -> list[Member]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        libraries = [found.start() for found in _LIBRARY.finditer(content) if found.start() % RECORD == 0]
        names = {
            found.start(): (found[1] or found[2]).decode("latin-1").strip("\0 ")
            for found in _MEMBER.finditer(content)
            if found.start() % RECORD == 0
        }
        edges = [*libraries, *names, len(content)]
    return [
        Member(
            name,
            max((place for place in libraries if place < start), default=0),
            start,
            min(place for place in edges if place > start),
        )
        for start, name in names.items()
    ]


def member_names(members: list[Member]) -> list[str]:
    """The datasets' names. A repeated one gets a number, so that each dataset can be chosen."""
    names = [member.name or "DATASET" for member in members]
    return [f"{name}#{i + 1}" if name in names[:i] else name for i, name in enumerate(names)]


@contextmanager
def one_member(path: Path, wanted: str | None, report: Report) -> Iterator[Path]:
    """A transport file with only the wanted dataset, or the first."""
    members = members_of(path)
    names = member_names(members)
    place = _place_of(wanted, names) if wanted else 0
    if len(members) <= 1:
        yield path
        return
    if not wanted:
        report.warn(
            f"The file holds several datasets, and the first, {names[0]}, was read. It also has "
            f"{listed(names[1:])}; member() chooses.",
            *(Advice(f"Open {name}…", "member", name) for name in names[1:LISTED_AT_MOST]),
        )
    member = members[place]
    with TemporaryDirectory() as folder:
        single = Path(folder, "member.xpt")
        with path.open("rb") as source, single.open("wb") as target:
            for start, size in (
                (member.library, _LIBRARY_HEADER),
                (member.start, member.stop - member.start),
            ):
                source.seek(start)
                target.write(source.read(size))
        yield single


def _place_of(wanted: str, names: list[str]) -> int:
    folded = [name.casefold() for name in names]
    if wanted.strip().casefold() not in folded:
        message = f'There is no dataset "{wanted}". The file has {listed(names)}.{suggest(wanted, names)}'
        raise UserError(message, Code.FILE_NOT_FOUND, field="sheet")
    return folded.index(wanted.strip().casefold())
