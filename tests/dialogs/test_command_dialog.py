"""The frame of a generated dialog: its buttons, its memory, and how it shows mistakes."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from engine.errors import Code, UserError

FIT = "stintcox i.treat age, interval(ltime rtime)"


@pytest.fixture(autouse=True)
def ascites(host):
    host.run("example ascites, clear")


def tab_title(dialog):
    return dialog.tabs.tabText(dialog.tabs.currentIndex())


def test_the_main_job_by_clicking(host, show, click):
    dialog = show("stintcox")
    titles = [dialog.tabs.tabText(i) for i in range(dialog.tabs.count())]
    assert titles == ["Model", "Time varying", "by/if/in", "SE/Robust", "Reporting", "EM options"]
    for picker, name in zip(dialog.form.editors["interval"].pickers, ("ltime", "rtime"), strict=True):
        click(picker.box)
        click(QApplication.activePopupWidget().list, name)
    for name in ("treat", "age"):
        click(dialog.form.editors[dialog.spec.arguments[0].name].variables, name)
    assert dialog.command.toPlainText() == FIT
    click(dialog.buttons["OK"])
    assert host.state.estimates.names == ("0.treat", "1.treat", "age")
    assert dialog.result() == dialog.DialogCode.Accepted


def test_a_switch_shows_and_writes_only_its_own_layout(show, click):
    dialog = show("stintcox", FIT)
    editors = dialog.form.editors
    assert editors["interval"].isVisible() and not editors["time"].isVisible()
    click(editors["layout"].buttons.button(1))
    assert editors["time"].isVisible() and not editors["interval"].isVisible()
    assert dialog.line() == "stintcox i.treat age, tvcovimpute(previous)"
    click(dialog.buttons["OK"])
    assert dialog.form.notices["id"].isVisible()
    click(editors["layout"].buttons.button(0))
    assert dialog.line() == FIT


@pytest.mark.parametrize(
    ("field", "text", "tab", "message"),
    [
        ("level", "200", "Reporting", "It must be at most 99.99"),
        ("if", "agee > 3", "by/if/in", "Did you mean age?"),
        ("if", "(age > 3", "by/if/in", "A closing ) is missing"),
        ("if", "age > 3, 5", "by/if/in", "A comma cannot stand here"),
        ("if", "age > 3 // old", "by/if/in", "start a comment"),
        ("in", "1/9999", "by/if/in", "not within the rows"),
        ("by:", "nowhere", "by/if/in", "There is no variable nowhere"),
        ("vce", "cluster", "SE/Robust", "Cluster variable"),
        ("interval", "ltime", "Model", "First time with the event"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_nothing_runs(host, show, click, field, text, tab, message):
    dialog = show("stintcox", FIT)
    dialog.form.editors[field].set_text(text)
    click(dialog.buttons["OK"])
    assert (host.submitted, tab_title(dialog)) == ([], tab)
    assert dialog.form.notices[field].isVisible()
    assert message in dialog.form.notices[field].text()
    click(dialog.buttons["Reset"])
    assert not dialog.form.notices[field].isVisible()


def test_ok_brings_the_dialog_back_as_it_was_if_the_run_fails(host, show, click):
    host.held = True
    dialog = show("stintcox", FIT)
    click(dialog.buttons["OK"])
    assert not dialog.isVisible()
    host.waiting.pop()(UserError("Rows 3 and 7 are wrong.", field="interval"))
    assert dialog.isVisible() and dialog.line() == FIT
    assert dialog.form.notices["interval"].text() == "Rows 3 and 7 are wrong."
    click(dialog.buttons["Submit"])
    assert not dialog.buttons["Submit"].isEnabled()
    host.waiting.pop()(UserError("No events."))
    assert dialog.problem.text() == "No events." and dialog.buttons["Submit"].isEnabled()


def test_a_run_may_end_after_its_dialog_is_gone(host, show, click, qtbot):
    host.held = True
    dialog = show("stintcox", FIT)
    click(dialog.buttons["Submit"])
    with qtbot.waitSignal(dialog.destroyed):
        click(dialog.buttons["Cancel"])
    host.waiting.pop()(UserError("Cancelled.", Code.CANCELLED))
    host.run("generate x = 1")
    assert show("stintcox").line() == FIT


def test_entries_are_remembered_for_the_same_data_only(host, show, click):
    click(show("stintcox", FIT).buttons["Cancel"])
    host.run("example ascites, clear")
    assert show("stintcox").line() == FIT
    assert show("stmgintcox").line() == "stmgintcox, interval(ltime rtime)"
    host.run("example gbsg, clear")
    assert show("stintcox").line() == "stintcox"


def test_copy_help_and_reset(host, show, click, qtbot):
    dialog = show("stintcox", f"quietly by female, sort: {FIT} coefl")
    click(dialog.buttons["Copy"])
    assert QApplication.clipboard().text() == f"bysort female: {FIT} coeflegend"
    click(dialog.buttons["Help"])
    dialog.activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    qtbot.keyClick(dialog, Qt.Key.Key_F1)
    assert host.helped == [dialog.spec] * 2
    click(dialog.buttons["Reset"])
    assert dialog.line() == "stintcox"


def test_a_line_that_cannot_be_read_gives_an_empty_dialog_that_says_so(show):
    dialog = show("stintcox", "stintcox age, nonsense")
    assert dialog.line() == "stintcox"
    assert "There is no option nonsense" in dialog.problem.text()


def test_a_dialog_waits_for_the_model_that_it_needs(host, show):
    dialog = show("stcurve")
    assert "Fit a model first" in dialog.obstacle.text() and not dialog.buttons["OK"].isEnabled()
    host.run(FIT)
    assert not dialog.obstacle.isVisible() and dialog.buttons["OK"].isEnabled()
    assert list(dialog.form.editors["at"].editors[0].pickers) == ["treat", "age"]


def test_the_keyboard_alone_fits_a_model(host, show, qtbot):
    dialog = show("stintcox")
    dialog.activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    for keys in ("\t", "ltime\t", "rtime\t", "trea\r", "age\r", "\r"):
        for key in keys:
            special = {"\t": Qt.Key.Key_Tab, "\r": Qt.Key.Key_Return}
            qtbot.keyClick(QApplication.focusWidget(), special.get(key, key))
    assert host.submitted == [FIT]


@pytest.mark.parametrize(
    ("model", "options"),
    [("stintcox", ""), ("stintreg", "distribution(weibull)"), ("stpm", "scale(hazard) df(1)")],
)
def test_a_new_dialog_takes_the_interval_of_any_model(host, show, model, options):
    host.run(f"{model} i.treat, interval(ltime rtime) {options}")
    assert show("stintcurve").line() == "stintcurve, interval(ltime rtime)"
    host.run("rename ltime start")
    assert show("stintcoxnp").line() == "stintcoxnp"
