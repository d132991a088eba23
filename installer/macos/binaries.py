"""The oldest macOS that the bundled binaries declare. A wheel's name can claim an older one."""

import re
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

Version = tuple[int, int]

# From Apple's mach-o/loader.h, mach-o/fat.h and mach/machine.h.
THIN, UNIVERSAL = b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"
PROCESSORS = {"x86_64": 0x01000007, "arm64": 0x0100000C}
VERSION_OFFSETS = {0x32: 12, 0x24: 8}  # Within LC_BUILD_VERSION, and the older LC_VERSION_MIN_MACOSX.
# PySide6 builds these with no deployment target, so they declare the system that built them: 26.0 in 6.12.
# Its wheels are meant for any macOS that Qt's own frameworks run on, and those are counted.
BINDINGS = re.compile(
    r"(Qt\w+|Shiboken)\.abi3\.so|lib(pyside|shiboken)6\w*\.abi3\..*dylib|libPySidePlugin\.dylib"
)


def oldest_system(binaries: Iterable[Path], processor: str) -> Version:
    """The latest macOS that any binary declares. Finder then explains, where an older system would crash."""
    counted = (file for file in binaries if not BINDINGS.fullmatch(file.name))
    return max(version for file in counted for version in _declared(file.read_bytes(), processor))


def _declared(content: bytes, processor: str) -> Iterator[Version]:
    if content.startswith(UNIVERSAL):
        for part in range(struct.unpack_from(">I", content, 4)[0]):
            start, size = struct.unpack_from(">8x2I", content, 8 + 20 * part)
            yield from _declared(content[start : start + size], processor)
    elif content.startswith(THIN):
        built_for, commands = struct.unpack_from("<4xI8xI", content)
        place = 32
        for _ in range(commands if built_for == PROCESSORS[processor] else 0):
            kind, size = struct.unpack_from("<2I", content, place)
            if kind in VERSION_OFFSETS:
                minor, major = struct.unpack_from("<xBH", content, place + VERSION_OFFSETS[kind])
                yield major, minor
            place += size
