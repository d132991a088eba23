"""Any text can be written in a command, and arrives as it was."""

import pytest
from hypothesis import example, given

from app.running.scripts import history_as_script, write_text
from engine.commands.data.setcells import setcells_command
from engine.language.literals import read_back, uses_macros
from engine.language.scanning import quote
from engine.session import Session
from tests.hostile_text import seeded, texts

any_unit = pytest.mark.parametrize("unit", ["$US", "`x'", "a\\$US", "two\nlines"])


def held(session):
    data = session.data
    return [*data["s"].values, data["s"].label, data.label, data.value_labels["codes"][1]]


@seeded(300)
@given(text=texts)
@example(text='5"\' tall`"')
def test_text_survives_its_commands_and_their_do_file(text, session, tmp_path):
    session, quoted = Session(), quote(text)
    lines = [
        "set obs 4",
        f"generate s = {quoted} in 1",
        f"quietly replace s = {quoted} if s[1] == {quoted} in 2",
        setcells_command(["s"], [2], [[text]]),
        f"forvalues i = 4/4 {{\nreplace s = {quoted} in `i'\n}}",
        f"label variable s {quoted}",
        f"label data {quoted}",
        f"label define codes 1 {quoted} 2 other",
    ]
    session.run("\n".join(lines))
    assert held(session) == [text] * 7
    assert session.run(f"display {quoted}").blocks[0].text == text
    assert (read_back(quoted), uses_macros(quoted)) == (text, False)
    write_text(tmp_path / "history.do", history_as_script(session.history))
    again = Session()
    again.run("do history")
    assert held(again) == [text] * 7


def test_plain_quotations_that_touch_are_not_joined(load):
    session = load(x=[1])
    session.run('label variable x "a""b"')
    assert session.data["x"].label == '"a""b"'


@any_unit
def test_a_remedy_repeats_the_text_of_its_command(load, warned, follow, unit):
    session = load(day=[22000.0] * 2, clock=[22001 * 864e5] * 2, unit=[unit, "other"])
    session.run("format day %td\nformat clock %tc")
    [note] = warned(f"generate gap = clock - day if unit == {quote(unit)}")
    follow(note)
    assert session.data["gap"].values[0] == 1


@any_unit
def test_a_remedy_repeats_the_text_of_earlier_settings(load, warned, unit):
    session = load(t=[1, 2, 3, 4], d=[1, 2, 1, 2], unit=[unit] * 4)
    notes = warned(f"stset t if unit == {quote(unit)}, failure(d)")
    lines = [remedy.commands for note in notes for remedy in note.remedies]
    assert lines
    for line in lines:
        session.run(line)
        assert session.data["_st"].values.tolist() == [1] * 4
