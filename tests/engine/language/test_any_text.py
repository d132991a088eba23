"""Whatever is typed gives a result or a UserError."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine.errors import UserError
from engine.language.fields import Choice, Flag, OneOf
from engine.language.functions import FUNCTIONS
from engine.output.text import as_text
from engine.runtime.registry import all_commands

NAN = np.nan
EXAMPLES = 20
# No word is an absolute path, so nothing is written outside the scratch folder.
VALUES = [
    "x",
    "g",
    "s",
    "t",
    "new",
    "0",
    "1",
    "2",
    "-1",
    ".5",
    "1e300",
    ".",
    ".a",
    '"a"',
    '""',
    "M",
    "_n",
    "_N",
]
WORDS = [
    *VALUES,
    "i.g",
    "c.x#g",
    "_all",
    "x*",
    "x-s",
    "1/3",
    "%9.2f",
    "%td",
    "%s",
    "e(b)",
    "_b[x]",
    "x[_n-1]",
    "é",
]
SIGNS = [*"=,:()[]{}\"'`$#+-*^!<&|", "==", "if", "in", "using", "[fw=g]"]
SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))

phrases = st.lists(st.sampled_from(WORDS), max_size=3).map(" ".join)
noise = st.lists(st.sampled_from(WORDS + SIGNS), max_size=7).map(" ".join)
expressions = st.recursive(
    st.sampled_from([*VALUES, '"DMY"', '"%td"', "1e15", "-1e300"]),
    lambda inner: st.one_of(
        st.builds(
            "{}({})".format, st.sampled_from(sorted(FUNCTIONS)), st.lists(inner, max_size=4).map(", ".join)
        ),
        st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^<&|,\\", "=="]), inner),
        st.builds("x[{}]".format, inner),
        st.builds("M[{}, {}]".format, inner, inner),
        st.builds("{}'".format, inner),
    ),
    max_leaves=6,
)


@pytest.fixture
def attempt(load):
    session = load(x=[1.5, NAN, -2, 4], g=[1, 1, 2, 2], s=["a", "", "3", "a"], t=[1, 2, 3, 4])
    session.run("matrix M = (2, 1 \\ 1, 3)")
    start = session.state

    def run(line):
        session.state = session.committed = start
        with suppress(UserError):
            as_text(session.run(line).blocks)
        assert all(len(column.values) == len(session.data) for column in session.data.columns)

    return run


def option_texts(field):
    if isinstance(field, OneOf):
        return st.sampled_from(list(field.choices))
    if isinstance(field, Flag):
        return st.just(field.keyword)
    return st.builds(f"{field.keyword}({{}})".format, value_texts(field))


def value_texts(field):
    return (
        st.sampled_from(list(field.choices))
        if isinstance(field, Choice)
        else st.sampled_from(WORDS) | phrases
    )


def lines_of(spec):
    arguments = st.tuples(
        *(
            st.builds(f"{f.lead.rstrip('?')} {'({})' if f.enclosed else '{}'}".format, value_texts(f))
            for f in spec.arguments
        )
    )
    options = (
        st.lists(st.one_of(*map(option_texts, spec.options)), max_size=3) if spec.options else st.just([])
    )
    limit = st.sampled_from(["", "if 0", "if g == 1", "in 2"] if spec.if_in else [""])
    shaped = st.builds(
        lambda a, rows, o: f"{' '.join(a)} {rows}{', ' * bool(o)}{' '.join(o)}", arguments, limit, options
    )
    prefix = st.sampled_from(["", "", "bysort g: ", "drop if 1\n"])
    return st.builds(f"{{}}{spec.name} {{}}".format, prefix, shaped | noise)


@pytest.mark.parametrize("spec", [command.spec for command in all_commands()], ids=lambda spec: spec.name)
def test_any_arguments_to_a_command(attempt, spec):
    settings(SEEDED, max_examples=EXAMPLES)(given(lines_of(spec))(attempt))()


@settings(SEEDED, max_examples=EXAMPLES * 20)
@given(st.sampled_from(["display", "generate new =", "replace x =", "matrix A =", "count if"]), expressions)
def test_any_expression(attempt, command, expression):
    attempt(f"{command} {expression}")


@settings(SEEDED, max_examples=EXAMPLES * 10)
@given(
    st.sampled_from(["", "display ", "summarize ", "local a ", "matrix A = ", "if "]), st.text(max_size=30)
)
def test_any_characters(attempt, start, text):
    attempt(start + text)


@pytest.mark.parametrize(
    "line",
    [
        "quietly " * 500 + "count",
        "by g: " + "quietly " * 2_000 + "count",
        "if 1 {\n" * 200 + "count\n" + "}\n" * 200,
        "matrix A = " + "(" * 500 + "M'" + ")" * 500,
        "matrix A = J(1e6, 1e6, 0)",
        "set obs 1e12",
        "expand 1e12",
        "setcells x, rows(999999999999) values(1)",
        "display _dup(1e9) 1",
        "local a 1\n" + "local a `a'`a'`a'`a'`a'`a'`a'`a'\n" * 12,
    ],
    ids=range(10),
)
def test_input_past_a_limit_is_refused(load, line):
    session = load(x=[1, 2], g=[1, 2])
    session.run("matrix M = I(2)")
    with pytest.raises(UserError):
        session.run(line)
