import re

import pytest

from engine.errors import UserError
from engine.help.__main__ import write_reference
from engine.help.pages import command_page
from engine.language.fields import OneOf, Switch
from engine.runtime.registry import all_commands

SPECS = [command.spec for command in all_commands()]


def page(session, line):
    return session.run(line).blocks[0].markdown


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.name)
def test_a_page_names_every_option_and_stored_result_in_whole_tables(spec):
    text = command_page(spec)
    for option in (option for option in spec.options if not isinstance(option, Switch)):
        assert f"`{next(iter(option.choices)) if isinstance(option, OneOf) else option.keyword}" in text
    assert all(name.replace("|", "\\|") in text for name in (*spec.stores, *spec.refused))
    rows = [line for line in text.splitlines() if line.startswith("| ") and line not in spec.help]
    assert all(len(re.findall(r"(?<!\\)\|", row)) == 3 for row in rows)


def test_each_layout_has_its_own_syntax_line(session):
    text = page(session, "help stintcox")
    assert "stintcox [covariates] [if] [in], interval(varname varname) [options]\n" in text
    assert "stintcox [covariates] [if] [in], id(varname) time(varname) status(varname) [options]\n" in text
    assert "Statistics > Survival analysis > Regression models" in text


def test_of_namesakes_the_current_model_chooses_one(session):
    assert len(re.findall("(?m)^# predict", page(session, "help predict"))) > 1
    session.run("example cosmesis, clear\nstintcox treat, interval(ltime rtime)")
    assert re.findall(r"(?m)^# predict \(after (\w+)", page(session, "help predict")) == ["stintcox"]


def test_abbreviations_families_functions_and_misspellings(session):
    assert page(session, "help su").startswith("# summarize")
    assert "# label define" in page(session, "help label")
    assert "# stcurve" in page(session, "help stintcox postestimation")
    assert page(session, "help sqrt()") == page(session, "help sqrt") == page(session, "help functions")
    assert "(help:label%20define)" in page(session, "help")
    with pytest.raises(UserError, match="Did you mean stintcox"):
        session.run("help stintcocks")


def test_every_link_of_the_reference_leads_to_a_heading(tmp_path):
    write_reference(tmp_path)
    links = re.findall(r"\[([\w ]+)\]\(([\w.-]+)#([\w-]+)\)", (tmp_path / "commands.md").read_text("utf-8"))
    assert len({link[1:] for link in links}) == len(SPECS)
    for name, file, _ in links:
        assert re.search(rf"(?m)^## {name}[: ]", (tmp_path / file).read_text("utf-8"))
