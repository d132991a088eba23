"""Data that preserve has set aside, when the rest is saved, replaced or left by a failed script."""

import pytest

from tests.app.files.open_work.steps import in_file, run_from_editor


@pytest.mark.parametrize(
    ("answer", "saved"),
    [("Restore, then save", [5, 2, 3]), ("Save those on screen", [5]), ("Cancel", [1, 2, 3])],
)
def test_save_asks_what_becomes_of_preserved_rows(user, window, answer, saved):
    user.run("project open a", "replace x = 5 in 1", "preserve", "keep in 1")
    assert "set aside 3 rows of 2 variables" in window.notice.words.text()
    user.answers = [answer]
    user.choose("File", "Save project")
    assert in_file("a.intervale") == saved
    assert window.isWindowModified() == window.notice.isVisible() == (answer == "Cancel")


@pytest.mark.parametrize("saving", ["save, replace", "project save c"])
def test_preserved_rows_that_are_in_no_file_are_unsaved_work(user, window, saving):
    user.run("use a", "replace x = 5 in 3", "preserve", "keep in 1", saving)
    assert not window.close()
    user.click(window.notice.restore)
    user.wait()
    assert user.data["x"].values.tolist() == [1, 2, 5] and window.isWindowModified()
    assert window.documents.work.project is None


@pytest.mark.parametrize("stop", ["nonsense", "demo"])
def test_a_script_that_stops_short_restores_what_it_preserved(user, window, gate, qtbot, stop):
    user.run("use a")
    run_from_editor(user, f"preserve\nkeep in 1\n{stop}\nrestore")
    if stop == "demo":
        qtbot.waitUntil(lambda: user.bench.activity.command == "demo")
        user.click(window.status.cancel)
    user.wait()
    assert (len(user.data), user.bench.state.preserved) == (3, None)
    assert user.bench.history == ("use a", "preserve", "keep in 1", "restore")


def test_a_failed_line_leaves_an_earlier_preserve_in_force(user):
    user.run("use a", "preserve", "keep in 1", "nonsense")
    assert len(user.data) == 1 and user.bench.state.preserved


def test_save_as_asks_about_preserved_rows_too(user, window, tmp_path):
    user.run("project open a", "preserve", "keep in 1")
    user.answers, user.files = ["Save those on screen"], [tmp_path / "c.intervale"]
    user.choose("File", "Save project as")
    assert (in_file("a.intervale"), in_file("c.intervale")) == ([1, 2, 3], [1])
    assert window.windowTitle().startswith("c.intervale") and not window.isWindowModified()


def test_opening_a_file_asks_about_preserved_rows_and_ends_the_preserve(user, window, tmp_path):
    user.run("use a", "replace x = 5 in 3", "preserve", "use b, clear")
    user.answers = ["Don't save"]
    window.documents.open_path(tmp_path / "b.dta")
    user.wait()
    assert (len(user.questions), user.bench.state.preserved) == (1, None)
