"""The controls that spare a user the syntax of the data commands, and the pickers from the keyboard."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from dialogs.widgets.search_list import Popup


@pytest.fixture(autouse=True)
def data(host):
    host.run("example ascites, clear")


def fill(qtbot, editor, *rows):
    for place, texts in enumerate(rows):
        for cell, text in zip(editor.rows[place], texts, strict=False):
            if hasattr(cell, "findText") and not cell.isEditable():
                cell.setCurrentIndex(cell.findText(text))
            else:
                qtbot.keyClicks(getattr(cell, "box", cell), text)


def test_value_labels_are_typed_in_a_table_that_grows(host, show, click, qtbot):
    dialog = show("label define")
    dialog.form.editors["name"].set_text("pain")
    rows = [("0", "None"), ("1", 'Mild, or "some"'), ("2", "Costs $5"), ("3", "Severe")]
    fill(qtbot, dialog.form.editors["labels"], *rows)
    click(dialog.buttons["Submit"])
    assert host.state.data.value_labels["pain"] == {int(code): label for code, label in rows}
    assert [item.key for item in show("label values").form.editors["name"].items()][-1] == "pain"


def test_a_row_that_is_only_begun_is_named(host, show, click, qtbot):
    dialog = show("label define", 'label define pain 0 "None"')
    fill(qtbot, dialog.form.editors["labels"], (), ("", "Mild"))
    click(dialog.buttons["Submit"])
    assert "Row 2 needs one code" in dialog.form.notices["labels"].text()
    assert not host.submitted


def test_recoding_by_rows(host, show, click, qtbot):
    dialog = show("recode", "recode age, generate(band)")
    rules = [("At most", "40", "", "1", "Young"), ("From", "40", "60", "2"), ("All the rest", "", "", "3")]
    fill(qtbot, dialog.form.editors["rules"], *rules)
    assert dialog.line() == 'recode age (min/40 = 1 "Young") (40/60 = 2) (else = 3), generate(band)'
    click(dialog.buttons["Submit"])
    age = host.state.data["age"].values
    assert np.array_equal(host.state.data["band"].values, 1 + (age > 40) + (age > 60))


def test_typed_rules_survive_an_edit_of_another_row(show, qtbot):
    rules = '(1 3/5 = 1 "Odd, low") (min/max = 2) (7/max = .a) (missing = 0)'
    dialog = show("recode", f"recode stage {rules}")
    fill(qtbot, dialog.form.editors["rules"], (), (), (), (), ("Equal to", "6", "", "9"))
    assert dialog.line() == f"recode stage {rules} (6 = 9)"
    dialog.buttons["Reset"].click()
    assert (dialog.line(), len(dialog.form.editors["rules"].rows)) == ("recode", 3)


def test_sorting_by_rows(show, qtbot):
    dialog = show("gsort")
    fill(qtbot, dialog.form.editors["keys"], ("treat",), ("age", "Largest first"))
    assert dialog.line() == "gsort treat -age"


def test_numbered_columns_are_offered_for_reshaping(host, show):
    host.run("generate bp1 = 1\ngenerate bp2 = 2\ngenerate cd4 = 3")
    assert [item[:2] for item in show("reshape long").form.editors["stubs"].items()] == [("bp", "bp1, bp2")]


def test_egen_shows_only_what_its_statistic_needs(show):
    editors = show("egen").form.editors
    assert [editors[name].isVisible() for name in ("by", "at", "p")] == [True, False, False]
    editors["function"].set_text("cut")
    assert [editors[name].isVisible() for name in ("by", "at", "p")] == [False, True, False]


@pytest.mark.parametrize("name", ["drop", "keep", "replace", "count"])
def test_a_condition_that_is_the_point_is_on_the_first_tab(show, name):
    assert show(name).form.editors["if"].isVisible()


def test_two_codes_start_as_groups_and_a_few_more_raise_the_question(host, show, click):
    host.run("generate old = age > 50\ngenerate site = mod(_n, 3) + 1")
    editor = show("stintcox").form.editors["covariates"]
    for name in ("old", "site", "age"):
        click(editor.variables, name)
    assert editor.text() == "i.old site age"
    assert [row.doubt.text() for row in editor.rows] == ["", "Or 3 groups?", ""]


def test_a_continuous_covariate_with_few_values_gets_a_curve_for_each(host, show, click):
    host.run("stintcox treat age, interval(ltime rtime)")
    dialog = show("stcurve")
    values = dialog.form.editors["at"].editors[0]
    assert list(values.each_level) == ["treat"]
    click(values.each_level["treat"])
    assert dialog.line() == "stcurve, survival at(treat=(0 1))"


def test_knots_start_as_times_and_not_as_their_logarithms(show, qtbot):
    editor = show("stpm").form.editors["knots"]
    qtbot.keyClicks(editor.box, "1 3")
    assert editor.text() == "l 1 3"
    for typed in ("% 25 75", "0.1 1.2", "u 2 10 90"):
        editor.set_text(typed)
        assert editor.text() == typed


def type_in_list(qtbot, picker, text, key):
    picker.showPopup()
    search = picker.findChildren(Popup)[-1].list.search
    qtbot.keyClicks(search, text)
    qtbot.keyClick(search, key)


def test_tab_takes_what_was_typed_in_a_list_and_moves_on(show, qtbot):
    dialog = show("stintcox")
    first, second = dialog.form.editors["interval"].pickers
    first.setFocus()
    type_in_list(qtbot, first, "lti", Qt.Key.Key_Tab)
    assert (first.text(), QApplication.activePopupWidget()) == ("ltime", None)
    assert dialog.focusWidget() is second


def test_numbers_typed_in_a_list_are_taken_as_they_are(host, show, qtbot):
    host.run("stintcox treat age, interval(ltime rtime)")
    dialog = show("stcurve")
    pickers = dialog.form.editors["at"].editors[0].pickers
    type_in_list(qtbot, pickers["treat"], "0 1", Qt.Key.Key_Tab)
    type_in_list(qtbot, pickers["age"], "5", Qt.Key.Key_Return)
    assert dialog.line() == "stcurve, survival at(treat=(0 1) age=5)"


@pytest.mark.parametrize(
    ("fitted", "offered"), [("nearleft", "previous"), ("nearright", "nearright"), ("first", "first")]
)
def test_a_check_of_the_model_starts_with_its_visits(host, show, fitted, offered):
    visits = "id(id) time(time) status(status)"
    host.run(f"example biomarker, clear\nstintcox marker, {visits} tvcovimpute({fitted})")
    assert show("stintphplot").line() == f"stintphplot, {visits} tvcovimpute({offered})"
