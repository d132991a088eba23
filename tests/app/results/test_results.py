from dataclasses import replace

from openpyxl import load_workbook
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QLabel, QPushButton, QToolButton

from app.results.blocks import FigureView
from app.results.table_view import TableView
from app.window.pane_window import DATA, GRAPHS

FIT = ("example cosmesis, clear", "stintcox i.treat, interval(ltime rtime)")


def from_its_menu(user, entry, title):
    card = user.window.results.cards[entry]
    user.click(next(b for b in card.findChildren(QToolButton) if b.accessibleName().startswith("More")))
    user.choose(title, start=QApplication.activePopupWidget())


def test_a_result_is_copied_as_a_table(user, window, qapp):
    user.run(*FIT)
    user.press(window.command, "Ctrl+C")
    content = qapp.clipboard().mimeData()
    assert "<table" in content.html()
    assert "\t2.214" in content.text()


def test_selected_cells_are_copied_alone(user, qapp):
    user.run(FIT[0], "list in 1/5")
    table = user.card.findChild(TableView)
    block = QItemSelection(table.cells.index(0, 3), table.cells.index(1, 4))
    table.selectionModel().select(block, QItemSelectionModel.SelectionFlag.Select)
    user.press(table, "Ctrl+C")
    assert qapp.clipboard().text().split() == ["ltime", "rtime", "0", "5", "0", "7"]


def test_a_table_that_is_copied_alone_keeps_the_warnings_of_its_fit(user, qapp):
    user.run(
        "example gbsg, clear", "stset years, failure(recur)", "stcox hormon, vce(cluster grade)", "hrtable"
    )
    user.press(user.card.findChild(TableView), "Ctrl+C")
    assert "Warning: Robust standard errors rest on only 3 clusters" in qapp.clipboard().text()


def test_users_text_is_never_markup(user, window, qapp):
    user.run(FIT[0], 'label variable id "<b>x</b> & y"', 'display "<i>z</i>"', "<h1>", "describe")
    labels = [label for label in window.findChildren(QLabel) if "<" in label.text()]
    assert len(labels) >= 4
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert "&lt;b&gt;" in window.variables.tree.topLevelItem(0).toolTip(0)
    window.results.copy()
    assert "&lt;b&gt;x" in qapp.clipboard().mimeData().html()


def test_an_error_offers_the_dialog_that_helps(user):
    user.run("example gbsg, clear", "stcox age")
    user.click(user.card.findChild(QPushButton))
    assert user.dialog("stset").isVisible()


def test_a_result_reopens_in_its_dialog(user):
    user.run(*FIT)
    from_its_menu(user, user.card.entry, "Open in its dialog")
    assert user.dialog("stintcox").line() == FIT[1]


def test_a_removed_result_is_not_exported_and_one_can_be_exported_alone(user, tmp_path):
    user.run(FIT[0], "describe", "summarize ltime", "list in 1")
    described, summarized, _ = user.bench.results[1:]
    from_its_menu(user, described, "Remove")
    user.files = [tmp_path / "one.xlsx", tmp_path / "all.xlsx"]
    from_its_menu(user, summarized, "Export to Excel")
    user.choose("File", "Export", "All results to Excel")
    (sheet,) = load_workbook("one.xlsx").worksheets
    assert any("summarize ltime" in str(value) for row in sheet.values for value in row)
    assert len(load_workbook("all.xlsx").worksheets) == 2


def test_a_long_list_scrolls_in_place_to_its_last_row(user):
    user.run("set obs 2000", "generate x = _n / 4", "list")
    table = user.card.findChild(TableView)
    assert table.height() < 600
    assert table.cells.index(1999, 1).data() == "500"


def test_a_new_result_is_scrolled_to_its_start(user, window, qtbot):
    user.run(FIT[0], "list in 1/50", "list in 1/45")
    qtbot.waitUntil(lambda: 0 <= user.card.mapTo(window.results, user.card.rect().topLeft()).y() < 10)


def test_earlier_graphs_stay_reachable_and_are_the_ones_exported(user, window):
    user.run(FIT[0], "scatter rtime ltime")
    first = user.card.findChild(FigureView)
    user.run("scatter id ltime")
    user.click(window.graphs.previous)
    assert window.graphs.pane.figure is first.figure is user.bench.state.graph
    user.click(window.graphs.next)
    user.choose("View", "Results")
    user.click(first)
    assert (window.tabs.currentIndex(), window.graphs.pane.figure) == (GRAPHS, first.figure)


def test_an_edited_graph_takes_its_place_among_the_results(user, window):
    user.run(FIT[0], "scatter rtime ltime", "scatter id ltime")
    user.click(window.graphs.previous)
    old = window.graphs.pane.figure
    window.graphs.pane.figure_edited.emit(old, new := replace(old, title="Mine"))
    assert window.graphs.current is new is user.bench.state.graph
    assert window.results.cards[user.bench.results[1]].findChild(FigureView).figure is new


def test_a_point_leads_to_its_row_after_a_sort_and_through_a_filter(user, window):
    user.run(FIT[0], "scatter rtime ltime", "gsort -id")
    window.data.filter.setText("id > 50")
    user.press(window.data.filter, "Return")
    window.graphs.pane.row_clicked.emit(2, user.data.lineage)
    assert window.tabs.currentIndex() == DATA
    assert window.data.cells.text(window.data.grid.currentIndex().row(), 0) == "3"
    window.graphs.pane.row_clicked.emit(2, "other data")
    assert "not in the data" in window.data.problem.text()


def test_a_right_click_on_a_table_opens_the_menu_of_its_result(user):
    user.run(*FIT)
    cells = user.card.findChild(TableView).viewport()
    QApplication.sendEvent(
        cells, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(9, 9), QPoint(9, 9))
    )
    user.choose("Remove", start=QApplication.activePopupWidget())
    assert [entry.command for entry in user.bench.results] == [FIT[0]]
