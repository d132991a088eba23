"""Saving on Windows and macOS, with stand-ins that do what those systems' manuals say."""

import ctypes
import errno
import os
import sys
from ctypes import wintypes
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from engine.base import files
from engine.base.disk import windows
from engine.base.files import atomic_write
from engine.errors import UserError

DACL = b"only the trial's nurses"


def contents(folder):
    return [path.read_bytes() for path in folder.iterdir()]


def refuse(*_):
    raise PermissionError


class Windows:
    def __init__(self):
        self.last_error = self.open_error = self.list_error = self.replace_error = 0
        self.born_with = []
        self.library = Mock()
        self.library.CreateFileW.side_effect = self.create
        self.library.GetFileSecurityW.side_effect = self.get_security
        self.library.ReplaceFileW.side_effect = self.replace

    def create(self, name, rights, sharing, attributes, disposition, flags, template):
        self.last_error = 0 if attributes else self.open_error
        if attributes:
            self.born_with.append(ctypes.string_at(attributes.contents.descriptor, len(DACL)))
            Path(name).touch(exist_ok=False)
        return wintypes.HANDLE(-1).value if self.last_error else 8

    def get_security(self, name, wanted, buffer, size, needed):
        self.last_error = self.list_error or 122 * (size < len(DACL))
        needed.contents.value = 0 if self.list_error else len(DACL)
        if not self.last_error:
            buffer.raw = DACL
        return not self.last_error

    def replace(self, target, scratch, backup, *_):
        if self.replace_error in (0, 1177):
            Path(target).rename(backup)
        elif self.replace_error == 1176 and not backup:
            Path(target).unlink()
        if not self.replace_error:
            Path(scratch).rename(target)
        return not self.replace_error


@pytest.fixture
def win(monkeypatch):
    system = Windows()
    stand_in = SimpleNamespace(
        WinDLL=lambda *_, **__: system.library,
        get_last_error=lambda: system.last_error,
        WinError=lambda number: OSError(f"error {number}"),
    )
    monkeypatch.setattr(windows, "_ctypes", stand_in)
    monkeypatch.setattr(files, "_system", windows)
    monkeypatch.setattr(files.time, "sleep", lambda _: None)
    return system


def test_windows_gives_the_scratch_file_the_targets_list_and_calls_replace_file(win, old, rewrite):
    rewrite(old)
    assert (win.born_with, win.library.ReplaceFileW.call_count) == ([DACL], 1)
    assert contents(old.parent) == [b"new"]


@pytest.mark.parametrize("error", [50, 87, 1175, 1176, 1177])
def test_where_replace_file_fails_a_plain_rename_saves(win, old, rewrite, error):
    win.replace_error = error
    rewrite(old)
    assert (old.read_bytes(), contents(old.parent)) == (b"new", [b"new"])


@pytest.mark.parametrize("error", [32, 1175, 1176, 1177])
def test_where_both_fail_the_old_file_is_in_its_place(win, old, rewrite, monkeypatch, error):
    win.replace_error = error
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(UserError, match="open in another program"):
        rewrite(old)
    assert (old.read_bytes(), contents(old.parent)) == (b"old", [b"old"])


def test_an_old_file_that_cannot_be_put_back_is_kept_and_named(win, old, rewrite, monkeypatch):
    win.library.ReplaceFileW.side_effect = lambda target, _, backup, *__: os.replace(target, backup)  # noqa: PTH105
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(UserError, match="earlier file is whole") as refusal:
        rewrite(old)
    (backup,) = old.parent.iterdir()
    assert backup.name in str(refusal.value)
    assert backup.read_bytes() == b"old"


def test_a_windows_volume_without_access_lists_can_be_saved_to(win, old, rewrite):
    win.list_error = 50
    rewrite(old)
    assert (win.born_with, contents(old.parent)) == ([], [b"new"])


def test_a_file_that_its_list_makes_read_only_is_refused_at_once(win, old, rewrite):
    win.open_error = 5
    with pytest.raises(UserError, match="or it is read-only"):
        rewrite(old)
    assert (win.born_with, contents(old.parent)) == ([], [b"old"])


@pytest.fixture
def mac_lists(monkeypatch, old):
    """Each file's access list, by its inode. A file that is not there has inherited "everyone"."""
    if os.name == "nt":
        pytest.skip("Windows has no modes.")
    lists = {}

    def inode(name):
        return Path(os.fsdecode(name)).stat().st_ino

    def get_list(name, kind):
        ctypes.set_errno(errno.ENOENT)
        return lists.get(inode(name), "everyone")

    system = Mock()
    system.acl_init.return_value = None
    system.acl_get_file.side_effect = get_list
    system.acl_set_file.side_effect = lambda name, kind, entries: lists.update({inode(name): entries})
    monkeypatch.setattr(ctypes, "CDLL", lambda *_, **__: system)
    monkeypatch.setattr(sys, "platform", "darwin")
    return lists


@pytest.mark.parametrize("entries", ["nurses", None])
def test_macos_keeps_the_files_list_and_never_the_folders(mac_lists, old, entries):
    mac_lists[old.stat().st_ino] = entries
    with atomic_write(old, replace=True) as scratch:
        assert mac_lists[scratch.stat().st_ino] is None
    assert mac_lists[old.stat().st_ino] == entries
