"""Released spellings keep their meaning, and words added since abbreviate only as declared."""

from dataclasses import replace

import pytest

from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimation.display_options import DISPLAY_OPTIONS, LEVEL
from engine.language.abbreviations import RECORD, recorded_entries, released_spellings
from engine.language.binding import bind
from engine.language.fields import Flag, Word
from engine.language.model_fields import vce_option
from engine.language.spec import Command
from engine.language.syntax import split_command
from engine.runtime import registry
from tests.engine.language.spellings import all_scopes, checksum_line

STCOX = registry.find_command("stcox")[0].spec


def with_option(spec, *options):
    return replace(spec, options=[*options, *spec.options])


def changing(spec, name, change):
    return replace(spec, options=[change(field) if field.name == name else field for field in spec.options])


def values(spec, options):
    return bind((), spec.options, split_command(spec, f", {options}"), Dataset(), partial=True)


def test_the_record_reads_back_as_the_release_wrote_it():
    released = {scope: released_spellings(scope) for scope in recorded_entries()}
    assert checksum_line(released) in RECORD.read_text(encoding="utf-8")


def test_every_released_spelling_means_what_it_meant():
    scopes = all_scopes()
    assert recorded_entries().keys() - scopes.keys() == set()
    changed = [
        f"{scope}: {spelling} meant {meaning}, and now {scopes[scope].meaning_of(spelling)}"
        for scope in recorded_entries()
        for spelling, meaning in released_spellings(scope).items()
        if scopes[scope].meaning_of(spelling) != meaning
    ]
    assert changed == []


def test_no_word_is_hidden_by_a_released_spelling():
    hidden = [
        f"{scope}: {word} is taken for {words.meaning_of(word)}, so it needs another name"
        for scope, words in all_scopes().items()
        for word, meaning in words.meanings
        if words.meaning_of(word) != meaning
    ]
    assert hidden == []


@pytest.mark.parametrize("short", ["", "ov", "o"])
def test_a_new_option_leaves_released_abbreviations_alone(short):
    spec = with_option(STCOX, Word("over", "Over", short=short))
    assert split_command(spec, ", o(x) over(g)") == {"offset": "x", "over": "g"}


def test_neither_a_new_name_nor_a_new_refusal_takes_a_released_abbreviation():
    spec = replace(with_option(STCOX, Word("off", "Off")), refused={"of": "It is not offered."})
    assert split_command(spec, ", off(x)") == split_command(spec, ", of(x)") == {"offset": "x"}


def test_a_new_option_abbreviates_only_as_declared():
    spec = with_option(STCOX, Word("zones", "Zones", short="zon"), Flag("yearly", "By year"))
    for word in ("zon", "zone", "zones"):
        assert split_command(spec, f", {word}(a) yearly") == {"zones": "a", "yearly": True}
    with pytest.raises(UserError, match=r"zo is too short for zones\. Type at least zon"):
        split_command(spec, ", zo(a)")
    with pytest.raises(UserError, match=r"yearl is too short for yearly\. Type the whole word"):
        split_command(spec, ", yearl")


def test_new_choices_and_suboptions_leave_released_ones_alone():
    def with_opg(vce):
        kind, cluster = vce.arguments
        return replace(vce, arguments=[replace(kind, choices={"opg": "", **kind.choices}), cluster])

    spec = changing(STCOX, "vce", with_opg)
    assert [values(spec, f"vce({word})")["vce"]["kind"] for word in ("o", "opg")] == ["oim", "opg"]
    with pytest.raises(UserError, match="op is too short for opg"):
        values(spec, "vce(op)")

    scatter = registry.find_command("scatter")[0].spec
    spec = changing(scatter, "legend", lambda legend: with_option(legend, Word("placement", "Placement")))
    assert values(spec, "legend(p(3))")["legend"].texts == {"position": "3"}


def test_in_a_new_command_shared_options_abbreviate_only_as_declared():
    vce = vce_option({"oim": "", "robust": ""}, "oim")
    spec = Command("stnew", title="", summary="", options=[LEVEL, vce, *DISPLAY_OPTIONS])
    found = values(spec, "l(90) vce(r) nopv")
    assert (found["level"], found["vce"]["kind"], found["nopvalues"]) == (90, "robust", True)
    for options in ("vc(robust)", "vce(o)", "nop"):
        assert values(STCOX, options).texts
        with pytest.raises(UserError, match="too short"):
            values(spec, options)


def test_a_new_command_leaves_released_spellings_alone(monkeypatch):
    specs = [
        Command("summary", title="", summary="", short="sum", aliases=("list",)),
        Command("des", title="", summary=""),
    ]
    commands = (*(registry.Registered(spec, print) for spec in specs), *registry.all_commands())
    monkeypatch.setattr(registry, "all_commands", lambda: commands)
    monkeypatch.setattr(registry, "_by_spelling", registry._by_spelling.__wrapped__)
    found = [registry.find_command(word)[0].spec.name for word in ("sum", "summar", "des", "list", "summary")]
    assert found == ["summarize", "summarize", "describe", "list", "summary"]


@pytest.mark.parametrize(
    ("shortened", "full"),
    [
        ("margins, pr(x)", "margins, predict(xb)"),
        ("predictnl p = predict(x)\nsummarize p", "predictnl p = predict(xb)\nsummarize p"),
        ("by hormon, s: count", "by hormon, sort: count"),
        ("tw (l age size, lp(d)), leg(of)", "twoway (line age size, lpattern(dash)), legend(off)"),
        ('sts g, riskt(1 2, t("Left"))', 'sts graph, risktable(1 2, title("Left"))'),
    ],
)
def test_abbreviations_reach_the_options_that_handlers_parse(session, shortened, full):
    session.run("example gbsg\nkeep in 1/100\nstset years, failure(recur)\nstcox age")
    before = session.state
    first = session.run(shortened).blocks
    session.state = before
    assert repr(first) == repr(session.run(full).blocks)
