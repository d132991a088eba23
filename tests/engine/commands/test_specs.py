"""What must hold for every command."""

import subprocess
import sys
from pathlib import Path

import pytest

from engine.commands.shared.menus import ALL_MENUS
from engine.language.fields import Switch
from engine.language.syntax import QUALIFIERS
from engine.runtime.registry import all_commands, find_command

SPECS = [command.spec for command in all_commands()]
every_spec = pytest.mark.parametrize("spec", SPECS, ids=lambda spec: "-".join([spec.name, *spec.after[:1]]))


@every_spec
def test_the_spec_is_consistent(spec):
    names = [field.name for field in spec.fields]
    assert len(set(names)) == len(names)
    assert not set(names) & set(QUALIFIERS)  # They share one dictionary of texts.
    assert not spec.menu or spec.menu in ALL_MENUS
    assert spec.summary.endswith(".")
    for field in spec.fields:
        assert set(field.excludes) <= set(names)
        assert field.when is None or field.when.field in names
        assert not isinstance(field, Switch) or field.default in field.choices


@every_spec
def test_the_name_and_its_abbreviation_find_the_command(spec):
    model = spec.after[0] if spec.after else None
    for spelling in (spec.name, spec.short or spec.name, *spec.aliases):
        assert find_command(spelling, model)[0].spec is spec


@every_spec
def test_the_examples_on_the_help_page_run(spec, session):
    from plots.export import paint

    if spec.name in ("import spss", "import sas"):
        pytest.skip("No command writes such a file for an example to open.")
    session.painter = paint
    for line in spec.examples:
        session.run(line)
    assert any(spec.name.split()[-1] in line for line in spec.examples)


def test_loading_the_commands_imports_nothing_slow():
    code = (
        "import sys; from engine.runtime.registry import all_commands; all_commands();"
        "slow = {'pandas', 'scipy.stats', 'scipy.optimize', 'openpyxl', 'docx', 'pyreadstat', 'PySide6'};"
        "print(sorted(slow & set(sys.modules)))"
    )
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "[]"
