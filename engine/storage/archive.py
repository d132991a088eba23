"""The zip file around a document: a manifest with the format version, the content as JSON, and its arrays."""

import json
import math
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from engine import VERSION
from engine.base.files import atomic_write, existing_file
from engine.base.monitor import Monitor
from engine.data.column import Values
from engine.errors import Code, UserError
from engine.storage.encoding import Encoder, decode

FORMAT_VERSION = 2
# For each older version, what turns its content (as JSON) into the next version's.
MIGRATIONS: dict[int, Callable[[Any], Any]] = {
    1: lambda content: content,  # Format 2 only adds fields, whose defaults mean what format 1 meant.
}
LARGEST_UNPACKED = 16 * 2**30
LARGEST_JSON = 2**30
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    RuntimeError,
)


def write_archive(path: Path, kind: str, content: Mapping[str, Any], replace: bool, monitor: Monitor) -> None:
    encoder = Encoder()
    encoded = "".join(_json_pieces(content, encoder, monitor))
    manifest = {"kind": kind, "format_version": FORMAT_VERSION, "written_by": f"Intervale {VERSION}"}
    with (
        atomic_write(path, replace=replace) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        archive.writestr("content.json", encoded)
        for place, array in enumerate(encoder.arrays):
            monitor.progress(place, len(encoder.arrays))
            if array.dtype == object:
                archive.writestr(f"arrays/{place}.json", json.dumps(array.tolist()))
            else:
                with archive.open(f"arrays/{place}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)
        # Better to refuse now than to leave a file that cannot be opened.
        _check_size(archive, path)


def _json_pieces(content: Mapping[str, Any], encoder: Encoder, monitor: Monitor) -> Iterator[str]:
    """One result at a time. One call of json for thousands would hold the interpreter, and the window."""

    def text_of(value: Any) -> str:
        monitor.check()
        return json.dumps(encoder.encode(value), allow_nan=False)

    yield "{"
    for place, (name, value) in enumerate(content.items()):
        yield f"{', ' if place else ''}{json.dumps(name)}: "
        yield f"[{', '.join(map(text_of, value))}]" if isinstance(value, tuple) else text_of(value)
    yield "}"


def read_archive(path: Path, kind: str, monitor: Monitor) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(existing_file(path)) as archive:
            _check_size(archive, path)
            version = _version(json.loads(archive.read("manifest.json")), kind, path)
            # A hook in Python lets the window's thread run meanwhile.
            content = json.loads(archive.read("content.json"), object_hook=lambda found: found)
            for older in range(version, FORMAT_VERSION):
                content = MIGRATIONS[older](content)
            array_at = cache(lambda place: _read_array(archive, place, monitor))
            return {name: decode(value, array_at) for name, value in content.items()}
    except _DAMAGE as error:
        raise damaged(path, kind) from error
    except OSError as error:
        raise UserError(
            f"{path} could not be read: {error.strerror or error}.", Code.FILE_UNREADABLE
        ) from error


def damaged(path: Path, kind: str) -> UserError:
    return UserError(f"{path.name} is not an Intervale {kind} file, or it is damaged.", Code.FILE_UNREADABLE)


def _version(manifest: Mapping[str, Any], kind: str, path: Path) -> int:
    version = int(manifest["format_version"])
    if version > FORMAT_VERSION:
        raise UserError(
            f"{path.name} was saved by {manifest.get('written_by', 'a newer Intervale')} in format version "
            f"{version}. This is Intervale {VERSION}, which reads up to version {FORMAT_VERSION}. Update it.",
            Code.FILE_UNREADABLE,
        )
    if manifest["kind"] != kind:
        raise UserError(
            f"{path.name} is an Intervale {manifest['kind']} file, not a {kind} file.", Code.FILE_UNREADABLE
        )
    return version


def _check_size(archive: zipfile.ZipFile, path: Path) -> None:
    members = archive.infolist()
    text = sum(member.file_size for member in members if member.filename.endswith(".json"))
    if text > LARGEST_JSON or sum(member.file_size for member in members) > LARGEST_UNPACKED:
        limits = f"{LARGEST_UNPACKED >> 30} GB, of which {LARGEST_JSON >> 30} GB may be text"
        raise UserError(f"{path.name} is too large: unpacked, the limit is {limits}.", Code.TOO_LARGE)


def _read_array(archive: zipfile.ZipFile, place: int, monitor: Monitor) -> Values:
    monitor.progress(place, len(archive.filelist) - 2)
    if f"arrays/{place}.json" in archive.NameToInfo:
        return np.array(json.loads(archive.read(f"arrays/{place}.json")), dtype=object)
    member = archive.getinfo(f"arrays/{place}.npy")
    with archive.open(member) as stream:
        np.lib.format.read_magic(stream)
        shape, _, kind = np.lib.format.read_array_header_1_0(stream)
        if math.prod(shape) * kind.itemsize > member.file_size:
            raise ValueError("the array is larger than its file")
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)
