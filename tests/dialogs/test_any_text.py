"""A line means the same after it has been through its dialog, whatever text and macros it holds."""

from dataclasses import replace

import pytest
from hypothesis import given
from PySide6.QtWidgets import QLineEdit

from dialogs import HAND_BUILT
from dialogs.editors.plain import TextEditor
from engine.language.binding import Nested
from engine.language.data_fields import CodeLabels, RecodeRules
from engine.language.fields import Expression, File, Text
from engine.language.scanning import quote
from engine.language.syntax import compose_command, split_command
from engine.runtime.registry import all_commands, find_command
from tests.hostile_text import seeded, texts

FORMS = {Text: "{}", File: "{}", Expression: "s == {}", CodeLabels: "1 {}", RecodeRules: "(1 = 2 {})"}


def filled(fields, quoted):
    """The text in each field that can hold some."""
    found = {}
    for field in (field for field in fields if field.when is None):
        if isinstance(field, Nested):
            typed = field.compose(filled(field.options, quoted))
        else:
            typed = next((form.format(quoted) for kind, form in FORMS.items() if isinstance(field, kind)), "")
        if typed:
            found[field.name] = [typed] if field.repeats else typed
    return found


def line_with(spec, quoted):
    typed = filled(spec.fields, quoted) | ({"if": f"s == {quoted}"} if spec.if_in else {})
    last = max((place for place, field in enumerate(spec.arguments) if field.name in typed), default=0)
    return compose_command(
        spec, {field.name: "x" for field in spec.arguments[:last] if field.required} | typed
    )


SPECS = [
    spec
    for spec in (command.spec for command in all_commands())
    if spec.menu and spec.name not in HAND_BUILT and "?" in line_with(spec, "?")
]


def as_run(host, spec, line):
    return split_command(spec, host.session.expand(line)[len(spec.name) :])


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join([spec.name, *spec.after[:1]]))
def test_any_text_survives_every_dialog(spec, host, show):
    host.run('global US "dollars"')
    dialog = show(spec)

    @seeded(6)
    @given(texts)
    def survives(text):
        for quoted in (quote(f"{text}$US`"), '"$US"'):
            line = line_with(spec, quoted)
            dialog._fill(line)
            dialog._as_typed.clear()  # As after an edit, when each field has to keep its own text.
            before, after = as_run(host, spec, line), as_run(host, spec, dialog.line())
            assert {name: after.get(name) for name in before} == before
            assert dialog.line().count(quoted) == line.count(quoted)

    survives()


@seeded(60)
@given(text=texts)
def test_text_typed_in_a_field_arrives_literally_and_is_remembered(text, host, show, click):
    text = "$US" + text.replace("\r", "").replace("\n", "")
    host.run("clear\nset obs 1\ngenerate x = 1")
    dialog = show("label variable", "label variable x")
    dialog.form.editors["label"].box.setText(text)
    click(dialog.buttons["OK"])
    assert host.state.data["x"].label == text
    for line in ("", host.session.history[-1]):
        dialog = show("label variable", line)
        assert dialog.form.editors["label"].box.text() == text
        dialog.reject()


def test_the_escape_in_an_expression_is_kept(host, show, click):
    host.run("set obs 1")
    click(show("generate", r'generate s = "\$US"').buttons["OK"])
    assert host.state.data["s"].values.tolist() == ["$US"]


def test_a_long_label_is_not_cut(host, show):
    dialog = show("label data", f'label data "{"a" * 40_000}"')
    [editor] = dialog.findChildren(TextEditor)
    editor.box.home(False)
    editor.box.insert("b")
    assert dialog.line() == f'label data "b{"a" * 40_000}"'


def test_editing_one_value_label_leaves_the_others_alone(host, show, click):
    labels = {1: " $US ", 2: "two\nlines", 3: "old"}
    dialog = show("label define", "label define a " + " ".join(f"{k} {quote(v)}" for k, v in labels.items()))
    next(box for box in dialog.findChildren(QLineEdit) if box.text() == "old").setText("new")
    click(dialog.buttons["OK"])
    assert host.state.data.value_labels["a"] == labels | {3: "new"}


def test_macros_stay_in_the_fields_that_are_not_edited(host, show, click):
    host.run('example ascites, clear\nglobal x "age"\nglobal site "Oslo"\nlocal least 40')
    dialog = show("scatter", """scatter bili $x if age > `least', title("In $site") note("$site")""")
    assert dialog.form.editors["title"].box.text() == "In Oslo"
    dialog.form.editors["note"].box.setText("$site")
    expected = r"""scatter bili $x if age > `least', title("In $site") note("\$site")"""
    assert dialog.line() == expected
    dialog.reject()
    assert show("scatter").line() == expected


def test_a_macro_that_fills_several_fields_stays_until_the_dialog_is_edited(host, show):
    host.run('example ascites, clear\nglobal rest "if age > 40, detail"')
    dialog = show("summarize", "summarize bili $rest")
    assert dialog.command.toPlainText() == "summarize bili $rest"
    dialog.form.editors["detail"].set_text(False)
    assert dialog.line() == "summarize bili if age > 40"


def test_the_import_dialog_keeps_signs_and_macros(host, show, qtbot, click):
    host.run('example cosmesis, clear\nglobal name "trial"')
    host.run(r'export excel "$name \$US", firstrow(variables) sheet("\$US")')
    dialog = show("import excel", r'import excel "$name \$US.xlsx", firstrow sheet("\$US") clear')
    qtbot.waitUntil(lambda: not dialog.is_reading)
    assert dialog.loaded.detected.sheet == "$US"
    assert dialog.line().startswith(r'import excel "$name \$US.xlsx", clear sheet("\$US")')


@seeded(40)
@given(text=texts)
def test_a_title_edited_in_the_graph_pane_is_drawn_again(text, host):
    from app.running.graph_edits import edited_line

    host.run('example ascites, clear\nglobal x "age"')
    entry = host.session.run(r'scatter bili $x, note("\$US")')
    before = entry.blocks[0]
    line = edited_line(entry, before, replace(before, title=text))
    after = host.session.run(line).blocks[0]
    assert (after.title, after.note, find_command(line)[1].split(",")[0]) == (text, "$US", " bili $x")
