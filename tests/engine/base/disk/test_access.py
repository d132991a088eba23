"""A file that is saved over keeps its access, and its scratch copy is never more open."""

import errno
import os
import stat
import struct
from pathlib import Path

import pytest

from engine.base.files import atomic_write, copy_file
from engine.errors import UserError

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no modes.")

ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
OWNER, USER, GROUP, NAMED_GROUP, MASK, OTHERS, ANY = 1, 2, 4, 8, 16, 32, 2**32 - 1
NURSE_READS = [(OWNER, 6, ANY), (USER, 4, 4242), (GROUP, 0, ANY), (MASK, 4, ANY), (OTHERS, 0, ANY)]


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def set_attribute(path, name, value):
    try:
        os.setxattr(path, name, value)
    except (AttributeError, OSError):
        pytest.skip(f"This system has no {name}.")


def set_list(path, entries, name=ACL):
    set_attribute(path, name, struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *one) for one in entries))


def list_of(path):
    return list(struct.iter_unpack("<HHI", os.getxattr(path, ACL)[4:])) if ACL in os.listxattr(path) else []


def give_away(path, owner=-1):
    """To another group, which is returned."""
    group = next((group for group in os.getgroups() if group != path.stat().st_gid), 4343)
    try:
        os.chown(path, owner, group)
    except OSError:
        pytest.skip("This user cannot give a file away.")
    return group


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize(
    "command",
    [
        "save a.dta, replace",
        "export delimited a.csv, replace",
        "export excel a.xlsx, replace",
        "export results a.xlsx, replace",
        "export results a.docx, replace",
        "graph export a.svg, replace",
        "project save a.intervale, replace",
        "log using a.log, append",
    ],
)
def test_every_writer_keeps_its_scratch_file_private(session, qapp, monkeypatch, command):
    session.run("example cosmesis\nscatter ltime rtime")
    target = Path(command.partition(",")[0].split()[-1])
    target.write_bytes(b"old")
    target.chmod(0o640)
    modes = []
    monkeypatch.setattr(os, "fsync", lambda file: modes.append(stat.S_IMODE(os.fstat(file).st_mode)))
    session.run(command)
    assert (modes, mode(target)) == ([0o600], 0o640)


def test_the_group_is_kept(old, rewrite):
    group = give_away(old)
    old.chmod(0o660)
    rewrite(old)
    assert (old.stat().st_gid, mode(old), old.read_bytes()) == (group, 0o660, b"new")


def test_a_copy_has_the_access_of_its_source(old):
    group = give_away(old)
    old.chmod(0o640)
    copy_file(old, copy := old.with_name("copy.dta"))
    assert (copy.stat().st_gid, mode(copy), copy.read_bytes()) == (group, 0o640, b"old")
    assert copy.stat().st_mtime_ns == old.stat().st_mtime_ns


def test_an_administrator_keeps_the_owner(old, rewrite):
    give_away(old, owner=4242)
    rewrite(old)
    assert old.stat().st_uid == 4242


@pytest.mark.parametrize(("before", "after"), [(0o660, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_a_group_that_cannot_be_kept_lets_nobody_new_in(old, rewrite, monkeypatch, before, after):
    give_away(old)
    old.chmod(before)
    monkeypatch.setattr(os, "fchown", failing(errno.EPERM))
    rewrite(old)
    assert mode(old) == after


def test_the_access_list_and_other_attributes_are_kept(old, rewrite):
    set_list(old, NURSE_READS)
    set_attribute(old, "user.study", b"17")
    rewrite(old)
    assert (list_of(old), os.getxattr(old, "user.study")) == (NURSE_READS, b"17")


def test_an_owner_and_group_that_cannot_be_kept_are_named_in_the_list(old, rewrite, monkeypatch):
    set_list(old, [(OWNER, 6, ANY), (USER, 6, 4242), (GROUP, 4, ANY), (MASK, 6, ANY), (OTHERS, 0, ANY)])
    group = give_away(old, owner=4141)
    monkeypatch.setattr(os, "fchown", failing(errno.EPERM))
    rewrite(old)
    assert {(USER, 6, 4141), (USER, 6, 4242), (NAMED_GROUP, 4, group), (GROUP, 0, ANY)} < set(list_of(old))


def test_a_list_that_cannot_be_copied_leaves_the_file_private_or_unchanged(old, rewrite, monkeypatch):
    set_list(old, NURSE_READS)
    monkeypatch.setattr(os, "setxattr", failing(errno.ENOSPC))
    with pytest.raises(UserError, match="disk is full"):
        rewrite(old)
    assert (old.read_bytes(), list_of(old)) == (b"old", NURSE_READS)
    monkeypatch.setattr(os, "setxattr", failing(errno.EINVAL))
    rewrite(old)
    assert mode(old) == 0o600


def test_only_a_new_file_gets_the_folders_default_list(old, rewrite):
    old.chmod(0o640)
    set_list(old.parent, NURSE_READS, DEFAULT_ACL)
    assert not rewrite(old).st_mode & 0o077  # The group's bits are the list's mask.
    rewrite(new := old.with_name("new.dta"))
    assert (list_of(old), mode(old), list_of(new)) == ([], 0o640, NURSE_READS)


def test_a_new_file_has_the_usual_mode(old, rewrite):
    rewrite(new := old.with_name("new.dta"))
    assert mode(new) == mode(old)


def test_a_file_system_without_modes_can_be_saved_to(old, rewrite, monkeypatch):
    for function in ("chmod", "fchmod", "fchown", "listxattr"):
        monkeypatch.setattr(os, function, failing(errno.ENOTSUP), raising=False)
    rewrite(old)
    assert old.read_bytes() == b"new"


def test_a_symbolic_link_is_followed_and_a_hard_link_keeps_the_old_content(old, rewrite):
    old.chmod(0o640)
    (link := old.with_name("link.dta")).symlink_to(old)
    (backup := old.with_name("backup.dta")).hardlink_to(old)
    rewrite(link)
    assert (link.is_symlink(), old.read_bytes(), mode(old)) == (True, b"new", 0o640)
    assert backup.read_bytes() == b"old"


def test_what_is_not_a_file_is_not_replaced(tmp_path, rewrite):
    os.mkfifo(pipe := tmp_path / "a.csv")
    with pytest.raises(UserError, match="not a file"):
        rewrite(pipe)
    assert pipe.is_fifo()


def test_a_file_that_appears_during_the_write_is_not_overwritten_unasked(tmp_path):
    with pytest.raises(UserError, match="exists already"), atomic_write(tmp_path / "a", replace=False):
        (tmp_path / "a").write_bytes(b"theirs")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"theirs"]


def test_temporary_files_are_private_and_outlive_a_clearing_of_their_folder(session):
    session.run("example cosmesis\ntempfile first")
    folder = Path(session.expand("`first'")).parent
    folder.rename("cleared")
    session.run('tempfile second\nsave "`second\'"')
    saved = Path(session.expand("`second'.dta"))
    assert mode(saved.parent) == 0o700
    saved.unlink()  # All sessions of a process share the folder.
