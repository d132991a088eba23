"""Open data, fit the model by clicking, plot the curve, export to Excel."""

import math

import pytest
from openpyxl import load_workbook
from PySide6.QtWidgets import QApplication

from app.results.blocks import FigureView
from app.results.table_view import TableView
from app.window.pane_window import DATA, GRAPHS, RESULTS
from dialogs.editors.at_values import AtValuesEditor
from engine.session import Session

# icenReg's ic_sp on these data, as in resources/examples/reference_values.toml.
HAZARD_RATIO, LOG_LIKELIHOOD = math.exp(0.794868754612), -132.837092473


def click_key(user, choices, key):
    choices.view.scrollToItem(choices.rows[key])
    user.click(choices.view.viewport(), choices.view.visualItemRect(choices.rows[key]).center())


def numbers_in(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, float)]


@pytest.mark.parametrize("name", ["trial.csv", "trial.xlsx", "étude $1.dta"])
def test_the_main_job_by_clicks(user, window, tmp_path, name):
    Session().run(f'example cosmesis, clear\nsave "made{name[name.rindex(".") :]}"')
    user.files = [next(tmp_path.glob("made.*")).rename(tmp_path / name), tmp_path / "results"]

    user.click(window.start.open_button)
    user.accept_preview()
    assert window.tabs.currentIndex() == DATA
    assert (window.data.cells.rowCount(), window.data.cells.index(0, 1).data()) == (94, "Radiotherapy")

    user.choose("Statistics", "Survival analysis", "Regression models", "Interval-censored Cox PH model…")
    dialog = user.dialog("stintcox")
    for picker, variable in zip(dialog.form.editors["interval"].pickers, ["ltime", "rtime"], strict=True):
        user.click(picker.box)
        click_key(user, QApplication.activePopupWidget().list, variable)
    click_key(user, dialog.form.editors["covariates"].variables, "treat")
    user.click(dialog.buttons["OK"])
    user.wait()
    assert window.tabs.currentIndex() == RESULTS
    assert "Iteration 1" in user.card.entry.log
    cells = user.card.findChild(TableView).cells
    assert cells.index(cells.rowCount() - 1, 1).data() == "2.214"

    tree = window.postestimation.tree
    assert tree.isVisible()
    user.click_item(tree, next(item for item in tree.commands() if item.text(0).startswith("Survival")))
    dialog = user.dialog("stcurve")
    user.click(next(iter(dialog.findChildren(AtValuesEditor))).each_level["treat"])
    user.click(dialog.buttons["OK"])
    user.wait()
    user.click(user.card.findChild(FigureView))
    assert window.tabs.currentIndex() == GRAPHS
    assert len(window.graphs.pane.figure.panels[0].series) == 2

    user.choose("File", "Export", "All results to Excel")
    fit, curve = load_workbook(tmp_path / "results.xlsx").worksheets
    assert pytest.approx(HAZARD_RATIO, rel=1e-5) in numbers_in(fit)
    assert pytest.approx(LOG_LIKELIHOOD, abs=1e-5) in numbers_in(fit)
    assert any("stcurve" in str(value) for row in curve.values for value in row)
    assert window.close()
    assert user.questions == []


def test_an_example_shows_its_commentary_and_needs_no_saving(user, window):
    user.click(window.start.example_tiles["ascites"])
    user.wait()
    assert [entry.error for entry in user.bench.results if entry.error] == []
    assert user.bench.results[0].blocks[0].text.startswith("Which patients")
    assert user.bench.history[0] == "example ascites, clear"
    assert window.results.isVisible()
    assert not window.isWindowModified()
