"""Every command that writes says clearly that it could not, and leaves the earlier file whole."""

import errno
import gc
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from openpyxl.worksheet._writer import WorksheetWriter

from engine.errors import Code, UserError
from engine.output.result import is_warning

WRITERS = [
    "save a.dta, replace",
    "export delimited a.csv, replace",
    "export excel a.xlsx, replace",
    "export results a.xlsx, replace",
    "export results a.docx, replace",
    *(f"graph export a.{kind}, replace" for kind in ("png", "tif", "svg", "pdf", "xlsx")),
    "project save a.intervale, replace",
    "estimates save a.ster, replace",
    "stcurve, survival outfile(a.dta, replace)",
    "hrtable, export(a.docx, replace)",
    "etable, export(a.xlsx, replace)",
    "dtable ltime, export(a.xlsx, replace)",
    "log using a.log, replace",
]


@pytest.fixture
def temporary(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def fitted(session, qapp):
    session.run("example cosmesis\nstintcox i.treat, interval(ltime rtime)\nstcurve, survival")
    return session


@pytest.mark.parametrize("command", WRITERS)
def test_a_write_that_stops_partway_leaves_nothing_but_the_earlier_file(fitted, temporary, room, command):
    fitted.run(f"{command}\nlog close _all")
    (path,) = Path().iterdir()
    before = path.read_bytes()
    for size in (0, len(before) // 2, len(before) * 9 // 10):
        with room(size):
            with pytest.raises(UserError, match=r"could not be written.*is unchanged") as refusal:
                fitted.run(command)
            assert refusal.value.code == Code.FILE_NOT_WRITABLE
            del refusal
            gc.collect(1)  # A file that a library left open would complain now.
        assert (list(Path().iterdir()), path.read_bytes()) == ([path], before)
        assert not list(temporary.iterdir())


def test_a_full_or_missing_folder_for_temporary_files_is_named(session, temporary, room):
    session.run("example gbsg")
    with room(1000), pytest.raises(UserError, match=re.escape(f"temporary files, {temporary},")):
        session.run("export excel a")
    temporary.rmdir()
    with pytest.raises(UserError, match=re.escape(f"temporary files, {temporary},")):
        session.run("export excel a")


@pytest.mark.parametrize("command", ["export excel a.xlsx in 1", "export results a.xlsx"])
def test_a_sheet_that_loses_its_end_in_silence_replaces_no_good_file(session, room, monkeypatch, command):
    def close_with_no_room(writer):
        with room(100):
            close(writer)

    close = WorksheetWriter.close
    monkeypatch.setattr(WorksheetWriter, "close", close_with_no_room)
    session.run("example cosmesis\nsummarize ltime")
    Path("a.xlsx").write_bytes(b"old")
    with pytest.raises(UserError, match="temporary files"):
        session.run(f"{command}, replace")
    assert Path("a.xlsx").read_bytes() == b"old"


def test_a_cancelled_workbook_leaves_no_data_among_the_temporary_files(session, temporary, monkeypatch):
    session.run("example gbsg\nexpand 5")
    monkeypatch.setattr(session.listener, "progressed", lambda *_: session.cancelling.set())
    with pytest.raises(UserError, match="Cancelled"):
        session.run("export excel a")
    assert not list(temporary.iterdir())


@pytest.mark.parametrize(
    ("number", "said"), [(errno.EDQUOT, "quota"), (errno.ENOSPC, "Make room"), (errno.EIO, "disconnected")]
)
def test_an_error_that_a_server_reports_late_is_explained(old, rewrite, monkeypatch, number, said):
    def fail(_):
        raise OSError(number, "")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(UserError, match=said):
        rewrite(old)
    assert old.read_bytes() == b"old"


@pytest.mark.skipif(os.name == "nt", reason="Windows does not let the working folder go.")
def test_a_working_folder_that_has_vanished_is_explained(fitted):
    Path("stick").mkdir()
    fitted.run("cd stick")
    Path.cwd().rmdir()
    for command in WRITERS:
        with pytest.raises(UserError, match="working folder is gone"):
            fitted.run(command)
    fitted.run("cd ..\nsave a")
    assert Path("a.dta").exists()


def warnings_of(session):
    return [block.text for entry in session.results for block in entry.blocks if is_warning(block)]


def test_a_log_warns_once_of_what_it_lacks_and_again_when_it_is_closed(session, room):
    session.run("log using a\ndisplay 11")
    before = Path("a.log").read_bytes()
    with room(len(before) + 5):
        assert any(map(is_warning, session.run("display 22").blocks))
        session.run("display 33\ndisplay 44")
        assert len(warnings_of(session)) == 1
        session.run("log close")
    first, last = warnings_of(session)
    assert "incomplete" in last
    assert all('from the command "display 22" onwards' in text for text in (first, last))
    assert Path("a.log").read_bytes() == before


def test_a_log_catches_up_when_there_is_room_again(session, room):
    session.run("log using a")
    with room(Path("a.log").stat().st_size + 5):
        session.run("display 2 * 11\ndisplay 3 * 11")
    assert "caught up" in session.run("display 4 * 11").blocks[-1].text
    session.run("log close")
    assert re.findall(r"^\d+$", Path("a.log").read_text("utf-8"), re.MULTILINE) == ["22", "33", "44"]
    assert len(warnings_of(session)) == 1


@pytest.mark.parametrize(
    ("remove", "said"),
    [(shutil.rmtree, "its folder is gone"), (lambda logs: (logs / "a.log").unlink(), "deleted")],
)
def test_a_log_that_vanishes_says_so(session, remove, said):
    Path("logs").mkdir()
    session.run('log using "logs/a"')
    remove(Path("logs"))
    session.run("display 1\ndisplay 2")
    (warned,) = warnings_of(session)
    assert said in warned
    assert '"display 1"' in warned
