"""save and the exports, and the rule that no work is lost."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.missing import missing_value
from engine.errors import Code, UserError
from resources.examples import EXAMPLES

TEXTS = ["=1+1", 'Zoë, "Z"\nline', "007", "#N/A!"]


@pytest.fixture
def study(session):
    columns = [
        Column("x", np.array([0.1 + 0.2, 1e16, np.nan, missing_value(".c")]), "Marker"),
        Column("arm", np.array([0, 1, 1, 2]), value_label="arms"),
        Column("seen", np.array([22353, -30000, np.nan, 0]), format="%td"),
        Column("at", np.array([1931329800000, 1500, np.nan, 0]), format="%tc"),
        Column("note", np.array(TEXTS, object)),
    ]
    session.data = Dataset.of(columns, {"arms": {0: "Placebo", 1: "Drug"}})
    session.committed = session.state
    return session


@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("export delimited a, nolabel", "a.csv"),
        ('export delimited a, nolabel delimiter(";") quote', "a.csv"),
        ("export delimited a.tsv, nolabel", "a.tsv"),
        ("export excel a, nolabel firstrow(variables)", "a.xlsx"),
    ],
)
def test_round_trips(study, command, file):
    before = study.data
    study.run(command)
    study.run(f"use {file}, clear")
    assert study.data["note"].values.tolist() == TEXTS
    for column in before.columns[:-1]:
        assert study.data[column.name].values.tobytes() == column.values.tobytes()
        assert study.data[column.name].format == column.format


def test_the_text_that_is_written(study):
    study.run("export delimited x arm seen using a if arm < 2")
    assert (
        Path("a.csv").read_bytes()
        == b"x,arm,seen\n0.30000000000000004,Placebo,2021-03-14\n1e+16,Drug,1877-11-11\n,Drug,\n"
    )
    study.run("export delimited x seen using a in 1, datafmt novarnames replace")
    assert Path("a.csv").read_bytes() == b"0.3,2021-03-14\n"
    assert "formulas" in study.run("export delimited a, replace").blocks[-1].text


def test_the_cells_that_are_written(study):
    study.run('export excel a, firstrow(varlabels) sheet("Trial") missing("NA")')
    sheet = openpyxl.load_workbook("a.xlsx")["Trial"]
    assert [cell.value for cell in sheet["A"]] == ["Marker", 0.1 + 0.2, 1e16, "NA", "NA"]
    assert [cell.value for cell in sheet["B"]] == ["arm", "Placebo", "Drug", "Drug", 2]
    assert sheet["C2"].is_date
    assert [(cell.value, cell.data_type) for cell in sheet["E"][1:]] == [(text, "s") for text in TEXTS]


def test_text_that_a_cell_cannot_hold_is_reported(load):
    assert "cut in t (row 1)" in load(t=["a" * 32_768]).run("export excel a, first(var)").blocks[-1].text


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("save", "Give a file name"),
        ("save a.sav", "End its name in"),
        ("save nowhere/a", "folder does not exist"),
        ("export delimited a.dta", "should not end in"),
        ("export delimited a if arm > 9", "No rows"),
        ("export excel a.xls", "written as .xlsx"),
        ('export excel a, sheet("a/b")', "sheet's name"),
        ('export excel a, sheet("a", modify)', "not available"),
        ("use absent, clear", "no file absent.dta"),
        ("cd absent", "no such folder"),
    ],
)
def test_mistakes_leave_no_file(study, command, said):
    with pytest.raises(UserError, match=said):
        study.run(command)
    assert not list(Path().iterdir())


def test_unsaved_changes_are_not_given_up_without_clear(study):
    study.run("export delimited a")
    study.run("save a.xlsx")
    for command in ("use a.csv", "import delimited a", "import excel a", "example cosmesis"):
        with pytest.raises(UserError, match="not saved") as raised:
            study.run(command)
        assert raised.value.code == Code.UNSAVED_DATA
    study.run("save a")
    study.run("example cosmesis")
    assert len(study.data) == study.evaluate("r(N)") == 94


def test_a_bare_save_goes_only_to_the_whole_stata_file_that_was_opened(study):
    study.run("save a")
    with pytest.raises(UserError, match="exists already"):
        study.run("save")
    assert "a.dta" in study.run("save, replace").blocks[0].text
    for opening in ("use x using a", "example cosmesis"):
        study.run(opening)
        with pytest.raises(UserError, match="Give a file name"):
            study.run("save, replace")


def test_commands_refuse_what_does_not_apply_to_the_file(study):
    study.run("save a")
    with pytest.raises(UserError, match=r"sheet\(\) does not apply"):
        study.run('use a, sheet("x")')
    with pytest.raises(UserError, match="Open it with use"):
        study.run("import delimited a.dta")


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_open_without_warnings(opened, name):
    assert opened(f"example {name}").warnings == ""


def test_cd_moves_where_files_go(study):
    Path("my data").mkdir()
    study.run('cd "my data"\nsave a')
    assert study.run("pwd").blocks[0].text.endswith("my data")
    assert Path("../my data/a.dta").exists()


def test_a_workbook_that_is_open_elsewhere_is_left_alone(study):
    if os.name == "nt":
        pytest.skip("Windows locks the file itself.")
    study.run("export excel a")
    Path("~$a.xlsx").touch()
    with pytest.raises(UserError, match="open in another program"):
        study.run("export excel a, replace")


@pytest.mark.parametrize("file", ["a.dta", "a.csv", "a.xlsx"])
def test_a_full_disk_or_cancel_leaves_the_old_file_whole(study, monkeypatch, file):
    Path(file).write_bytes(b"old")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def cancel(*_):
        study.cancelling.set()
        study.monitor.check()

    for trouble, said in ((full, "disk is full"), (cancel, "Cancelled")):
        monkeypatch.setattr(study.listener, "progressed", trouble)
        with pytest.raises(UserError, match=said):
            study.run(f"save {file}, replace")
        assert {path.name: path.read_bytes() for path in Path().iterdir()} == {file: b"old"}


SLOW_SAVE = """
import sys, numpy as np, pathlib
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.writers import write_dataset
from engine.base.monitor import Monitor

class Stall(Monitor):
    def progress(self, done, total):
        if done:
            print("halfway", flush=True)
            sys.stdin.read()

data = Dataset.of([Column("x", np.arange(3_000_000) / 7)])
write_dataset(data, pathlib.Path(sys.argv[1]), replace=True, monitor=Stall())
"""


@pytest.mark.parametrize("file", ["a.dta", "a.csv"])
def test_a_process_killed_in_the_middle_of_a_save_leaves_the_old_file_whole(tmp_path, file):
    (tmp_path / file).write_bytes(b"old")
    command, pipe = [sys.executable, "-c", SLOW_SAVE, str(tmp_path / file)], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=Path(__file__).parents[4]) as child:
        assert child.stdout.readline().strip() == b"halfway"
        child.kill()
    assert max(path.stat().st_size for path in tmp_path.iterdir()) > 100_000
    assert (tmp_path / file).read_bytes() == b"old"
