"""Every command in the menus, through its dialog, on the lines of its own examples."""

from dataclasses import fields, is_dataclass

import pandas as pd
import pyreadstat
import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit, QTreeWidget

from dialogs import HAND_BUILT
from dialogs.command_dialog import LARGEST
from dialogs.lines import check_texts, read_line
from engine.errors import UserError
from engine.language.binding import Arguments
from engine.runtime.registry import all_commands

SPECS = [c.spec for c in all_commands() if c.spec.menu and c.spec.name not in HAND_BUILT]
every_spec = pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join([spec.name, *spec.after[:1]]))


def plain(value):
    """Values only: an Arguments also holds the texts, which may be spelt in several ways."""
    if isinstance(value, Arguments):
        return plain(dict(value.values))
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in fields(value)]
    return repr(value)


def meaning(spec, line, state):
    texts = read_line(spec, line, state)
    call = check_texts(spec, texts, state)
    weight = call.weight and (call.weight.kind, call.weight.expression)
    return plain(call), call.rows.tolist(), weight, texts.get("by:")


def uses(spec, line, state):
    try:
        read_line(spec, line, state)
    except UserError:
        return False
    return spec.follows(state.estimates and state.estimates.command)


@every_spec
def test_the_dialog_rebuilds_and_runs_its_examples(spec, host, show, click):
    if spec.name in ("import spss", "import sas"):
        pytest.skip("No command writes such a file for an example to open; see the next test.")
    lines_used = 0
    for line in spec.examples:
        if not uses(spec, line, host.state):
            host.run(line)
            continue
        lines_used += 1
        dialog = show(spec, line)
        assert meaning(spec, dialog.line(), host.state) == meaning(spec, line, host.state)
        click(dialog.buttons["Submit"])
        assert [n.text() for n in (dialog.problem, *dialog.form.notices.values()) if n.text()] == []
        assert host.session.history[-1] == dialog.line() == dialog.command.toPlainText()
        dialog.reject()
    assert lines_used


@pytest.mark.parametrize(
    ("command", "write", "file"),
    [("import spss", pyreadstat.write_sav, "a.sav"), ("import sas", pyreadstat.write_xport, "a.xpt")],
)
def test_the_dialog_opens_another_programs_file(command, write, file, host, show, click):
    write(pd.DataFrame({"age": [61.5, 70]}), file)
    dialog = show(command, f"{command} {file}")
    click(dialog.buttons["Submit"])
    assert host.session.history == [dialog.line()]
    assert host.state.data["age"].values.tolist() == [61.5, 70]


@every_spec
def test_the_dialog_opens_without_data_fits_a_small_screen_and_names_its_controls(spec, show):
    dialog = show(spec)
    assert dialog.minimumSizeHint().boundedTo(LARGEST) == dialog.minimumSizeHint()
    assert all(
        page.content.minimumSizeHint().width() < LARGEST.width() - 40 for page in dialog.pages.values()
    )
    assert dialog.buttons["OK"].isEnabled() == (not spec.needs_data and not spec.after)
    for kind in (QComboBox, QLineEdit, QPlainTextEdit, QTreeWidget):
        assert all(control.accessibleName() for control in dialog.findChildren(kind))
    ticks = [control for control in dialog.findChildren(QAbstractButton) if control.isCheckable()]
    assert all(control.text() for control in ticks)
