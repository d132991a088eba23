"""The README and the manual: links lead somewhere, examples run, and the reference is current."""

import re
from functools import cache
from pathlib import Path
from textwrap import dedent

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument

from engine.help.__main__ import NOTICE, reference_pages
from resources import DEVELOPER_PAGES, manual_files

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
INDENTED = re.compile(r"(?<=\n\n)(?:    .*\n)+")
# These pages show commands in indented blocks. The others use them for formulas and diagrams.
WITH_INDENTED_COMMANDS = ("diagnostics", "graphs-and-export")
# The variables that the fragments in scripts.md speak of.
FRAGMENT_DATA = 'example biomarker, clear\ngenerate visit_text = "3 Apr 2021"'


def text_of(page):
    return page.read_text(encoding="utf-8")


def links_in(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", text_of(page)))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose) if not link.startswith("https://")]


@cache
def anchors_in(page):
    headings = re.findall(r"^#+ (.+)", FENCED.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def scripts_in(page):
    indented = INDENTED.findall(text_of(page)) if page.stem in WITH_INDENTED_COMMANDS else []
    return [
        *map(dedent, indented),
        *(code for kind, code in FENCED.findall(text_of(page)) if kind == "stata"),
    ]


def named(page):
    return page.stem


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_and_pictures_resolve(page):
    def resolves(link):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        return target.is_file() and (not anchor or anchor in anchors_in(target))

    assert [link for link in links_in(page) if not resolves(link)] == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    linked = {(page.parent / link.partition("#")[0]).resolve() for page in PAGES for link in links_in(page)}
    assert set((DOCS / "images").iterdir()) <= linked
    listed = {ROOT / link for link in links_in(PAGES[0])}
    assert [page.name for page in PAGES[1:] if page not in listed and not page.match("commands-*")] == []


def test_the_command_reference_is_up_to_date():
    written, wanted = {p.name: text_of(p) for p in PAGES if text_of(p).startswith(NOTICE)}, reference_pages()
    stale = sorted(name for name in written | wanted if written.get(name) != wanted.get(name))
    assert not stale, f"Run python -m engine.help to rewrite {stale}"


@pytest.mark.parametrize("page", [page for page in PAGES if scripts_in(page)], ids=named)
def test_the_examples_run(page, session, qapp):
    for script in scripts_in(page):
        if page.stem == "scripts" and not script.startswith("example"):
            session.run(FRAGMENT_DATA)
        before = len(session.history)
        session.run(script)
        assert len(session.history) > before


def test_the_python_example_runs(session, capsys):
    session.run('example ascites, clear\nexport delimited "visits.csv", nolabel')
    session.run("stintcox age i.treat, interval(ltime rtime)")
    (code,) = (code for kind, code in FENCED.findall(text_of(DOCS / "scripts.md")) if kind == "python")
    capsys.readouterr()
    exec(code, {})
    assert float(capsys.readouterr().out) == pytest.approx(session.evaluate("exp(_b[1.treat])"))


def test_the_window_shows_the_manual_with_its_pictures(window):
    viewer = window.help
    viewer.show_manual()
    assert viewer.view.toPlainText().startswith("Tutorial")
    pictures = [link for link in links_in(DOCS / "tutorial.md") if link.endswith(".png")]
    assert viewer.view.toPlainText().count("\N{OBJECT REPLACEMENT CHARACTER}") == len(pictures)
    for link in pictures:
        assert (
            viewer.view.document().resource(QTextDocument.ResourceType.ImageResource, QUrl(link)).width()
            > 300
        )
    for link, title in {
        "commands.md": "Commands",
        "functions.md": "Functions",
        "../limits.md": "Limits",
    }.items():
        viewer.follow(QUrl(link))
        assert viewer.view.toPlainText().startswith(title)
    viewer.follow(QUrl("help:stintcox"))
    assert "technique(newton|em)" in viewer.view.toPlainText()
    assert not any(page.topic.startswith("Commands:") for page in viewer.pages)


def test_the_manual_links_only_to_what_help_can_show():
    shipped = {file for file in manual_files() if not file.match("commands-*")}
    outside = [
        (page.name, link)
        for page in shipped
        if page.suffix == ".md" and page.name != "commands.md"  # Help makes its own index of commands.
        for link in links_in(page)
        if (page.parent / (link.partition("#")[0] or page.name)).resolve() not in shipped
    ]
    assert outside == []


def test_a_search_of_help_finds_no_page_for_developers(window, qtbot):
    viewer = window.help
    for name in DEVELOPER_PAGES:
        title = text_of(DOCS / name).partition("\n")[0].removeprefix("# ")
        viewer.search.clear()
        qtbot.keyClicks(viewer.search, title)
        assert not viewer.contents.findItems(title, Qt.MatchFlag.MatchExactly)
    viewer.search.clear()
    qtbot.keyClicks(viewer.search, "Installing")
    assert viewer.contents.item(0).text() == "Installing"
