import math

import pytest

from engine.errors import Code, UserError
from engine.selftest import Check, Reference, load_checks, run_check, run_selftest
from resources.examples import EXAMPLES

CHECK = Check("stcox", "gbsg", "by hand", ("stset t", "stcox x"), (Reference("_b[x]", 2.0, 0.01),))


class Scripted:
    """A session that gives set answers."""

    def __init__(self, values, failure=None):
        self.values, self.failure, self.lines = values, failure, []

    def run(self, line):
        self.lines.append(line)
        if self.failure:
            raise self.failure

    def evaluate(self, expression):
        return self.values[expression]


@pytest.mark.parametrize(("got", "passed"), [(2.005, True), (2.02, False), (1.98, False), (math.nan, False)])
def test_a_value_passes_only_within_its_tolerance(got, passed):
    session = Scripted({"_b[x]": got})
    (outcome,) = run_check(CHECK, session)
    assert session.lines == ["example gbsg, clear", "stset t", "stcox x"]
    assert (outcome.model, outcome.source, outcome.expected) == ("stcox", "by hand", 2.0)
    assert outcome.passed is passed


def test_a_missing_result_fails_with_its_reason():
    (outcome,) = run_check(CHECK, Scripted({}))
    assert not outcome.passed
    assert "_b[x]" in outcome.error


def test_a_fit_that_fails_does_not_stop_the_others():
    outcomes = list(run_selftest(lambda: Scripted({}, MemoryError())))
    assert len(outcomes) == sum(len(check.references) for check in load_checks())
    assert {(outcome.passed, outcome.error) for outcome in outcomes} == {(False, "MemoryError")}


def test_cancel_stops_the_selftest():
    with pytest.raises(UserError, match="Cancelled"):
        run_check(CHECK, Scripted({}, UserError("Cancelled.", Code.CANCELLED)))


def test_every_model_has_reference_values():
    checks = load_checks()
    models = {"stintcox", "stmgintcox", "stcox", "stpm", "streg", "stintreg"}
    assert {check.model for check in checks} == models
    for check in checks:
        assert check.example in EXAMPLES
        assert check.commands[-1].startswith(check.model)
        assert len(check.references) >= 2
