"""Compare distributions, and fit a parametric model, by clicking."""

import pytest
from openpyxl import load_workbook
from PySide6.QtWidgets import QApplication

from app.results.table_view import TableView
from tests.app.studies.test_main_job import click_key

MODELS = ("Statistics", "Survival analysis", "Regression models")
# R's survreg on these data: the Weibull's hazard ratio, exp(-coefficient / scale).
HAZARD_RATIO = 2.49852566


def fill_in(user, dialog):
    for picker, variable in zip(dialog.form.editors["interval"].pickers, ["ltime", "rtime"], strict=True):
        user.click(picker.box)
        click_key(user, QApplication.activePopupWidget().list, variable)
    click_key(user, dialog.form.editors["covariates"].variables, "treat")
    user.click(dialog.buttons["OK"])
    user.wait()


def test_a_weibull_model_of_intervals_by_clicks(user, window, tmp_path):
    user.run("example cosmesis")
    user.choose(*MODELS, "Interval-censored parametric model…")
    fill_in(user, user.dialog("stintreg"))
    cells = user.card.findChild(TableView).cells
    assert float(cells.index(1, 1).data()) == pytest.approx(HAZARD_RATIO, abs=5e-4)
    user.run("export results using fit.xlsx")
    numbers = [value for sheet in load_workbook("fit.xlsx") for row in sheet.values for value in row]
    assert pytest.approx(HAZARD_RATIO) in numbers


def test_distributions_are_compared_by_clicks(user, window):
    user.run("example gbsg\nstset years, failure(recur)")
    user.choose(*MODELS, "Compare distributions…")
    dialog = user.dialog("stcompare")
    click_key(user, dialog.form.editors["covariates"].variables, "hormon")
    user.click(dialog.buttons["OK"])
    user.wait()
    cells = user.card.findChild(TableView).cells
    names = [cells.index(row, 0).data() for row in range(cells.rowCount())]
    assert names[:2] == ["Exponential", "Weibull"] and names[6:] == ["Spline, 3 df"]
    (panel,) = window.bench.session.state.graph.panels
    assert [series.label for series in panel.series] == [*names, "Kaplan–Meier"]

    user.choose(*MODELS, "Flexible parametric (Royston–Parmar) model…")  # The spline fits best.
    dialog = user.dialog("stpm")
    user.click(dialog.buttons["OK"])
    user.wait()
    assert user.card.entry.command == "stpm i.hormon, scale(hazard) df(3) eform"
