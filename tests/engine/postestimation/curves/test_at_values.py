import numpy as np
import pytest

from engine.errors import UserError
from engine.language.expansion import expand_terms
from engine.language.terms import parse_terms
from engine.postestimation.at_values import Covariates, parse_at


@pytest.fixture
def at(load):
    data = load(
        age=[10, 20, 30, 100.0], dose=[1, 2, 3, 4.0], arm=[1, 2, 2, 2.0], sex=list("FMMF"), id=[1.0] * 4
    ).data
    rows = np.arange(4)
    covariates = Covariates([expand_terms(parse_terms("age dose ib2.arm sex", data), data, rows)], data, rows)

    def values(text, otherwise="asobserved", **options):
        found = [
            setting.part_values(covariates, otherwise) for setting in parse_at(text, covariates, **options)
        ]
        return [{str(part): value for part, value in setting.items()} for setting in found]

    return values


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("age = -5", [{"age": -5}]),
        ("age=(1 2) dose=(3 4)", [{"age": a, "dose": d} for a in (1, 2) for d in (3, 4)]),
        ("ag=(40(10)60)", [{"age": 40}, {"age": 50}, {"age": 60}]),
        ("age=40(10)50 (max) dose", [{"age": 40, "dose": 4}, {"age": 50, "dose": 4}]),
        ("age=1 (p25) dose", [{"age": 1, "dose": 1.5}]),
        ("(median) _c (min) dose", [{"age": 25, "dose": 1}]),
        ("age=7 (zero) _continuous", [{"age": 7, "dose": 0}]),
        ("(max) _all", [{"age": 100, "dose": 4}]),
        ("(mean) arm", [{"1.arm": 0.25, "2.arm": 0.75}]),
        ("(base)_f", [{"1.arm": 0, "2.arm": 1, "1.sex": 1, "2.sex": 0}]),
        ('sex="M"', [{"1.sex": 0, "2.sex": 1}]),
        ("(omedian) age-dose", [{"age": 25, "dose": 2.5}]),
    ],
)
def test_the_grammar(at, text, expected):
    assert at(text) == expected


def test_the_others_go_to_their_means_unless_as_observed(at):
    assert at("(asobserved) _f age", "mean", observed=True) == [{"dose": 2.5}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id=1", "id is not a covariate of the model"),
        ("aeg=1", "no variable aeg"),
        ("arm=3", "no level 3"),
        ('sex="X"', 'no level "X"'),
        ("age=", "Give a value"),
        ("=3", "needs a covariate"),
        ("age=old", "not a number"),
        ("age=1 age=2", "set twice"),
        ("(median) arm", "for continuous covariates"),
        ("(base) age", "for categorical covariates"),
        ("(mode) age", "not a statistic"),
        ("(asobserved) age", "not a statistic"),
        ("(median)", "Name the covariates"),
        ("age=(1/100) dose=(1/100)", "combinations"),
    ],
)
def test_mistakes_are_named(at, text, message):
    with pytest.raises(UserError, match=message):
        at(text)
