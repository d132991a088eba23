import numpy as np
import pandas as pd
import pytest

from engine.errors import Code, UserError
from engine.runtime.listener import Listener
from engine.session import Session


def test_a_command_that_fails_changes_nothing(load):
    session = load(g=[2, 1], x=[1, 2])
    before = session.state
    with pytest.raises(UserError):
        session.run('bysort g: replace x = "a"')
    assert session.state is session.committed is before
    assert session.history == []
    assert "holds numbers" in session.results[-1].error


def test_the_lines_before_an_error_stand(session):
    with pytest.raises(UserError):
        session.run("scalar a = 1\nnonsense\nscalar a = 2")
    assert session.evaluate("a") == 1
    assert session.history == ["scalar a = 1"]


def test_snapshots_share_unchanged_columns(load):
    session = load(x=[1, 2], y=[3, 4])
    before = session.data
    session.run("replace y = 0")
    assert session.data["x"] is before["x"]
    assert before["y"].values.tolist() == [3, 4]


def test_only_a_real_change_makes_the_data_unsaved(load):
    session = load(x=[1, 2])
    session.run(
        "replace x = x\ndrop if x > 5\nsummarize\nassert !c(changed)\nreplace x = 0\nassert c(changed)"
    )


def test_a_listener_sees_nested_commands_in_order(tmp_path):
    class Recorder(Listener):
        def started(self, command):
            events.append(f"+{command.split()[0]}")

        def finished(self, entry):
            events.append(f"-{entry.command.split()[0]}")

    events = []
    (tmp_path / "a.do").write_text("count\nquietly {\ncount\nnoisily display 1\n}", encoding="utf-8")
    Session(Recorder()).run(f'do "{(tmp_path / "a.do").as_posix()}"')
    assert " ".join(events) == "+do +count -count +quietly +display -display -quietly -do"


def test_cancel_stops_an_endless_loop_even_under_capture(session):
    class Canceller(Listener):
        def started(self, command):
            if command == "count":
                session.cancelling.set()

    session.listener = Canceller()
    with pytest.raises(UserError) as caught:
        session.run("capture noisily while 1 {\ncount\n}")
    assert caught.value.code == Code.CANCELLED
    assert session.run("display 1").blocks[0].text == "1"


def test_data_go_in_and_out_as_a_dataframe():
    session = Session()
    session.load_dataframe(
        pd.DataFrame(
            {
                "x": [1.5, np.inf],
                "ok": [True, False],
                "name": ["a", None],
                "arm": pd.Categorical(["b", None], categories=["a", "b"]),
                "seen": pd.to_datetime(["1960-01-03", None]),
            }
        )
    )
    session.run("assert seen == 2 & arm == 2 & ok in 1\nassert mi(x) & mi(name) & mi(arm) & mi(seen) in 2")
    assert session.data.show("arm", 2.0) == "b"
    frame = session.to_dataframe()
    assert frame["seen"][0] == pd.Timestamp("1960-01-03")
    frame.loc[0, "x"] = 9
    assert session.evaluate("x") == 1.5


@pytest.mark.parametrize("names", [["a", "a"], ["a b", "c"], ["if", "c"]])
def test_unusable_column_names_are_refused(names):
    with pytest.raises(UserError):
        Session().load_dataframe(pd.DataFrame([[1, 2]], columns=names))
