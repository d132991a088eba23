"""From a clinic's workbook of visit dates to exported hazard ratios, by clicks alone."""

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from dialogs.widgets.picker import Picker
from resources.examples import EXAMPLES

# icenReg's ic_sp, on days since enrolment that were worked out from the Patients sheet with pandas.
ADJUSTED, AGE, UNADJUSTED = 0.58019833282, 0.98380021801, 0.59955336738
ASSISTANT = ("Statistics", "Survival analysis", "Setup and utilities", "Build intervals from visits")


def click_key(user, choices, key):
    choices.view.scrollToItem(choices.rows[key])
    user.click(choices.view.viewport(), choices.view.visualItemRect(choices.rows[key]).center())


def pick(user, dialog, **fields):
    for name, key in fields.items():
        user.click(dialog.form.editors[name].findChild(Picker).box)
        click_key(user, QApplication.activePopupWidget().list, key)
        if popup := QApplication.activePopupWidget():
            user.click(popup, QPoint(-20, -20))  # A list of tick boxes stays open until a click outside it.
    user.qtbot.waitUntil(lambda: not dialog.is_previewing)


def select(user, combo, text):
    user.click(combo)
    view = combo.view()
    user.qtbot.waitUntil(view.isVisible)
    place = view.visualRect(combo.model().index(combo.findText(text), 0)).center()

    def is_chosen():
        # Qt ignores a click that comes within a double click's time of the list opening.
        user.click(view.viewport(), place)
        return combo.currentText() == text

    user.qtbot.waitUntil(is_chosen)


def counts(dialog):
    return [dialog.outlook.counts[name].text() for name in ("N_lc", "N_int", "N_rc", "N_out")]


def test_from_the_register_to_exported_hazard_ratios(user, window, tmp_path):
    user.files = [EXAMPLES["clinic"].data, tmp_path / "table.xlsx", tmp_path / "results.xlsx"]
    user.click(window.start.open_button)
    user.accept_preview()

    user.choose(*ASSISTANT)
    dialog = user.dialog("stintbuild")
    pick(user, dialog, lastnegative="lastnegativetest", firstpositive="firstpositivetest")
    assert "give the date of entry" in dialog.outlook.message.text()
    select(user, dialog.form.editors["unit"].combo, "Months")
    pick(user, dialog, id="patientid", entry="dateenrolled")
    assert counts(dialog) == ["16", "77", "87", "0"]
    assert "ltime" not in user.data
    user.click(dialog.buttons["OK"])
    user.wait()

    dialog = user.dialog("stintcox")
    for name in ("treatmentarm", "ageyears"):
        click_key(user, dialog.form.editors["covariates"].variables, name)
    user.click(dialog.buttons["OK"])
    user.wait()

    tree = window.postestimation.tree
    user.click_item(tree, next(item for item in tree.commands() if item.text(0).startswith("Unadjusted")))
    dialog = user.dialog("hrtable")
    user.click(dialog.form.editors["export"].form.editors["file"].browse)
    user.click(dialog.buttons["OK"])
    user.wait()
    user.choose("File", "Export", "All results to Excel")

    table = {row[0]: row[1:] for row in load_workbook(tmp_path / "table.xlsx").active.values}
    assert table["Placebo"][:3] == (80, 48, "Reference")
    subjects, events, alone, _, adjusted, _ = table["Vaccine"][:6]
    assert (subjects, events, alone[:6], adjusted[:6]) == (
        100,
        45,
        f"{UNADJUSTED:.2f} (",
        f"{ADJUSTED:.2f} (",
    )
    fit = {row[0]: row[1] for row in load_workbook(tmp_path / "results.xlsx").worksheets[1].values}
    assert [fit["Vaccine"], fit["Age (years)"]] == pytest.approx([ADJUSTED, AGE], rel=1e-5)
    assert [entry.error for entry in user.bench.results if entry.error] == user.questions == []


def test_the_preview_of_a_visit_log_lists_its_problems(user):
    user.run(
        f'import excel "{EXAMPLES["clinic"].data.as_posix()}", sheet("Visits") varnames(4) case(lower)',
        'replace testresult = "positive" in 2',
        'replace testresult = "Not done" in 20',
    )
    user.choose(*ASSISTANT)
    dialog = user.dialog("stintbuild")
    user.click(dialog.form.editors["layout"].buttons.button(1), QPoint(8, 8))
    pick(user, dialog, id="patientid", entry="dateenrolled", time="visitdate", status="testresult")
    pick(user, dialog, event='"Positive"')
    assert '"Negative" and "Not done"' in dialog.outlook.message.text()
    pick(user, dialog, unknown='"Not done"')
    assert counts(dialog) == ["16", "78", "86", "0"]
    problem = dialog.outlook.problems.topLevelItem(0)
    assert [problem.text(place) for place in range(3)] == ["0001", "3", "Negative after a positive"]

    user.click(dialog.buttons["Submit"])
    user.wait()
    assert (len(user.data), len(user.bench.state.frames["default"])) == (180, 743)
    assert user.window.dialogs.by_spec == {}
