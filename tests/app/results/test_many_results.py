"""However much output there is, only what is in view is built, and all of it can be reached."""

import threading
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QLabel, QToolButton

from app.results.blocks import FactsView
from app.results.card import Card
from app.results.long_text import LongText
from app.results.table_view import TableView
from app.running.activity import Activity
from engine.output.result import Entry, Note
from engine.output.table import Facts

GROUPS = ("set obs 600", "generate g = mod(_n, 300)", "generate x = _n")


@pytest.fixture
def pane(window):
    return window.results


@pytest.fixture
def built(monkeypatch):
    tables, build = [], TableView.__init__
    monkeypatch.setattr(TableView, "__init__", lambda view, table: tables.append(table) or build(view, table))
    return tables


def run_loop(user, count):
    user.bench.submit(f"forvalues i = 1/{count} {{\ndisplay `i'\n}}")
    user.wait()


def add(user, *blocks):
    user.bench.perform("Add", lambda: user.bench.session.results.append(Entry("x", "X", blocks)))
    user.wait()


def in_view(pane, kind):
    """Widgets of this kind, from the top down, and where each one is."""
    tops = {
        widget: widget.mapTo(pane, QPoint()).y() for widget in pane.findChildren(kind) if widget.isVisible()
    }
    return {w: tops[w] for w in sorted(tops, key=tops.get) if -w.height() < tops[w] < pane.height()}


def test_a_result_of_many_blocks_builds_few_and_is_copied_whole(user, pane, built, qapp):
    user.run(*GROUPS, "bysort g: summarize x")
    assert 0 < len(built) < 30
    user.press(user.window.command, "Ctrl+C")
    assert all(f"g = {group}" in qapp.clipboard().text() for group in range(300))


def test_paging_down_shows_every_block_in_order_and_keeps_few(user, pane):
    user.run(*GROUPS, "bysort g: summarize x if g < 150 | x < 300")
    seen, bar = {}, pane.verticalScrollBar()
    while True:
        seen |= {id(view.table): view.table for view in in_view(pane, TableView)}
        assert len(pane.widgets) < 25
        if bar.value() == bar.maximum():
            break
        user.qtbot.keyClick(pane, Qt.Key.Key_PageDown)
        QApplication.processEvents()
    assert tuple(seen.values()) == user.bench.results[-1].blocks


def test_scrolling_up_through_unbuilt_results_moves_by_just_the_step(user, pane):
    run_loop(user, 300)
    bar = pane.verticalScrollBar()
    bar.setValue(bar.maximum())
    for _ in range(40):
        card, top = next(iter(in_view(pane, Card).items()))
        bar.setValue(bar.value() - 60)
        QApplication.processEvents()
        assert card.y() == top + 60


def test_opening_undoing_and_removing_many_results_builds_few(user, pane, built):
    user.run(*GROUPS)
    user.bench.submit("forvalues i = 1/300 {\nsummarize x\n}")
    user.wait()
    built.clear()
    user.run("project save many", "project open many, clear")
    user.bench.remove_results(user.bench.results)
    user.wait()
    assert not pane.cards
    user.bench.undo()
    assert 0 < len(built) < 50


def test_the_keys_reach_results_that_were_never_built(user, pane):
    run_loop(user, 500)
    user.press(pane, "End")
    for _ in range(30):
        user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Up)
    assert pane.chosen is user.bench.results[-31]
    assert pane.cards[pane.chosen] in in_view(pane, Card)
    user.qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Home)
    assert next(iter(in_view(pane, Card))).entry is user.bench.results[0]


def test_removing_a_result_leaves_those_above_it_in_place(user, pane):
    run_loop(user, 500)
    pane.verticalScrollBar().setValue(5000)
    before = list(in_view(pane, Card).items())
    user.bench.remove_results([before[3][0].entry])
    user.wait()
    assert list(in_view(pane, Card).items())[:4] == [*before[:3], (before[4][0], before[3][1])]


def test_a_wide_table_measures_the_columns_that_are_scrolled_to(user):
    user.run("set obs 200")
    user.bench.submit("forvalues j = 1/150 {\nquietly generate a_long_name_`j' = _n / 8\n}")
    user.run("list")
    table = user.card.findChild(TableView)
    assert len(table.numeric) < 30
    table.horizontalScrollBar().setValue(table.horizontalScrollBar().maximum())
    assert table.columns_in_view()[-1] == 150
    assert table.columnWidth(150) > table.fontMetrics().horizontalAdvance("a_long_name_150")
    assert len(table.numeric) < 60


@pytest.mark.parametrize("kind", ["note", "warning", "text"])
def test_a_very_long_note_can_be_read_to_its_end_and_copied(user, qapp, kind):
    text = "word " * 50_000 + "\nthe end"
    add(user, Note(text, kind))
    user.window.go_to_tab(0)
    if kind != "text":
        user.click(user.card.findChild(QToolButton))
    box = user.card.findChild(LongText)
    assert box.lines[-1] == "the end"
    assert all(len(label.text()) < 1000 for label in user.card.findChildren(QLabel))
    user.press(box, "Ctrl+C")
    assert qapp.clipboard().text() == text


def test_very_many_facts_become_a_table(user):
    add(user, Facts("Many", tuple((f"fact {number}", float(number)) for number in range(1000))))
    assert not user.card.findChild(FactsView)
    assert user.card.findChild(TableView).cells.index(999, 1).data() == "999"


def test_the_worker_pauses_between_commands_only_while_the_window_is_behind(monkeypatch):
    clock = SimpleNamespace(now=0.0, pauses=[])
    monkeypatch.setattr(
        "app.running.activity.time", SimpleNamespace(monotonic=lambda: clock.now, sleep=clock.pauses.append)
    )
    activity = Activity()
    clock.now = 1.0
    activity.started("behind")
    activity.note_shown()
    activity.started("caught up")
    assert len(clock.pauses) == 1


def test_a_flood_of_results_is_listed_once_it_slackens(user, pane, qtbot):
    may_flood, may_end, listed_at_once = threading.Event(), threading.Event(), []
    flood = [Entry(f"display {number}", "") for number in range(50)]

    def work():
        may_flood.wait(60)
        user.bench.session.results.extend(flood)
        may_end.wait(60)

    user.bench.results_changed.connect(lambda: listed_at_once.append(len(pane.cards)))
    user.bench.perform("Flood", work)
    qtbot.waitUntil(pane.live.isVisible)
    may_flood.set()
    qtbot.waitUntil(lambda: flood[-1] in pane.cards)
    may_end.set()
    user.wait()
    assert listed_at_once == [0]
