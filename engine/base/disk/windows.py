"""Replacing a file on Windows so that it keeps its access list (DACL), encryption and streams."""

import ctypes
from contextlib import suppress
from ctypes import wintypes
from pathlib import Path
from typing import Any

_ctypes: Any = ctypes  # Its Windows half is unknown to a type checker on another system.

_GENERIC_WRITE, _DELETE, _SHARE_ALL = 0x40000000, 0x10000, 7
_CREATE_NEW, _OPEN_EXISTING, _ATTRIBUTE_NORMAL = 1, 3, 0x80
_INVALID_HANDLE = wintypes.HANDLE(-1).value
_DACL_INFORMATION = 4
_IGNORE_MERGE_ERRORS, _IGNORE_ACL_ERRORS = 2, 4
_ACCESS_DENIED = 5
_NO_ACCESS_LISTS = (1, 50, 120)  # Invalid function, not supported, not implemented: FAT and some shares.


class TargetDenied(PermissionError):
    """The refusal comes from the file that is to be replaced, not from its folder."""


class _SecurityAttributes(ctypes.Structure):
    _fields_ = (("length", wintypes.DWORD), ("descriptor", wintypes.LPVOID), ("inherit", wintypes.BOOL))


def create_guarded(scratch: Path, target: Path) -> None:
    """Create the scratch file with the target's access list from the start."""
    kernel, security = _libraries()
    # With a list that denies these rights, the scratch file could be neither written nor removed.
    if _open(kernel, target, _GENERIC_WRITE | _DELETE, _OPEN_EXISTING) == _ACCESS_DENIED:
        raise TargetDenied
    descriptor = _descriptor(security, target)
    if descriptor is None:
        scratch.touch(exist_ok=False)
        return
    attributes = _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), ctypes.addressof(descriptor), False)
    failure = _open(kernel, scratch, _GENERIC_WRITE, _CREATE_NEW, ctypes.pointer(attributes))
    if failure in _NO_ACCESS_LISTS:
        scratch.touch()
    elif failure:
        raise _ctypes.WinError(failure)
    # Creation merges in what the folder hands down, which a file that was moved here does not have.
    security.SetFileSecurityW(str(scratch), _DACL_INFORMATION, descriptor)


def replace(scratch: Path, target: Path) -> None:
    """Replace the target. ReplaceFileW takes several steps, so a backup guards the old file meanwhile."""
    kernel, _ = _libraries()
    backup = scratch.with_name(f"{scratch.name}.old")
    flags = _IGNORE_MERGE_ERRORS | _IGNORE_ACL_ERRORS  # The scratch file has the list already.
    if not kernel.ReplaceFileW(str(target), str(scratch), str(backup), flags, None, None):
        # Some shares cannot do it. After error 1177 the old file is the backup; after any other, in place.
        try:
            scratch.replace(target)
        except OSError:
            if backup.exists() and not target.exists():
                _put_back(backup, target)
            raise
    with suppress(OSError):
        backup.unlink()


def _put_back(backup: Path, target: Path) -> None:
    try:
        backup.rename(target)
    except OSError as error:
        raise OSError(f"Windows stopped halfway. The earlier file is whole, and is now {backup}") from error


def _descriptor(security: Any, path: Path) -> "ctypes.Array[ctypes.c_char] | None":
    """The file's security descriptor; None on a volume that has no access lists."""
    size = wintypes.DWORD()
    security.GetFileSecurityW(str(path), _DACL_INFORMATION, None, 0, ctypes.pointer(size))
    if size.value:
        descriptor = ctypes.create_string_buffer(size.value)
        if security.GetFileSecurityW(
            str(path), _DACL_INFORMATION, descriptor, size.value, ctypes.pointer(size)
        ):
            return descriptor
    if (failure := _ctypes.get_last_error()) in _NO_ACCESS_LISTS:
        return None
    raise _ctypes.WinError(failure)


def _open(kernel: Any, path: Path, rights: int, disposition: int, attributes: Any = None) -> int:
    """Open a file and close it again. Returns the number of the error, or 0."""
    handle = kernel.CreateFileW(
        str(path), rights, _SHARE_ALL, attributes, disposition, _ATTRIBUTE_NORMAL, None
    )
    if handle == _INVALID_HANDLE:
        return int(_ctypes.get_last_error())
    kernel.CloseHandle(handle)
    return 0


def _libraries() -> tuple[Any, Any]:
    kernel, security = (_ctypes.WinDLL(name, use_last_error=True) for name in ("kernel32", "advapi32"))
    text, number, pointer = wintypes.LPCWSTR, wintypes.DWORD, wintypes.LPVOID
    kernel.CreateFileW.argtypes = [text, number, number, pointer, number, number, wintypes.HANDLE]
    kernel.CreateFileW.restype = wintypes.HANDLE
    kernel.CloseHandle.argtypes = [wintypes.HANDLE]
    kernel.ReplaceFileW.argtypes = [text, text, text, number, pointer, pointer]
    security.GetFileSecurityW.argtypes = [text, number, pointer, number, wintypes.LPDWORD]
    security.SetFileSecurityW.argtypes = [text, number, pointer]
    return kernel, security
