"""What is done to a graph in its pane is in History, so that a do-file draws and exports the same."""

import pytest
from openpyxl import load_workbook

from app.panes.graphs import NOT_IN_HISTORY
from engine.output.figure import Figure
from engine.session import Session

SCATTER = "scatter albumin bili age"


def retype(qtbot, box, text):
    box.selectAll()
    box.del_()
    box.textEdited.emit("")
    qtbot.keyClicks(box, text)


def replayed(user):
    session = Session()
    session.run("\n".join(user.bench.history))
    return [block for entry in session.results for block in entry.blocks if isinstance(block, Figure)]


def look(figure):
    axes = [(panel.x, panel.y) for panel in figure.panels]
    return figure.title, figure.subtitle, figure.note, figure.legend, figure.font_size, axes


@pytest.mark.parametrize("place", ["off", "bottom", "top left", "auto"])
def test_history_redraws_an_edited_graph(user, window, qtbot, place):
    user.run("example ascites, clear", f'{SCATTER} if age > 30, xscale(log) legend(position(3)) note("Old")')
    editor = window.graphs.pane.editor
    retype(qtbot, editor.texts["title"], 'Cost in $US, "net" (1)')
    retype(qtbot, editor.texts["note"], "")
    retype(qtbot, editor.axis_titles["y"], "Level")
    retype(qtbot, editor.ranges["x"][0], "25")
    editor.font_size.setValue(12.5)
    editor.legend.setCurrentIndex(editor.legend.findData(place))
    editor.legend.activated.emit(editor.legend.currentIndex())
    (again,), shown = replayed(user), window.graphs.current
    assert (shown.title, shown.legend) == ('Cost in $US, "net" (1)', place)
    assert look(again)[:-1] == look(shown)[:-1]
    assert again.panels[0].y == shown.panels[0].y
    assert again.panels[0].x.log
    assert again.panels[0].x.limits == pytest.approx(shown.panels[0].x.limits)


def test_a_range_and_a_size_take_a_decimal_comma(user, window, qtbot):
    user.run("example ascites, clear", SCATTER)
    editor = window.graphs.pane.editor
    retype(qtbot, editor.ranges["x"][0], "25,5")
    retype(qtbot, editor.ranges["x"][1], "70,25")
    editor.font_size.selectAll()
    qtbot.keyClicks(editor.font_size, "8,5")
    (again,) = replayed(user)
    assert (again.panels[0].x.limits, again.font_size) == ((25.5, 70.25), 8.5)
    retype(qtbot, editor.ranges["x"][1], "70,250")
    assert '"70,250" is not a number' in editor.problem.text()


def test_of_two_like_commands_only_the_one_that_drew_it_changes(user, window, qtbot):
    user.run("example ascites, clear", SCATTER, SCATTER)
    user.click(window.graphs.previous)
    retype(qtbot, window.graphs.pane.editor.texts["title"], "First")
    assert [figure.title for figure in replayed(user)] == ["First", ""]


def test_an_edit_that_history_cannot_hold_says_so(user, window, qtbot, tmp_path):
    (tmp_path / "draw.do").write_text(SCATTER, encoding="utf-8")
    user.run("example ascites, clear", "do draw.do")
    window.go_to_tab(2)
    with qtbot.waitSignal(window.graphs.told) as told:
        retype(qtbot, window.graphs.pane.editor.texts["title"], "Mine")
    assert (told.args, window.graphs.current.title) == ([NOT_IN_HISTORY], "Mine")


def test_an_earlier_graph_is_exported_by_a_command_that_finds_it_again(user, window, tmp_path):
    user.run("example ascites, clear", "scatter albumin age", "scatter bili age")
    user.click(window.graphs.previous)
    user.files.append(path := tmp_path / "values.xlsx")
    window.graphs.pane.export_action.trigger()
    assert user.bench.busy  # In the background.
    user.wait()
    written = list(load_workbook(path).active.values)
    assert "Albumin" in str(written) and "Bilirubin" not in str(written)
    path.unlink()
    replayed(user)
    assert list(load_workbook(path).active.values) == written


def test_a_failed_export_is_explained(user, window, tmp_path):
    user.run("example ascites, clear", SCATTER)
    user.files.append(tmp_path / "nowhere" / "graph.pdf")
    window.graphs.pane.export_action.trigger()
    user.wait()
    assert "folder does not exist" in user.bench.results[-1].error
    assert user.card.isVisible()
