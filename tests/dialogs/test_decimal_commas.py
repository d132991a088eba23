"""A decimal comma means in a dialog what it means in a data cell, or the field asks."""

import pytest
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from dialogs import HAND_BUILT
from dialogs.commas import check_numbers
from dialogs.editors.compound import NestedEditor, OptionalValueEditor, RepeatedEditor
from dialogs.editors.covariates import CovariatesEditor
from dialogs.editors.event_terms import EventTermsEditor
from dialogs.editors.plain import FormatEditor
from engine.errors import UserError
from engine.language.fields import File, Text
from engine.output.figure import Figure
from engine.runtime.registry import all_commands

SPECS = [
    c.spec for c in all_commands() if c.spec.menu and (c.spec.name not in HAND_BUILT or c.spec.needs_data)
]
FIT = "example gbsg, clear\nstset years, failure(recur)\nstcox pgr i.grade"


def innermost(form):
    """Each editor that takes typing, with the form that reads it and its name there."""
    for name, outer in form.editors.items():
        editor = outer.editors[0] if isinstance(outer, RepeatedEditor) else outer
        if isinstance(editor, OptionalValueEditor):
            editor.box.setChecked(True)
            editor = editor.value
        if isinstance(editor, NestedEditor):
            yield from innermost(editor.form)
        elif not isinstance(editor, CovariatesEditor | EventTermsEditor | FormatEditor):
            yield form, name, editor


def retype(qtbot, box, text):
    box.clear()
    qtbot.keyClicks(box, text)


def is_asked(form, name):
    try:
        check_numbers(form.fields[name], form.entries().get(name, ""))
    except UserError:
        return True
    return bool(form.editors[name].unfinished())


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join([spec.name, *spec.after[:1]]))
def test_every_box_writes_a_point_or_asks_and_words_keep_their_commas(spec, host, show):
    host.run("example ascites, clear")
    for form, name, editor in innermost(show(spec).form):
        for box in (*editor.findChildren(QLineEdit), *editor.findChildren(QPlainTextEdit)):
            if box.accessibleName().startswith(("Label,", "Search")) or box.window() is not editor.window():
                continue
            written = []
            for typed in ("1.5", "1,5"):
                box.clear()
                (box.insert if isinstance(box, QLineEdit) else box.insertPlainText)(typed)
                written.append(str(form.entries().get(name)))
            if isinstance(editor.field, Text | File):
                assert "1,5" in written[1], name
            else:
                assert written[0] == written[1] or is_asked(form, name), name
            box.clear()


def curves(host):
    figure = next(block for block in host.session.results[-1].blocks if isinstance(block, Figure))
    return [series.y.tolist() for panel in figure.panels for series in panel.series]


@pytest.mark.parametrize(("typed", "meant"), [("1,5", "1.5"), ("1,5 20,25", "1.5 20.25"), ("1, 5", "1 5")])
def test_a_covariates_value_draws_the_curve_of_that_value(host, show, click, qtbot, typed, meant):
    host.run(f"{FIT}\nstcurve, survival at(pgr=({meant}))")
    wanted = curves(host)
    dialog = show("stcurve", "stcurve, survival")
    retype(qtbot, dialog.form.editors["at"].editors[0].pickers["pgr"].box, typed)
    click(dialog.buttons["Submit"])
    assert len(host.submitted) == 1 and not host.errors
    assert curves(host) == wanted


def test_a_number_that_could_be_thousands_is_asked_about_at_its_field(host, show, click, qtbot):
    host.run(FIT)
    dialog = show("stcurve", "stcurve, survival")
    retype(qtbot, dialog.form.editors["at"].editors[0].pickers["pgr"].box, "1,250")
    click(dialog.buttons["OK"])
    assert not host.submitted
    assert "Write 1.250 or 1250 for one number" in dialog.form.notices["at"].text()


def test_scale_exit_and_condition_are_read_as_cells_are(load, host, show, click, qtbot):
    load(days=[365.25, 730.5, 1461], died=[1.0, 2, 1], dose=[1.2, 1.6, 2])
    dialog = show("stset", "stset days, failure(died)")
    editors = dialog.form.editors
    retype(qtbot, editors["scale"].box, "365,25")
    retype(qtbot, editors["if"].box, "dose > 1,5")
    retype(qtbot, editors["exit"].form.editors["time"].box, "1095,75")
    codes = editors["failure"].form.editors["values"].picker.box
    retype(qtbot, codes, "1,2")
    click(dialog.buttons["Submit"])
    assert not host.submitted and '"1, 2" for two' in dialog.form.notices["failure"].text()
    retype(qtbot, codes, "1, 2")
    click(dialog.buttons["Submit"])
    data = host.state.data
    assert [data[name].values[1:].tolist() for name in ("_t", "_d")] == [[2, 3], [1, 0]]
    assert data["_st"].values[0] == 0


def test_a_typed_command_keeps_its_meaning_also_in_its_dialog(host, show, click):
    line = 'stcurve, survival at(pgr=(1,5)) range(1,5) title("Doses 1,5")'
    host.run(f"{FIT}\n{line}")
    wanted = curves(host)
    dialog = show("stcurve", line)
    click(dialog.buttons["Submit"])
    assert len(wanted) == 2 and len(host.submitted) == 1 and not host.errors
    assert curves(host) == wanted
    assert '"Doses 1,5"' in dialog.line()
