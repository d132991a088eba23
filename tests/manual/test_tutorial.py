"""The tutorial, in the real window. Its pictures are taken here, and its labels and figures are checked."""

import re
import shutil
from pathlib import Path

import pytest
from docx import Document
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from app.widgets.theme import Theme
from app.window.pane_window import GRAPHS, RESULTS
from dialogs.importing import import_line
from dialogs.widgets.picker import Picker
from engine.output.text import as_text
from resources.examples import EXAMPLES
from tests.app.studies.test_untidy_workbook import ASSISTANT, click_key, pick, select
from tests.manual.camera import Camera

ROOT = Path(__file__).parents[2]


@pytest.fixture
def camera(qtbot, qapp, tmp_path):
    camera = Camera(qtbot, [tmp_path, ROOT])
    if camera.folder:  # A theme would outlast the test, so only a run for pictures gets one.
        font = QFont("Inter", 9) if QFontDatabase.hasFamily("Inter") else qapp.font()
        font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)  # Coloured fringes spoil scaling.
        qapp.setFont(font)
        Theme(qapp, "light")
    return camera


def open_from_menu(user, name):
    """By its command, so that a change of wording shows as a stale label and not as a broken walk."""
    next(entry for entry in user.window.findChildren(QAction) if entry.objectName() == name).trigger()
    return user.dialog(name)


def turn_to(dialog, field):
    dialog.tabs.setCurrentWidget(dialog.pages[field])
    return dialog.form.editors[field]


def choose_variables(user, dialog, field, *names):
    editor = turn_to(dialog, field)
    if hasattr(editor, "variables"):
        for name in names:
            click_key(user, editor.variables, name)
        return
    for picker, name in zip(editor.findChildren(Picker), names, strict=True):
        if picker.text() != name:
            user.click(picker.box)
            click_key(user, QApplication.activePopupWidget().list, name)
        if popup := QApplication.activePopupWidget():
            user.click(popup, QPoint(-20, -20))


def finish(user, camera, dialog):
    camera.read(dialog)
    user.click(dialog.buttons["OK"])
    user.wait()
    assert dialog.spec not in user.window.dialogs.by_spec, dialog.line()


def open_the_workbook(user, camera):
    shutil.copy(EXAMPLES["clinic"].data, ".")
    user.window.open_dialog(import_line(Path("clinic.xlsx")))  # As File > Open, but with no folder to show.
    dialog = user.dialog("import excel")
    user.qtbot.waitUntil(lambda: not dialog.is_reading, timeout=60_000)
    camera.take("open", dialog)
    user.accept_preview()


def build_the_intervals(user, camera):
    user.choose(*ASSISTANT)
    dialog = user.dialog("stintbuild")
    select(user, dialog.form.editors["unit"].combo, "Months")
    pick(user, dialog, id="patientid", entry="dateenrolled")
    pick(user, dialog, lastnegative="lastnegativetest", firstpositive="firstpositivetest")
    camera.take("intervals", dialog)
    finish(user, camera, dialog)


def fit_the_model(user, camera):
    dialog = user.dialog("stintcox")
    choose_variables(user, dialog, "covariates", "treatmentarm", "ageyears", "sex")
    camera.take("model", dialog)
    finish(user, camera, dialog)
    camera.take("result", user.card)


def check_the_model(user, camera):
    dialog = open_from_menu(user, "stintphplot")
    choose_variables(user, dialog, "by", "treatmentarm")
    finish(user, camera, dialog)
    camera.take("check", user.window.graphs.pane)


def make_the_table(user, camera):
    dialog = open_from_menu(user, "hrtable")
    turn_to(dialog, "export").set_text('"table.docx"')
    finish(user, camera, dialog)
    user.window.go_to_tab(RESULTS)
    camera.take("table", user.card)


def make_the_figure(user, camera):
    dialog = open_from_menu(user, "stintcurve")
    choose_variables(user, dialog, "interval", "ltime", "rtime")
    choose_variables(user, dialog, "by", "treatmentarm")
    turn_to(dialog, "xtitle").set_text('"Months since enrolment"')
    turn_to(dialog, "ytitle").set_text('"Share free of infection"')
    finish(user, camera, dialog)
    user.window.go_to_tab(GRAPHS)
    camera.take("window", user.window)


STEPS = (
    open_the_workbook,
    build_the_intervals,
    fit_the_model,
    check_the_model,
    make_the_table,
    make_the_figure,
)


def test_the_tutorial(camera, user):
    for step in STEPS:
        step(user, camera)
    camera.read(user.window)

    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    prose = " ".join(page.split())
    assert set(re.findall(r"images/(\w+\.png)", page)) == camera.taken
    labels = {label for path in re.findall(r"\*\*(.+?)\*\*", prose) for label in path.split(" > ")}
    assert labels <= camera.words, f"The window does not show {sorted(labels - camera.words)}"
    log = "".join(as_text(entry.blocks) for entry in user.bench.results)
    quoted = [figure for figure in re.findall(r"\d+\.\d+", prose) if float(figure) < 1]
    assert quoted
    assert [figure for figure in quoted if figure not in log] == []
    assert "0.58 (0.38–0.88)" in [
        cell.text for row in Document("table.docx").tables[0].rows for cell in row.cells
    ]
