"""Files that another window or program has open, or has changed."""

import os
from pathlib import Path

from engine.session import Session
from tests.app.files.open_work.steps import in_file


def test_a_project_in_two_windows_is_noticed_and_a_copy_keeps_both(new_user, tmp_path):
    first, second = new_user(), new_user()
    first.run("project open a", "replace x = 50 in 1")
    second.run("project open a", "replace x = 60 in 2")
    assert first.window.notice.isHidden()
    assert "also open in another window" in second.window.notice.words.text()
    first.choose("File", "Save project")
    second.answers, second.files = ["Save a copy…"], [tmp_path / "a copy.intervale"]
    second.choose("File", "Save project")
    assert (first.questions, len(second.questions)) == ([], 1)
    assert (in_file("a.intervale"), in_file("a copy.intervale")) == ([50, 2, 3], [1, 60, 3])
    assert second.window.notice.isHidden() and second.window.windowTitle().startswith("a copy")
    assert first.window.close() and second.window.close()
    assert not list(tmp_path.glob(".*"))


def test_the_window_whose_project_was_replaced_asks_before_it_closes(new_user):
    first, second = new_user(), new_user()
    first.run("project open a", "replace x = 50 in 1", "project save a, replace")
    second.run("project open a", "replace x = 60 in 1")
    second.answers = ["Replace it"]
    second.choose("File", "Save project")
    assert "also open in another window" in second.questions[0]
    assert in_file("a.intervale") == [60, 2, 3]
    assert not first.window.close()
    assert "has changed or moved a.intervale" in first.questions[0]
    assert first.window.isWindowModified() and first.window.notice.copy.isVisible()


def test_a_project_is_free_again_once_the_other_window_has_left_it(new_user):
    first, second = new_user(), new_user()
    first.run("project open a")
    second.run("project open a", "replace x = 60 in 1")
    first.run("use b")
    second.choose("File", "Save project")
    assert (second.questions, in_file("a.intervale")) == ([], [60, 2, 3])


def test_the_marker_of_another_computer_names_it(user, tmp_path):
    user.run("project open a")
    (marker,) = tmp_path.glob(".*.lock")
    user.run("clear")
    marker.write_text("4242\nIntervale\nward-7\nanother-machine\nanother-boot\n")
    user.run("project open a")
    assert "also open on the computer ward-7" in user.window.notice.words.text()


def test_cancel_at_a_changed_file_writes_nothing(user):
    user.run("project open a", "replace x = 50 in 1")
    Session().run("project open a\nreplace x = 60 in 1\nproject save a, replace")
    user.choose("File", "Save project")
    assert user.questions[0].startswith("Another window or program has changed a.intervale")
    assert in_file("a.intervale") == [60, 2, 3] and user.window.isWindowModified()


def test_a_project_that_has_gone_from_the_disk_is_unsaved(user, window):
    user.run("project open a")
    Path("a.intervale").unlink()
    user.answers = ["Save"]
    window.close()
    user.qtbot.waitUntil(window.isHidden)
    assert (len(user.questions), in_file("a.intervale")) == (1, [1, 2, 3])


def test_a_source_that_was_corrected_elsewhere_is_no_unsaved_work(user, window):
    user.run("use a")
    Session().run("use b\nsave a, replace")
    assert window.close()


def test_a_project_whose_time_alone_has_changed_is_still_saved(user, window):
    user.run("project open a")
    os.utime("a.intervale", (0, 0))
    assert window.close()
