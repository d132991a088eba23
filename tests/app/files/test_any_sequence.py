"""Any mix of edits, undo, opening, saving, cancelling and closing in the real window loses nothing unasked.

Nothing here trusts the window's own idea of what is saved: the files are read again, in a fresh session.
"""

import os
import shutil
from itertools import count
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from engine.session import Session

FILES = ("a.intervale", "b.intervale", "a.dta", "b.dta")
COMMANDS = (
    "drop in 1",
    "replace x = x + 100 in 1",
    "gsort -x",
    "summarize x",
    "preserve\nkeep in 1/2",
    "preserve\nkeep in 1\nnonsense",
    "restore",
    "save, replace",
    "project open b, clear\ndrop in 1",
    "quietly use b, clear\ndrop in 1",
)
ANSWERS = {
    "Save your work": ("Save", "Don't save", "Cancel"),
    "A command is still": ("Stop it and close", "Cancel"),
    "Which data do": ("Restore, then save", "Save those on screen", "Cancel"),
    "": ("Save a copy…", "Replace it", "Cancel"),
}
# Whether a cell is being typed in, whether a long command is under way and how it ends, and the user's mood.
CIRCUMSTANCES = {
    "typing": st.booleans(),
    "meanwhile": st.sampled_from(["", "", "ends", "is cancelled"]),
    "mood": st.sampled_from([0, 0, 1, 2]),
}


def rows_of(data):
    return sorted(zip(data["study"].values, data["x"].values, strict=True)) if data.columns else []


def rows_in(path):
    session = Session()
    session.run(f'{"use" if path.suffix == ".dta" else "project open"} "{path}"')
    return rows_of(session.data)


class Answers(list):
    """Stands in for a user's list of answers, and picks one that suits the question."""

    def __init__(self, user, mood):
        super().__init__([None])
        self.user, self.mood, self.given = user, mood, []

    def pop(self, _):
        choices = next(each for start, each in ANSWERS.items() if self.user.questions[-1].startswith(start))
        self.given.append(choices[self.mood % len(choices)])
        self.mood = 0 if self.given[-1] == "Stop it and close" else self.mood
        return self.given[-1]


class Clinic(RuleBasedStateMachine):
    def __init__(self, new_user, gate, originals, folder):
        super().__init__()
        self.new_user, self.gate, self.folder, self.numbers = new_user, gate, folder, count(1000)
        shutil.copytree(originals, folder)
        os.chdir(folder)
        self.colleagues = []  # Versions that someone else saved, and that nobody agreed to replace.
        self.start()

    def start(self):
        self.user = self.new_user()
        self.window, self.bench = self.user.window, self.user.bench
        self.user.run("project open a")

    def teardown(self):
        self.window.shut_down()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def on_disk(self):
        return {path.name: rows_in(path) for path in Path().glob("[!.]*.*")}

    def act(self, action, typing, meanwhile, mood):
        """Returns the rows that the user had on screen, with what was typed, and the answers given."""
        user, data = self.user, self.user.data
        rows = list(zip(data["study"].values, data["x"].values, strict=True)) if data.columns else []
        user.answers = answers = Answers(user, mood)
        user.files = [self.folder / f"new {next(self.numbers)}" for _ in range(4)]
        if meanwhile:
            self.gate.clear()
            self.bench.submit("demo")
        if typing and rows:
            rows[0] = (rows[0][0], next(self.numbers))
            user.type_in_cell(0, "x", str(rows[0][1]))
        action()
        if meanwhile == "is cancelled":
            user.click(self.window.status.cancel)
        self.gate.set()
        user.wait()
        user.qtbot.waitUntil(lambda: not self.bench.busy)
        if "Replace it" in answers.given:
            self.colleagues.clear()
        return sorted(rows), answers.given

    @rule(lines=st.sampled_from(COMMANDS), then_save=st.booleans())
    def run_from_the_editor(self, lines, then_save):
        self.window.editor.text.setPlainText(lines)
        self.window.editor.text.document().setModified(False)
        if lines.startswith("project open"):  # It takes in whatever version is there.
            self.colleagues = [rows for rows in self.colleagues if rows != rows_in(Path("b.intervale"))]
        self.window.editor.run_all()
        self.user.wait()
        if then_save:
            self.save(rename=False, typing=False, meanwhile="", mood=0)

    @rule()
    def edit_a_cell(self):
        if len(self.user.data):
            self.user.type_in_cell(0, "x", str(value := next(self.numbers)), enter=True)
            self.user.wait()
            assert self.user.data["x"].values[0] == value

    @rule(steps=st.lists(st.sampled_from(["undo", "undo", "redo"]), min_size=1, max_size=3))
    def undo_or_redo(self, steps):
        for step in steps:
            getattr(self.window.menus, step).trigger()

    @rule(rename=st.booleans(), **CIRCUMSTANCES)
    def save(self, rename, **circumstances):
        entry, before = self.window.menus.save_as if rename else self.window.menus.save, self.on_disk()
        if entry.isEnabled():
            rows, answers = self.act(entry.trigger, **circumstances)
            after = self.on_disk()
            if "Cancel" in answers:
                assert after == before
            else:
                assert rows_of(self.user.data) in after.values()
                assert rows == rows_of(self.user.data) or "Restore, then save" in answers
            for name, old in before.items():  # One study is never saved over another.
                assert {study for study, _ in after[name]} <= {study for study, _ in old} or not old

    @rule(name=st.sampled_from([*FILES, ""]), then_save=st.booleans(), **CIRCUMSTANCES)
    def open_or_start_afresh(self, name, then_save, **circumstances):
        documents = self.window.documents
        action = (lambda: documents.open_path(self.folder / name)) if name else documents.new
        rows, answers = self.act(action, **circumstances)
        assert rows_of(self.user.data) == rows or self.is_kept(rows, answers)
        if then_save:
            self.save(rename=False, typing=False, meanwhile="", mood=0)

    @rule(**CIRCUMSTANCES)
    def close(self, **circumstances):
        rows, answers = self.act(self.window.close, **circumstances)
        if self.window.isHidden():
            assert self.is_kept(rows, answers)
            self.teardown()
            self.start()
        else:
            assert "Cancel" in answers or circumstances["meanwhile"] == "is cancelled"
            assert rows_of(self.user.data) == rows or "Restore, then save" in answers

    @rule()
    def a_colleague_saves_the_open_project(self):
        if path := self.window.documents.work.project:
            before = rows_in(path)
            more = f"replace x = {next(self.numbers)}" if before else "set obs 1"
            Session().run(f'project open "{path}"\ncapture {more}\nproject save "{path}", replace')
            self.colleagues = [rows for rows in self.colleagues if rows != before] + [rows_in(path)]
            self.window.documents.work.look_at_disk()  # As when the user comes back to the window.

    @invariant()
    def what_counts_as_saved_is_in_a_file(self):
        if self.user.data.columns and not self.window.isWindowModified():
            assert rows_of(self.user.data) in self.on_disk().values()

    @invariant()
    def a_colleagues_version_stays_until_it_has_been_seen(self):
        self.colleagues = [rows for rows in self.colleagues if rows != rows_of(self.user.data)]
        assert all(rows in self.on_disk().values() for rows in self.colleagues)

    def is_kept(self, rows, answers):
        return (
            not rows or rows in self.on_disk().values() or {"Don't save", "Restore, then save"} & set(answers)
        )


def test_what_is_on_screen_is_in_a_file_or_the_user_was_asked(new_user, gate, tmp_path):
    (originals := tmp_path / "originals").mkdir()
    for number, name in enumerate("ab"):
        data = f"set obs 8\ngenerate study = {number}\ngenerate x = _n"
        Session().run(f'{data}\nproject save "{originals / name}"\nsave "{originals / name}"')
    folders = (tmp_path / str(number) for number in count())
    run_state_machine_as_test(
        lambda: Clinic(new_user, gate, originals, next(folders)),
        settings=settings(
            max_examples=int(os.environ.get("INTERVALE_SEQUENCES", "12")),
            stateful_step_count=20,
            derandomize=True,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
