"""The reference do-files. `* warns: PATTERN` and `* quiet` are checks on the command below them."""

import re
from pathlib import Path

import pytest

from engine.errors import UserError
from engine.language.script import commands_in

ACCEPTANCE = Path(__file__).parents[2] / "shared" / "acceptance"
FOLDERS = (".", "stata", "pitfalls", "refits", "parametric")
SCRIPTS = [script for folder in FOLDERS for script in sorted((ACCEPTANCE / folder).glob("*.do"))]


@pytest.mark.parametrize("script", SCRIPTS, ids=[f"{each.parent.name}-{each.stem}" for each in SCRIPTS])
def test_the_reference_values_are_met(script, session, warned, monkeypatch):
    monkeypatch.chdir(script.parent)
    text = script.read_text(encoding="utf-8")
    above = ["", "", *text.splitlines()]
    for number, command in commands_in(text):
        if expected := re.fullmatch(r"\* warns: (.+)", above[number]):
            try:
                said = [note.text for note in warned(command)]
            except UserError as error:
                said = [str(error)]
            assert any(re.search(expected[1], words, re.IGNORECASE) for words in said), (command, said)
        elif above[number] == "* quiet":
            assert not warned(command), command
        else:
            session.run(command)
    assert any(line.startswith("assert") for line in session.history)
