"""Replacing a file on Linux or macOS so that it keeps its owner, group, mode and access list."""

import errno
import os
import stat
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.base.disk import macos

_os: Any = os  # A type checker on another system does not know all its functions.

PRIVATE = 0o600
_POSIX_ACL, _NFS_ACL = "system.posix_acl_access", "system.nfs4_acl"
_OF_THE_OLD_CONTENT = ("security.capability", "security.evm", "security.ima")
# Linux keeps an access list as a version and then entries of tag, rights and id, ordered by tag and id.
_ACL_VERSION, _ACL_ENTRY = struct.pack("<I", 2), struct.Struct("<HHI")
_OWNER, _NAMED_USER, _GROUP, _NAMED_GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32
_NO_ID = 2**32 - 1


def create_guarded(scratch: Path, target: Path) -> None:
    """Create a scratch file that only its writer may read. On Linux that also masks the folder's list."""
    scratch.touch(PRIVATE, exist_ok=False)
    if sys.platform == "darwin":
        macos.clear_access_list(scratch)


def replace(scratch: Path, target: Path) -> None:
    copy_access(target, scratch)
    try:
        scratch.replace(target)
    except OSError:
        if sys.platform == "darwin":  # A list that forbids replacing the target forbids deleting its copy.
            with suppress(OSError):
                scratch.chmod(PRIVATE)
                macos.clear_access_list(scratch)
        raise


def copy_access(source: Path, scratch: Path) -> None:
    descriptor = os.open(scratch, os.O_RDONLY | _os.O_NOFOLLOW)
    try:
        if sys.platform == "darwin":  # First, since the list may shut out someone whom the mode lets in.
            macos.copy_list_and_attributes(source, scratch)
        _copy_ownership_and_rights(source, descriptor)
    finally:
        os.close(descriptor)


def _copy_ownership_and_rights(source: Path, scratch: int) -> None:
    """Copy the owner, group and rights. Whatever cannot be copied leaves the file less open, never more."""
    old, names = source.stat(), _attribute_names(source)
    for name in names:
        if name not in (_POSIX_ACL, _NFS_ACL, *_OF_THE_OLD_CONTENT):
            with suppress(OSError):
                _os.setxattr(scratch, name, _os.getxattr(source, name))
    # Anyone may choose among their own groups, but only an administrator may give a file away.
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            _os.fchown(scratch, owner, group)
    new = os.fstat(scratch)
    try:
        if _POSIX_ACL in names:
            _os.setxattr(scratch, _POSIX_ACL, _list_for_new_owner(_os.getxattr(source, _POSIX_ACL), old, new))
        elif _NFS_ACL in names and new.st_gid == old.st_gid:
            _os.setxattr(scratch, _NFS_ACL, _os.getxattr(source, _NFS_ACL))
        else:
            if _POSIX_ACL in _attribute_names(scratch):  # It came from the folder.
                _os.removexattr(scratch, _POSIX_ACL)
            _os.fchmod(scratch, _mode(old, new))
    except OSError as error:
        # A memory stick or a Windows share may have no modes to set.
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO):
            raise


def _attribute_names(file: Path | int) -> list[str]:
    if not hasattr(os, "listxattr"):
        return []
    try:
        return _os.listxattr(file)
    except OSError as error:
        if error.errno in (errno.ENOTSUP, errno.ENOSYS, errno.EINVAL, errno.EACCES, errno.EPERM):
            return []
        raise


def _mode(old: os.stat_result, new: os.stat_result) -> int:
    """The new file's mode. If its group differs, "group" and "others" each get only what both had."""
    mode = stat.S_IMODE(old.st_mode) & ~(stat.S_ISUID | stat.S_ISGID)
    if new.st_gid == old.st_gid:
        return mode
    common = mode >> 3 & mode & 0o7
    return mode & 0o700 | common << 3 | common


def _list_for_new_owner(access_list: bytes, old: os.stat_result, new: os.stat_result) -> bytes:
    """The access list, with a named entry for an owner or a group that could not be kept."""
    entries = _ACL_ENTRY.iter_unpack(access_list[len(_ACL_VERSION) :])
    rights = {(tag, who): allowed for tag, allowed, who in entries}
    rights.setdefault((_MASK, _NO_ID), rights[_GROUP, _NO_ID])
    if new.st_uid != old.st_uid:
        rights[_NAMED_USER, old.st_uid] = rights[_OWNER, _NO_ID]
    if new.st_gid != old.st_gid:
        rights[_NAMED_GROUP, old.st_gid] = rights.get((_NAMED_GROUP, old.st_gid), 0) | rights[_GROUP, _NO_ID]
        for (tag, _), allowed in rights.items():
            if tag in (_NAMED_GROUP, _OTHERS):
                rights[_GROUP, _NO_ID] &= allowed
    packed = (_ACL_ENTRY.pack(tag, allowed, who) for (tag, who), allowed in sorted(rights.items()))
    return _ACL_VERSION + b"".join(packed)
