"""stset and the models after it, on made-up studies that invite a misreading."""

from dataclasses import replace

import numpy as np
import pytest

from engine.errors import UserError
from engine.output.figure import Figure

TIMES = [10, 20, 30, 40, 50, 60]
AGES = [50, 61, 47, 70, 58, 66]
DIED = [1, 1, 0, 1, 0, 1]
CENSORED = [1 - died for died in DIED]
MODELS = ["stcox age", "stpm age, scale(hazard) df(1)"]


def outcome(session):
    return session.data["_d"].values.tolist()


def line(session, commands):
    return next(
        b.text for b in session.run(commands).blocks if getattr(b, "text", "").startswith("The study")
    )


@pytest.mark.parametrize(
    ("name", "values", "preparation", "failure"),
    [
        ("cnsr", CENSORED, "", "cnsr"),
        ("CNSR", [0, 0, 1, 0, 2, 0], "", "CNSR"),
        ("cnsr", CENSORED, "", "cnsr==1"),
        ("oscnsr", CENSORED, "", "oscnsr"),
        ("censor", CENSORED, "", "censor==1"),
        ("os_censored", CENSORED, "", "os_censored"),
        ("alive", ["No", "No", "Yes", "No", "Yes", "No"], "", 'alive=="Yes"'),
        ("s", ["Dead", "Dead", "Alive", "Dead", "Alive", "Dead"], "", 's=="Alive"'),
        ("s", CENSORED, 'label define s 0 "Died" 1 "Censored"\nlabel values s s', "s"),
        ("s", [1, 1, 2, 1, 2, 1], 'label define s 1 "Died" 2 "Censored"\nlabel values s s', "s"),
        ("s", CENSORED, 'label variable s "Status (0 = death, 1 = censored)"', "s"),
        ("s", CENSORED, 'label variable s "Censored"', "s"),
        ("s", ["Dead", "dead", "Alive", "Dead", "Alive", "Dead"], "", 's=="Dead"'),
    ],
)
def test_a_misread_status_is_named_and_mended(load, warned, follow, name, values, preparation, failure):
    session = load(t=TIMES, **{name: values})
    (note,) = warned(f"{preparation}\nstset t, failure({failure})")
    assert name in note.text
    follow(note)
    assert outcome(session) == DIED
    assert not warned("streset")


@pytest.mark.parametrize(
    ("name", "preparation", "failure"),
    [
        ("censrec", 'label variable censrec "Censoring indicator"', "censrec"),
        ("censored", 'label define c 0 "Censored" 1 "Died"\nlabel values censored c', "censored"),
        ("cens", 'label variable cens "1 if died"', "cens"),
        ("cens", "", "cens==1"),
        ("died", "", "died==0"),
    ],
)
def test_a_status_that_is_explained_draws_no_warning(load, warned, name, preparation, failure):
    load(t=TIMES, **{name: DIED})
    assert not warned(f"{preparation}\nstset t, failure({failure})")


@pytest.mark.parametrize(("name", "values", "event"), [("censor", CENSORED, 0), ("s", [2, 2, 1, 2, 1, 2], 2)])
def test_a_status_that_could_mean_either_asks(load, warned, follow, name, values, event):
    session = load(t=TIMES, **{name: values})
    (note,) = warned(f"stset t, failure({name})")
    follow(note, f"The event is {name} = {event}")
    assert outcome(session) == DIED


@pytest.mark.parametrize("model", MODELS)
def test_a_model_repeats_the_doubt_and_its_button_fits_again(load, warned, follow, model):
    session = load(t=TIMES, cnsr=CENSORED, age=AGES)
    session.run(f"stset t, failure(cnsr==0)\n{model}")
    right = session.estimates.b
    note = next(note for note in warned(f"stset t, failure(cnsr)\n{model}") if "cnsr==0" in note.text)
    assert note.text in session.estimates.cautions
    follow(note)
    assert session.estimates.b == pytest.approx(right)


@pytest.mark.parametrize(
    "status",
    [
        {"died": DIED},
        {"fustat": DIED},
        {"cnsr": CENSORED},
        {"v": ["Dead" if died else "Alive" for died in DIED]},
    ],
)
def test_a_status_that_was_left_out(load, warned, follow, status):
    session = load(t=TIMES, **status)
    (note,) = warned("stset t")
    follow(note)
    assert outcome(session) == DIED


def test_everyone_may_have_the_event(load, warned):
    session = load(months=TIMES, male=DIED)
    assert not warned("stset months")
    told = "The study has 6 subjects and 6 events, with follow-up of 10 to 60 months; nobody is censored."
    assert line(session, "stset months") == told


@pytest.mark.parametrize(
    ("declaration", "words"),
    [
        (
            "stset days, failure(died) scale(365.25)",
            "6 subjects and 4 events, with follow-up of 0.0274 to 0.164 years.",
        ),
        ("stset aval, failure(died)", "10 to 60 weeks."),
        ("stset age, failure(died)", "47 to 70 (the data name no unit)."),
        ("stset days [fweight=two], failure(died)", "12 subjects and 8 events"),
        ("stset days [pweight=two], failure(died)", "6 subjects and 4 events"),
        ("stset days, failure(died) enter(time 5)", "days from time zero, with late entry."),
    ],
)
@pytest.mark.parametrize("model", ["", *MODELS])
def test_the_study_in_a_line(load, declaration, words, model):
    session = load(days=TIMES, aval=TIMES, avalu=["WEEKS"] * 6, died=DIED, two=[2] * 6, age=AGES)
    assert words in line(
        session, f"{declaration}\n{model.replace('age', 'aval' if ' age' in declaration else 'age')}"
    )


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"months": [10, 20, 3000, 40, 50, 60]}, "longer than a life in row 3"),
        ({"t": [10, 20, 999, 40, 50, 60]}, "999 in row 3"),
        ({"t": [43831, 43900, 44000, 44100, 44200, 44300]}, "may hold dates"),
        ({"t": [10, 20, 2016, 40, 50, 60]}, "2016 in row 3, which looks like a year"),
        ({"t": [10, 20, 43900, 40, 50, 60]}, "43900 in row 3, which looks like a date"),
        ({"t": [2010, 2012, 2011, 2015, 2016, 2012]}, "may hold dates or years"),
        ({"t": [8.6e8, 2e9, 3e9, 4e9, 5e9, 6e9]}, "milliseconds"),
    ],
)
def test_follow_up_that_nobody_can_have_had(load, warned, columns, words):
    load(died=DIED, **columns)
    (note,) = warned(f"stset {next(iter(columns))}, failure(died)")
    assert words in note.text


@pytest.mark.parametrize("key", ["paramcd", "which"])
def test_two_endpoints_a_subject(load, warned, follow, key):
    session = load(subject=list("aabbcc"), t=TIMES, died=DIED, **{key: ["OS", "PFS"] * 3})
    (note,) = warned("stset t if t < 60, failure(died)")
    assert key in note.text
    follow(note, "Only PFS")
    assert session.data["_st"].values.tolist() == [0, 1, 0, 1, 0, 0]


def test_endpoints_that_are_joined_by_an_identifier(load, warned, follow):
    session = load(subject=list("aabbcc"), t=TIMES, died=[0, 1, 0, 0, 0, 1], paramcd=["PFS", "OS"] * 3)
    follow(*warned("stset t, failure(died) id(subject)"), "Only OS")
    session.run('assert _st == (paramcd == "OS") & (_t0 == 0 | !_st)')


def test_months_that_are_divided_as_if_they_were_days(load, warned, follow):
    session = load(months=TIMES, died=DIED)
    follow(*warned("stset months, failure(died) scale(365.25)"))
    assert session.data["_t"].values.tolist() == TIMES


def test_dates_written_as_numbers_and_the_advice_on_them(load, warned):
    session = load(began=[20201231] * 2, ended=[20210101, 20210201], died=[1, 0])
    (note,) = warned("stset ended, failure(died) origin(time began)")
    formula = note.text.split(" with ")[-1].rstrip(".")
    session.run(f"replace ended = {formula}\nreplace began = {formula.replace('ended', 'began')}\nstreset")
    assert session.data["_t"].values.tolist() == [1, 32]


@pytest.mark.parametrize("identifier", [{"pat_id": [1, 2, 3] * 2}, {"code": ["P-1", "P-2", "P-3"] * 2}])
def test_subjects_who_are_listed_twice(load, warned, follow, identifier):
    session = load(**identifier, t=[5, 6, 7] * 2, died=[1, 0, 1] * 2)
    (note,) = warned("stset t, failure(died)")
    follow(note)
    assert "3 subjects and 2 events" in line(session, "streset")
    assert len(session.data) == 6


def test_one_subject_among_many_who_is_listed_twice(load, warned):
    load(id=[*range(20), 7], t=range(1, 22), died=[1, 0, 1] * 7)
    (note,) = warned("stset t, failure(died)")
    assert "id repeats for 1 subject (rows 8 and 21)" in note.text


def test_periods_of_one_follow_up_need_the_identifier(load, warned, follow):
    session = load(id=[1, 1, 2, 2, 3], start=[0, 3, 0, 4, 0], t=[3, 9, 4, 8, 5], died=[0, 1, 0, 0, 1])
    assert not warned("stset t, failure(died) enter(time start)")
    (note,) = warned("stset t, failure(died)")
    follow(note)
    assert session.data["_t0"].values.tolist() == [0, 3, 0, 4, 0]


def test_identifiers_that_start_again_at_each_site(load, warned):
    load(id=[1, 2, 3] * 2, site=[1, 1, 1, 2, 2, 2], t=TIMES, died=DIED)
    assert not warned("stset t, failure(died)")


@pytest.mark.parametrize("model", MODELS)
def test_two_eyes_are_sound_until_a_model_ignores_the_pairs(load, warned, follow, model):
    rng = np.random.default_rng(1)
    session = load(
        id=np.repeat(range(80), 2),
        eye=[1, 2] * 80,
        t=rng.exponential(size=160),
        died=rng.random(160) < 0.7,
        age=rng.normal(size=160),
    )
    assert not warned("stset t, failure(died)")
    assert "160 rows from 80 subjects" in line(session, "stset")
    (note,) = warned(model)
    follow(note)
    assert (session.evaluate("e(N_clust)"), session.estimates.cautions) == (80, ())


PERIODS = {"id": [1, 1, 2, 2, 3, 4, 4], "t": [6, 9, 4, 8, 5, 2, 7], "died": [0, 1, 0, 0, 1, 0, 0]}


@pytest.mark.parametrize("command", ["stcox arm", "sts test arm"])
def test_an_arm_on_the_first_row_only(load, warned, follow, command):
    session = load(**PERIODS, arm=[1, np.nan, 0, np.nan, 0, 1, np.nan])
    (note,) = [note for note in warned(f"stset t, failure(died) id(id)\n{command}") if note.remedies]
    assert "arm is written on each subject's first row only" in note.text
    follow(note)
    session.run("assert arm == inlist(id, 1, 4)")


def test_a_covariate_that_changes_is_never_copied(load, warned):
    load(**PERIODS, dose=[1, np.nan, 0, 2, 0, 1, 3])
    note = warned("stset t, failure(died) id(id)\nstcox dose")[0]
    assert ("loses the event in row 2" in note.text, note.remedies) == (True, ())


def test_an_error_names_the_cause_when_most_events_are_lost(load):
    session = load(id=[1, 1, 2, 2], t=[3, 9, 4, 8], died=[0, 1, 0, 1], arm=["a", "", "b", ""])
    with pytest.raises(UserError, match="first row only") as caught:
        session.run("stset t, failure(died) id(id)\nstcox i.arm")
    session.run(caught.value.offer)
    session.run('assert arm == cond(id == 1, "a", "b")')


@pytest.mark.parametrize(
    "command", ["sts graph", "sts list", "sts test arm", "stci", "stsum", "stcoxkm, by(arm)"]
)
def test_curves_and_tables_repeat_the_doubt(load, warned, follow, command):
    session = load(t=TIMES, cnsr=CENSORED, arm=[0, 1] * 3)
    note = warned(f"stset t, failure(cnsr)\n{command}")[0]
    figures = [block for block in session.results[-1].blocks if isinstance(block, Figure)]
    assert all("means no event" in figure.caution for figure in figures)
    follow(note)
    assert outcome(session) == DIED
    assert not any("cnsr" in note.text for note in warned(command))


def test_a_date_of_death_is_an_event_variable_but_no_time(load, warned):
    died = np.where(DIED, TIMES, np.nan)
    session = load(began=[0] * 6, seen=TIMES, death=died, scan1event=CENSORED, scan2event=CENSORED, age=AGES)
    session.run("format began seen death %td")
    note = warned("stset death, origin(time began)\nstcox age")[0]
    assert ("the 2 rows without one are left out" in note.text, note.remedies) == (True, ())
    assert "although death seems" in warned("stset seen, origin(time began)")[0].text  # And not one scan.
    assert not warned("stset seen, origin(time began) failure(death)")
    assert outcome(session) == DIED


def test_spellings_that_split_a_group(load, warned, follow):
    session = load(t=range(1, 13), died=DIED * 2, sex=["Male", "Female", "male", "Female"] * 2 + ["Male"] * 4)
    follow(next(note for note in warned("stset t, failure(died)\nstcox i.sex") if "spellings" in note.text))
    assert [c.level_label for c in session.estimates.coefficients] == ["Female", "Male"]


def test_a_remedy_lapses_when_a_variable_that_it_names_changes(load, warned):
    session = load(t=TIMES, cnsr=CENSORED, age=AGES)
    ((remedy,),) = (note.remedies for note in warned("stset t, failure(cnsr)"))
    session.run("replace age = 1")
    before = session.data
    session.run("recode cnsr (0=1) (1=0)")
    assert (remedy.suits(before), remedy.suits(session.data)) == (True, False)


def test_a_first_column_with_no_telling_name_is_an_identifier_if_its_rows_are_copies(load, warned):
    rng = np.random.default_rng(2)
    days, twice = rng.integers(1, 150, 100), np.r_[0:100, 0:20]
    load(nr=twice, t=days[twice], died=np.ones(120))
    assert "nr repeats for 20 subjects" in warned("stset t, failure(died)")[0].text
    load(days=days, t=days / 7, died=np.ones(100))
    assert not warned("stset t, failure(died)")


@pytest.mark.parametrize(
    "setting",
    [{"st_orig": "time d(1jan2000)"}, {"st_enter": "time tm(2000m1)"}, {"st_bs": "1/12"}, {"st_ev": ".a 1"}],
)
@pytest.mark.parametrize("command", [*MODELS, "sts list"])
def test_a_stata_files_times_serve_even_if_its_settings_cannot_be_read(load, warned, setting, command):
    session = load(t=TIMES, died=DIED, age=AGES)
    expected = [note.text for note in warned(f"stset t, failure(died)\n{command}")]
    session.data = replace(session.data, characteristics={**session.data.characteristics, **setting})
    assert [note.text for note in warned(command)] == expected


def test_a_cell_of_several_lines_never_reaches_a_remedy(load, warned):
    load(subject=list("aabbcc"), t=TIMES, died=DIED, paramcd=["OS", "PFS\nsee notes"] * 3)
    remedies = [remedy for note in warned("stset t, failure(died)") for remedy in note.remedies]
    assert not any("see notes" in remedy.commands for remedy in remedies)
