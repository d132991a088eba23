import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import UserError
from engine.language.numlist import parse_numlist
from engine.language.scanning import partition, quote, unquote, words
from engine.language.script import commands_in, expand_macros
from engine.language.syntax import compose_command, split_command
from engine.language.terms import parse_terms
from engine.language.varlist import expand_varlist
from engine.runtime.registry import find_command


@pytest.fixture
def data(load):
    return load(age=[1.0], age2=[1.0], bmi=[1.0], drug=[1.0], sex=["F"]).data


@pytest.mark.parametrize(
    ("script", "commands"),
    [
        ("a\r\n\r\n* note\rb // note", [(1, "a"), (4, "b")]),
        ("a ///  why\n   b\nc", [(1, "a b"), (3, "c")]),
        ("a /* x /* y */\n z */ b\nc", [(1, "a   b"), (3, "c")]),
        ('a "x // y /* z" http://b', [(1, 'a "x // y /* z" http://b')]),
        ("* it's \"open ///\nstill\nb", [(3, "b")]),
        ("a {\n b {\n c\n }\n}\nd", [(1, "a {\nb {\nc\n}\n}"), (6, "d")]),
        (
            "if a {\nb\n} else {\nc\n}\nif d e\nf",
            [(1, "if a {\nb\n}\nelse {\nc\n}"), (6, "if d e"), (7, "f")],
        ),
    ],
)
def test_scripts_are_cut_into_commands(script, commands):
    assert list(commands_in(script)) == commands


@pytest.mark.parametrize("script", ["a\n/* b", "a\nb {\nc", "a\ninput x\n1"])
def test_what_is_left_open_is_reported_with_its_line(script):
    with pytest.raises(UserError, match="line 2"):
        list(commands_in(script))


def test_macros_nest_and_can_be_escaped():
    known = {"i": "2", "x2": "found", "$g": "G"}
    assert (
        expand_macros(r"`x`i'' ${g}s $g \$g $5 it's `none' `", lambda name: known.get(name, ""))
        == "found Gs G $g $5 it's  `"
    )


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.text(st.sampled_from(list("ab $`'\\{}(,/*")), max_size=12)
    | st.text(st.sampled_from(list('a" \\$(')), max_size=8)
)
def test_quoted_text_reads_back_unchanged(text):
    [(_, line)] = commands_in(f"say {quote(text)}, option")
    main, options = partition(expand_macros(line, lambda name: "?"), ",")
    assert (unquote(words(main)[1]), options) == (text, "option")


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("1 3/5", (1, 3, 4, 5)),
        ("3/1", (3, 2, 1)),
        ("0(.1).3", (0, 0.1, 0.2, 0.3)),
        ("-1, 2 (2) 5", (-1, 2, 4)),
    ],
)
def test_lists_of_numbers(text, numbers):
    assert parse_numlist(text) == numbers


@pytest.mark.parametrize("text", ["1(0)2", "2(1)1", "1/1e9", "1e999", "a", "٣"])
def test_bad_lists_of_numbers(text):
    with pytest.raises(UserError):
        parse_numlist(text)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("age", "age"),
        ("b d", "bmi drug"),
        ("age*", "age age2"),
        ("age2 - drug", "age2 bmi drug"),
        ("?m?", "bmi"),
    ],
)
def test_lists_of_variables(data, text, names):
    assert expand_varlist(text, data) == tuple(names.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [("ag", "could mean"), ("drug-age", "comes after"), ("z*", "No variable"), ("bnmi", "mean bmi")],
)
def test_bad_lists_of_variables(data, text, message):
    with pytest.raises(UserError, match=message):
        expand_varlist(text, data)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("drug##c.age", "i.drug age i.drug#c.age"),
        ("sex ib2.drug age age", "i.sex ib2.drug age"),
        ("c.(age bmi)#drug", "c.age#i.drug c.bmi#i.drug"),
        ("c.age##c.age", "age c.age#c.age"),
    ],
)
def test_factor_variables(data, text, terms):
    assert " ".join(map(str, parse_terms(text, data))) == terms


@pytest.mark.parametrize(
    "line",
    [
        "generate y = a == b if c >= 1 in 1/2, after(a)",
        "egen m = mean(a + (b)) if c, by(g)",
        'recode a b (1 = 2 "x, y") (else = 0) if c, generate(p q)',
        "format a b %9.2f",
        'merge m:1 id using "a b.dta", keep(match) nogenerate',
        "summarize a if b[1] [fweight=n], detail",
    ],
)
def test_a_dialog_writes_back_the_line_that_it_read(line):
    command, text = find_command(line)
    assert compose_command(command.spec, split_command(command.spec, text)) == line


@pytest.mark.parametrize(
    ("limit", "rows"),
    [
        ("in 2", [1]),
        ("in -2/L", [2, 3]),
        ("in f/2", [0, 1]),
        ("if x>1 in 1/3", [1, 2]),
        ("in 1/3 if(x>2)", [2]),
    ],
)
def test_if_and_in(load, limit, rows):
    assert np.flatnonzero(load(x=[1, 2, 3, 4]).prepare(f"count {limit}")[1].rows).tolist() == rows


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("count in 0", "not within the rows"),
        ("count if", "must follow if"),
        ("count x", "not expected"),
        ("sort x if x", "does not take if"),
        ("summarize x, detial", "Did you mean detail"),
        ("summarize x [pw=x]", "not pweight"),
        ("summarize x, detail meanonly", "exclude each other"),
        ("list, sepby(x) sepby(x)", "given twice"),
        ("list, sepby(x", "closing"),
        ("sumarize", "Did you mean summarize"),
        ("shell ls", "runs no other programs"),
    ],
)
def test_slips_are_named(load, line, message):
    with pytest.raises(UserError, match=message):
        load(x=[1, 2]).run(line)
