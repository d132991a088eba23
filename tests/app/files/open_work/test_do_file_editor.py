"""The editor loses neither its own text nor changes made outside it."""

import os

import pytest


def test_a_close_that_is_cancelled_keeps_the_do_file(user, window):
    user.run("use a", "drop in 1")
    window.editor.add("count")
    user.answers = ["Don't save", "Cancel"]
    assert not window.close()
    assert (window.editor.script, len(user.data)) == ("count", 2)


def test_the_editor_keeps_a_no_break_space(user, window, tmp_path):
    script, text = tmp_path / "study.do", 'set obs 1\ngenerate dose = "10\u00a0mg"\n'
    script.write_text(text, encoding="utf-8")
    window.editor.open(script)
    window.editor.save()
    window.editor.run_all()
    user.wait()
    assert (script.read_text(encoding="utf-8"), user.data["dose"].values[0]) == (text, "10\u00a0mg")


def change_outside(path, text):
    path.write_text(text)
    os.utime(path, (0, path.stat().st_mtime + 5))


@pytest.mark.parametrize(
    ("answer", "texts"),
    [
        ("Save a copy…", ["theirs\n", "count\nmine\n"]),
        ("Replace it", ["count\nmine\n"]),
        ("Cancel", ["theirs\n"]),
    ],
)
def test_the_editor_notices_an_outside_change(user, window, tmp_path, answer, texts):
    script, copy = tmp_path / "study.do", tmp_path / "study copy.do"
    script.write_text("count")
    window.editor.open(script)
    window.editor.add("mine")
    change_outside(script, "theirs\n")
    user.answers, user.files = [answer], [copy]
    assert window.editor.save() == (answer != "Cancel")
    assert [path.read_text() for path in (script, copy) if path.exists()] == texts


def test_the_editor_reads_a_changed_file_again_only_if_nothing_was_typed(user, window, qtbot, tmp_path):
    def come_back():
        for each in (window, editor):
            each.activateWindow()
            qtbot.waitUntil(each.isActiveWindow)

    script, editor = tmp_path / "study.do", window.editor
    script.write_text("count")
    editor.open(script)
    change_outside(script, "summarize")
    come_back()
    assert (editor.text.toPlainText(), editor.isWindowModified()) == ("summarize", False)
    editor.add("mine")
    editor.save()
    change_outside(script, "theirs")
    come_back()
    assert (editor.text.toPlainText(), editor.isWindowModified()) == ("summarize\nmine", True)
