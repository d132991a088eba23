"""Access lists and extended attributes on macOS, for which Python has no functions."""

import ctypes
import errno
import os
from pathlib import Path
from typing import Any

_ACL_TYPE_EXTENDED = 0x100
_COPYFILE_XATTR = 1 << 2
_NO_LIST = (errno.ENOENT, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)  # In the file, or on its volume.


def clear_access_list(path: Path) -> None:
    """Remove the list that a new file inherits from its folder, which overrides the mode."""
    system = _system()
    if inherited := _access_list(system, path):
        system.acl_free(inherited)
        _set_access_list(system, path, system.acl_init(0))


def copy_list_and_attributes(source: Path, copy: Path) -> None:
    """Copy the access list and extended attributes. COPYFILE_ACL would drop the inherited entries."""
    system = _system()
    system.copyfile(os.fsencode(source), os.fsencode(copy), None, _COPYFILE_XATTR)  # Such as Finder's tags.
    if access_list := _access_list(system, source):
        _set_access_list(system, copy, access_list)


def _access_list(system: Any, path: Path) -> int | None:
    access_list: int | None = system.acl_get_file(os.fsencode(path), _ACL_TYPE_EXTENDED)
    if not access_list and (number := ctypes.get_errno()) not in _NO_LIST:
        raise OSError(number, os.strerror(number))
    return access_list


def _set_access_list(system: Any, path: Path, access_list: int) -> None:
    """Give the file this access list, and free the list."""
    failed = system.acl_set_file(os.fsencode(path), _ACL_TYPE_EXTENDED, access_list)
    number = ctypes.get_errno()
    system.acl_free(access_list)
    # A server may keep the lists to itself, and then gives the file its folder's.
    if failed and number not in (*_NO_LIST, errno.EPERM, errno.EACCES):
        raise OSError(number, os.strerror(number))


def _system() -> Any:
    system = ctypes.CDLL(None, use_errno=True)
    text, pointer, number = ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int
    system.acl_init.restype = system.acl_get_file.restype = pointer
    system.acl_get_file.argtypes = [text, number]
    system.acl_set_file.argtypes = [text, number, pointer]
    system.acl_free.argtypes = [pointer]
    system.copyfile.argtypes = [text, text, pointer, ctypes.c_uint32]
    return system
