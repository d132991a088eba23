"""Saving, opening and closing while commands run or wait."""

from tests.app.files.open_work.steps import SAVE_FIRST, in_file, saving_keys


def test_save_that_waits_for_other_data_to_open_asks_for_a_name(user, window, gate, tmp_path):
    user.run("project open a")
    user.bench.submit("demo\nquietly use b, clear")
    user.files = [tmp_path / "c.intervale"]
    saving_keys(user, window.command)
    gate.set()
    user.wait()
    assert (in_file("a.intervale"), in_file("c.intervale")) == ([1, 2, 3], [11, 12, 13])


def test_an_edit_and_a_save_outlast_cancel_and_come_before_later_commands(user, window, gate):
    user.run("project open a")
    user.bench.submit("demo")
    saving_keys(user, user.type_in_cell(2, "x", "77"))
    user.click(window.status.cancel)
    user.bench.submit("drop in 1")
    user.wait()
    assert (in_file("a.intervale"), len(user.data)) == ([1, 2, 77], 2)


def test_opening_asks_about_work_that_a_running_command_makes(user, window, gate, tmp_path):
    user.run("project open a")
    user.bench.submit("demo\ndrop in 1")
    window.documents.open_path(tmp_path / "b.intervale")
    gate.set()
    user.wait()
    assert user.questions[0].startswith(f"{SAVE_FIRST} opening b.intervale")
    assert user.data["x"].values.tolist() == [2, 3]


def test_stop_it_and_close_stops_it_and_then_saves(user, window, gate, qtbot):
    user.run("project open a", "drop in 1")
    user.bench.submit("demo\ndrop in 1")
    user.answers = ["Stop it and close", "Save"]
    window.close()
    qtbot.waitUntil(window.isHidden)
    assert in_file("a.intervale") == [2, 3]


def test_closing_just_after_save_waits_for_it_and_asks_nothing(user, window, qtbot):
    user.run("project open a", "drop in 1")
    saving_keys(user, window.command)
    window.close()
    qtbot.waitUntil(window.isHidden)
    assert (user.questions, in_file("a.intervale")) == ([], [2, 3])


def test_a_second_save_of_untitled_work_asks_for_no_second_name(user, window, gate, tmp_path):
    user.run("use a", "drop in 1")
    user.bench.submit("demo")
    user.files = [tmp_path / "c.intervale", tmp_path / "unused"]
    for _ in range(2):
        saving_keys(user, window.command)
    gate.set()
    user.wait()
    assert (in_file("c.intervale"), len(user.files)) == ([2, 3], 1)
