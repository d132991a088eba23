"""Studies that mislead, taken through the window with the dialogs' defaults."""

import math

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QPushButton

from engine.output.result import is_warning
from tests.simulations import changing_covariates as simulated


def click_key(user, choices, key):
    choices.view.scrollToItem(choices.rows[key])
    user.click(choices.view.viewport(), choices.view.visualItemRect(choices.rows[key]).center())


def fit_by_clicks(user, path):
    user.files = [path]
    user.click(user.window.start.open_button)
    user.accept_preview()
    user.choose("Statistics", "Survival analysis", "Regression models", "Interval-censored Cox PH model…")
    dialog = user.dialog("stintcox")
    editors = dialog.form.editors
    by_visit = editors["layout"].buttons.button(1)
    user.click(by_visit, by_visit.rect().center() - by_visit.rect().topRight() / 2.2)
    for field, variable in (("id", "id"), ("time", "day"), ("status", "found")):
        user.click(editors[field].pickers[0].box)
        click_key(user, QApplication.activePopupWidget().list, variable)
    click_key(user, editors["covariates"].variables, "x")
    assert editors["tvcovimpute"].isVisible()
    user.click(dialog.buttons["OK"])
    user.wait()
    assert not any(map(is_warning, user.card.entry.blocks))
    estimates = user.bench.state.estimates
    return estimates.b[estimates.free()][0]


def test_the_stopped_drug_gets_the_ratio_of_a_binary_regression(user, shared):
    log_ratio = fit_by_clicks(user, shared / "acceptance" / "pitfalls" / "stopped_drug.csv")
    assert log_ratio == pytest.approx(-0.19361336, abs=1e-4)


def test_a_useless_drug_comes_out_useless(user, tmp_path):
    simulated.session_with(simulated.stopped_drug(np.random.default_rng(0), n=5000)).run('save "trial.csv"')
    assert math.exp(fit_by_clicks(user, tmp_path / "trial.csv")) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("line", "rule"), [("interval(ltime rtime)", "previous"), ("id(id) time(ltime) status(treat)", "")]
)
def test_a_typed_line_keeps_its_rule_and_one_that_had_none_gets_the_safe_one(user, line, rule):
    user.run("example ascites")
    user.window.open_dialog(f"stintcox age, {line}")
    form = user.dialog("stintcox").form
    assert "tvcovimpute" not in form.texts()
    form.editors["layout"].buttons.button(1).click()
    assert form.texts().get("tvcovimpute", "") == rule


REVERSED = ("example gbsg", "generate cnsr = !recur", "stset years, failure(cnsr)")


def test_a_warnings_button_mends_it_and_undo_takes_that_back(user):
    user.run(*REVERSED)
    (button,) = user.card.remedy_buttons
    user.click(button)
    user.wait()
    assert np.array_equal(user.data["_d"].values, user.data["recur"].values)
    assert not button.isEnabled()
    user.choose("Edit", "Undo")
    assert button.isEnabled()
    assert np.array_equal(user.data["_d"].values, user.data["cnsr"].values)


def test_a_button_is_for_its_own_data_and_is_not_saved(user):
    user.run(*REVERSED)
    (button,) = user.card.remedy_buttons
    user.run("project save study", "example ascites, clear")
    assert not button.isEnabled()
    user.run("project open study, clear")
    cards = user.window.results.cards.values()
    assert any(is_warning(block) for card in cards for block in card.entry.blocks)
    assert not any(card.remedy_buttons for card in cards)


def test_an_error_offers_its_remedy_in_a_dialog(user):
    user.run(
        "example biomarker", "bysort id (time): replace treat = . if _n > 1", "drop if status & treat < ."
    )
    user.run(
        "bysort id (time): drop if missing(treat[1])", "stintcox treat, id(id) time(time) status(status)"
    )
    user.click(user.card.findChildren(QPushButton)[-1])
    user.click(user.dialog("replace").buttons["OK"])
    user.wait()
    assert not user.data["treat"].missing().any()


def test_the_dialog_of_stset_shows_what_a_remedy_made_of_the_settings(user):
    user.run(*REVERSED)
    user.click(*user.card.remedy_buttons)
    user.wait()
    user.window.open_dialog("stset")
    assert user.dialog("stset").line() == "stset years, failure(cnsr==0)"


def test_one_button_merges_the_spellings_of_every_column(user, tmp_path):
    (tmp_path / "trial.csv").write_text("sex,scan\nMale,No\nMale,No\nmale,no\n", encoding="utf-8")
    user.run("use trial.csv")
    user.click(next(button for button in user.card.remedy_buttons if "all 2 columns" in button.text()))
    user.wait()
    assert [set(column.values) for column in user.data.columns] == [{"Male"}, {"No"}]


def test_a_sheet_that_is_merged_with_itself(user):
    user.run("example gbsg", "save same", "merge 1:1 id using same")
    assert any(is_warning(block) and "nothing was added" in block.text for block in user.card.entry.blocks)


def test_a_date_that_is_not_known_shows_so_until_a_point_is_entered(user, tmp_path):
    (tmp_path / "dates.csv").write_text("id,pos\n1,2020-09-15\n2,?\n3,\n", encoding="utf-8")
    user.run("use dates.csv")
    cells = user.window.data.cells
    assert [cells.index(row, 1).data() for row in range(3)] == ["15sep2020", "?", "•"]
    cells.setData(cells.index(1, 1), ".")
    user.wait()
    assert cells.index(1, 1).data() == "•"
