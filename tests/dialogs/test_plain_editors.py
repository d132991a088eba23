"""The controls for words, choices, files, variables and expressions, on a made-up command."""

from dataclasses import dataclass

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QToolButton

from dialogs.lines import check_texts
from engine.commands.shared.file_options import REPLACE, saving_option
from engine.language import fields as f
from engine.language.binding import Nested
from engine.language.spec import Command
from engine.language.variable_fields import Variable, Variables


@dataclass(frozen=True)
class Unheard(f.Number):
    pass


SPEC = Command(
    "demo",
    title="Demo",
    summary="Has one field of each kind.",
    if_in=True,
    weights=("fweight", "pweight"),
    options=[
        f.Text("title", "Title"),
        f.Flag("smooth", "Smooth", excludes=("steps",)),
        f.Flag("steps", "Steps"),
        f.Choice("kernel", "Kernel", {"epan": "E", "gauss": "G"}, default="epan", when=f.When("smooth")),
        Unheard("width", "Width", when=f.When("kernel", ("gauss",))),
        f.Number("dots", "Dots", bare=10),
        f.Numbers("range", "Range", parts=("From", "To")),
        f.Number("line", "Line", repeats=True),
        Nested("legend", "Legend", options=[f.Flag("off", "Off"), f.Number("rows", "Rows")]),
        f.File("file", "File", mode="write", kinds={".xlsx": "Workbook"}),
        REPLACE,
        f.Raw("stats", "Statistics", suggestions={"N": "Rows", "aic": "AIC"}),
        saving_option("saving", "Save", tab=""),
        Variable("time", "Time", kind="numeric"),
        Variables("strata", "Strata", kind="grouping"),
    ],
)


@pytest.fixture
def dialog(load, show):
    load(age=np.arange(100) + 0.5, sex=["F", "M"] * 50, site=[1, 2, 3, 4] * 25)
    return show(SPEC)


def popup():
    return QApplication.activePopupWidget()


@pytest.mark.parametrize("title", ['The "best" fit', "a, b) (c", "$cost `x' // not a comment", " é × ü "])
def test_any_text_arrives_unchanged_and_survives_reopening(dialog, host, show, title):
    dialog.form.editors["title"].box.setText(title)
    for each in (dialog, show(SPEC, dialog.line())):
        assert check_texts(SPEC, each.form.texts(), host.state)["title"] == title


def test_conditions_enable_fields_in_a_chain_and_disabled_fields_are_not_written(dialog, click, qtbot):
    editors = dialog.form.editors
    assert not editors["kernel"].isEnabled()
    click(editors["smooth"].box)
    assert not editors["steps"].isEnabled() and not editors["width"].isEnabled()
    qtbot.keyClick(editors["kernel"].combo, Qt.Key.Key_Down)
    qtbot.keyClicks(editors["width"].box, "2")
    assert dialog.line() == "demo, smooth kernel(gauss) width(2)"
    click(editors["smooth"].box)
    assert dialog.line() == "demo" and editors["steps"].isEnabled()


def test_an_option_with_or_without_a_value(dialog, click, qtbot):
    click(dialog.form.editors["dots"].box)
    assert dialog.line() == "demo, dots"
    qtbot.keyClicks(dialog.form.editors["dots"].value.box, "5")
    assert dialog.line() == "demo, dots(5)"


def test_both_ends_of_a_range_are_needed(dialog, click, qtbot):
    qtbot.keyClicks(dialog.form.editors["range"].boxes[1], "9")
    click(dialog.buttons["Submit"])
    assert dialog.form.notices["range"].text() == 'Fill in "From" as well.'


def test_an_option_that_repeats_and_one_with_options(dialog, click, qtbot):
    lines = dialog.form.editors["line"]
    for number in "123":
        qtbot.keyClicks(lines.editors[-1].box, number)
        click(lines.add)
    click(lines.editors[1].parentWidget().findChild(QToolButton))
    click(dialog.form.editors["legend"].form.editors["off"].box)
    assert dialog.line() == "demo, line(1) line(3) legend(off)"


def test_only_a_confirmed_overwrite_sets_replace(dialog, click, qtbot, tmp_path, monkeypatch):
    (tmp_path / "old.xlsx").touch()
    editor = dialog.form.editors["file"]
    for chosen, written, replaces in [
        ("old.xlsx", "old", True),
        ("new", "new", False),
        ("old", "old", False),
    ]:
        answer = (str(tmp_path / chosen), "Workbook (*.xlsx)")
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, answer=answer: answer)
        click(editor.browse)
        assert dialog.line() == f'demo, file("{tmp_path / written}.xlsx"){" replace" * replaces}'
    click(dialog.form.editors["replace"].box)
    qtbot.keyClicks(editor.box, "x")
    assert "replace" not in dialog.form.texts()


def test_a_file_inside_an_option_has_its_own_replace(dialog, click, tmp_path, monkeypatch):
    (tmp_path / "old.dta").touch()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "old.dta"), ""))
    click(dialog.form.editors["saving"].form.editors["file"].browse)
    assert dialog.line() == f'demo, saving("{tmp_path / "old.dta"}", replace)'


def test_pickers_offer_suitable_variables_search_labels_and_follow_the_data(dialog, host, click, qtbot):
    host.run('generate months = age * 12\nlabel variable months "Follow-up"')
    picker = dialog.form.editors["time"].pickers[0]
    qtbot.keyClick(picker, Qt.Key.Key_Down)
    assert popup().list.shown() == ["age", "site", "months"]
    qtbot.keyClicks(popup().list.search, "follow")
    qtbot.keyClick(popup().list.search, Qt.Key.Key_Return)
    assert popup() is None
    click(dialog.form.editors["strata"].pickers[0].box)
    assert popup().list.shown() == ["sex", "site"]
    for name in ("sex", "site", "sex"):
        click(popup().list, name)
    popup().close()
    assert dialog.line() == "demo, time(months) strata(site)"


def test_a_condition_and_a_weight_by_clicking(dialog, click, qtbot):
    dialog.tabs.setCurrentIndex(1)
    editor = dialog.form.editors["if"]
    for tab, key in [(1, 'sex == "F"'), (2, "&"), (2, "!"), (3, "missing()"), (0, "age")]:
        click(editor.insert)
        popup().tabs.setCurrentIndex(tab)
        click(popup().list, key)
    weight = dialog.form.editors["weight"]
    qtbot.keyClicks(weight.variable.pickers[0], "site")
    qtbot.keyClick(weight.kind, Qt.Key.Key_Down)
    assert dialog.line() == 'demo if sex == "F" & !missing(age) [pweight=site]'


@pytest.mark.parametrize("option", ["kernel(cosine)", "legend(nowhere)"])
def test_a_mistake_in_a_given_line_is_not_turned_into_something_else(dialog, host, show, click, option):
    reopened = show(SPEC, f"demo, smooth {option}")
    assert reopened.line() == f"demo, smooth {option}"
    click(reopened.buttons["Submit"])
    assert reopened.form.notices[option.partition("(")[0]].isVisible() and not host.submitted


def test_suggested_words_are_picked_from_a_list(dialog, click):
    dialog.form.editors["stats"].picker.showPopup()
    for word in ("aic", "N"):
        click(popup().list, word)
    popup().close()
    assert dialog.line() == "demo, stats(aic N)"
