"""Lines that Stata runs, and that people's do-files hold."""

import numpy as np
import pytest

from engine.errors import Code, UserError
from engine.language.syntax import split_command
from engine.output.table import Table
from engine.runtime.registry import find_command


@pytest.fixture
def trial(load):
    random = np.random.default_rng(3)
    site = np.repeat(np.arange(6), 10)
    age, dose = random.normal(60, 8, 60), random.normal(size=60)
    time = random.exponential(np.exp(-0.4 * dose - site / 3))
    session = load(time=time, died=1.0 * (random.random(60) < 0.8), age=age, dose=dose, site=1.0 * site)
    session.run("stset time, failure(died)")
    return session


def test_the_event_may_follow_the_time(load):
    session = load(time=[2.0, 3, 5], died=[1.0, 0, 1], start=[1.0, 0, 4])
    session.run("stset time died if time > 2, t0(start)")
    assert session.data["_st"].values.tolist() == [0, 1, 1]
    assert session.data["_d"].values[1:].tolist() == [0, 1]
    assert session.data["_t0"].values[1:].tolist() == [0, 4]
    assert "failure(died)" in session.run("st, notable").blocks[0].text
    with pytest.raises(UserError, match="Name the event once"):
        session.run("stset time died, failure(start)")
    session.run("stset time died, failure(died==0)")
    assert session.data["_d"].values.tolist() == [0, 1, 0]


@pytest.mark.parametrize("word", ["en", "ent", "ente", "enter", "entr", "entry"])
@pytest.mark.parametrize("command", ["stset time, failure(died)", "streset,"])
def test_entry_is_enter(trial, command, word):
    trial.run(f"{command} {word}(time time / 2)")
    assert np.array_equal(trial.data["_t0"].values, trial.data["time"].values / 2)


@pytest.mark.parametrize(
    ("line", "field"),
    [
        ("stset x, t(a)", "time0"),
        ("stcox x, f(a)", "from"),
        ("stcox x, fr(a)", "from"),
        ("stcox x, es", "estimate"),
        ("stcox x, ef", "ties"),
        ("stcox x, base", "baselevels"),
        ("stcox x, fra(gamma)", "frailty"),
        ("estimates table, e", "eform"),
        ("estimates table, v", "varlabel"),
        ("estimates table, st", "star"),
        ("use x, c", "clear"),
    ],
)
def test_abbreviations_keep_their_meaning(line, field):
    command, text = find_command(line)
    assert field in split_command(command.spec, text)


def test_use_takes_replace_for_clear(trial):
    trial.run("save kept\ndrop age\nuse kept, replace")
    assert "age" in trial.data


def test_a_gamma_frailty_is_the_shared_one(trial):
    trial.run("stcox dose, shared(site)")
    theta = trial.evaluate("e(theta)")
    trial.run("stcox dose, shared(site) frailty(gamma) effects(nu)\npredict again, effects")
    assert trial.evaluate("e(theta)") == theta > 0
    assert np.array_equal(trial.data["nu"].values, trial.data["again"].values)
    with pytest.raises(UserError, match="only with shared"):
        trial.run("stcox dose, frailty(gamma)")
    with pytest.raises(UserError, match="Use gamma"):
        trial.run("stcox dose, shared(site) frailty(invgaussian)")


@pytest.mark.parametrize(
    "option", ["basesurv", "basechazard", "basehc", "mgale", "esr", "schoenfeld", "scaledsch"]
)
def test_the_fit_makes_what_predict_makes(trial, option):
    trial.run(f"stcox age dose if site > 0, {option}(a*)\npredict b*, {option}")
    made = [name for name in trial.data.names if name in ("a1", "a2")]
    assert len(made) == (2 if option in ("esr", "schoenfeld", "scaledsch") else 1)
    for name in made:
        assert np.isfinite(trial.data[name].values).any()
        assert np.array_equal(trial.data[name].values, trial.data[f"b{name[1]}"].values, equal_nan=True)


def test_a_null_model_gives_the_product_limit_by_hand(load):
    session = load(time=[1.0, 2, 3, 4], died=[1.0, 0, 1, 0])
    session.run("stset time died\nstcox, estimate bases(s) basec(h)")
    assert session.data["s"].values == pytest.approx([3 / 4, 3 / 4, 3 / 8, 3 / 8])
    assert session.data["h"].values == pytest.approx([1 / 4, 1 / 4, 3 / 4, 3 / 4])


@pytest.mark.parametrize("mistake", ["effects(nu)", "mgale(s)", "schoenfeld(one)", "mgale(age)"])
def test_a_prediction_that_fails_leaves_neither_variables_nor_a_fit(trial, mistake):
    names = trial.data.names
    trial.run(f"capture stcox age dose, basesurv(s) {mistake}")
    assert trial.state.return_code
    assert (trial.data.names, trial.state.estimates) == (names, None)


def test_a_refit_does_not_make_the_variables_again(trial):
    trial.run("stcox age dose, basesurv(s) efron")
    fitted = trial.data
    trial.run("hrtable\nlinktest")
    assert trial.data.names == fitted.names
    assert trial.data["s"] is fitted["s"]


def test_titles_and_notes_stay_with_their_model(trial):
    trial.run('stcox age\nestimates title: Age, "alone" (1\nestimates store one')
    trial.run("estimates notes: first\nest note: second\nest notes: third\nestimates notes drop in 2")
    trial.run("estimates save one\nstcox dose\nestimates store two, title(Dose)")
    for source in ("one", "using one"):
        text = trial.run(f"estimates describe {source}").blocks[0].text
        assert text == 'Age, "alone" (1\nFitted by: stcox age\nNote 1: first\nNote 2: third'
        assert trial.evaluate("r(cmdline)") == "stcox age"
    assert [row.cells[-1] for row in trial.run("est dir").blocks[0].rows] == ['Age, "alone" (1', "Dose"]
    assert trial.run("estimates title").blocks[0].text == "Dose"
    assert trial.run("est restore one\nest notes list in 2").blocks[0].text == "2. third"
    assert trial.run("estimates title:\nestimates title").blocks[0].text == "The model has no title."


def test_equations_are_lined_up_by_their_numbers(trial):
    trial.run("stcox age\nestimates store one\nstcox dose, tvc(age)\nestimates store two")
    one, two = trial.state.stored_estimates.values()
    entry = trial.run("estimates table one two, equations(ages = 1:2) style(oneline) stats(N) stfmt(%5.1f)")
    coefficients = trial.state.returned["coef"]
    assert list(coefficients.row_names) == ["ages:age", "dose"]
    assert coefficients.values[0, ::2].tolist() == [one.b[0], two.b[1]]
    table = next(block for block in entry.blocks if isinstance(block, Table))
    assert table.footnotes == ("ages is the equation of one and tvc of two.",)
    trial.run("est t one two, eq(1, .:2)")
    assert list(trial.state.returned["coef"].row_names) == ["#1:age", "#1:dose", "#2:age"]


@pytest.mark.parametrize("text", ["2", "1:1:1", "1, 1", "0", "a", "1 2", "tvc = 1"])
def test_equations_that_cannot_be_matched_are_refused(trial, text):
    trial.run("stcox age\nestimates store one\nstcox dose, tvc(age)\nestimates store two")
    with pytest.raises(UserError) as refusal:
        trial.run(f"estimates table one two, equations({text})")
    assert refusal.value.field == "equations"


@pytest.mark.parametrize(
    "prefix", ["collect:", "collect _r_b _r_ci, tag(model[(1)]) :", "quietly: collect get e():"]
)
def test_collect_runs_its_command(trial, prefix):
    trial.run(f"collect clear\n{prefix} stcox age if site > 0")
    assert trial.evaluate("e(N)") == 50


def test_the_tables_of_collect_are_refused_by_name(trial):
    with pytest.raises(UserError, match=r"collect layout is not available\. Use etable") as refusal:
        trial.run("collect layout (colname) (result)")
    assert refusal.value.code == Code.UNKNOWN_COMMAND
