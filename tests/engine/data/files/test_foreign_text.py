"""Text files from registries and from other countries."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
from babel.dates import format_date

from engine.data.month_names import LOCALES

TABLE = {"id": ["A", "B", "C"], "age": [61, 55, 70], "months": [12.5, 40.1, 3.2]}
ROWS = "A\t61\t12.5\nB\t55\t40.1\nC\t70\t3.2\n"
NAMES = "id\tage\tmonths\n"


@pytest.mark.parametrize(
    "above",
    [
        "#Patient\tAge (y)\tSurvival\n#Who\tHow old\tHow long\n#STRING\tNUMBER\tNUMBER\n#1\t1\t1\n" + NAMES,
        "#Patient\tAge (y)\tSurvival\n" + NAMES,
        "#version 2.4\n\n##by a, b; c\n" + NAMES,
        "# one, two, three, four\n" * 300 + NAMES,
        "#" + NAMES,
        "##source=x\n" * 100 + "#" + NAMES,
        "#" + NAMES + "\tyears\t\n",
    ],
    ids=["cBioPortal", "one line", "short", "many", "marked names", "marked names below many", "units"],
)
def test_comments_above_the_names(read, above):
    assert read(above + ROWS).table == TABLE
    assert read((above + ROWS).replace("\t", ";")).table == TABLE


def test_a_hash_that_starts_no_comment(read):
    assert read("#,age\n#1,61\n#2,55\n3,70\n").table == {"v1": ["#1", "#2", "3"], "age": [61, 55, 70]}
    assert read("#,arm\nx,a\ny,b\n").table == {"v1": ["x", "y"], "arm": ["a", "b"]}
    assert read("#,age\n#1,61\n#2,55\n#3,70\n\nSource: our clinic\n")["age"] == [61, 55, 70]
    assert read("#,age\n1,unknown\n2,55\n3,70\n4,48\n")["v1"] == [1, 2, 3, 4]
    assert read("# " + (NAMES + ROWS).replace("\t", " ")).table == TABLE
    assert read("# a\n# b\n" + ROWS)["v2"] == TABLE["age"]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("written", "text"),
    [
        (r"says \"dizzy\"; fell, once", 'says "dizzy"; fell, once'),
        (r"scar 2\" long", 'scar 2" long'),
        (r"scar 2\"", 'scar 2"'),
        (r"\"a\",\"b\" in C:\\", '"a","b" in C:\\'),
        ('two\n\\"lines\\"', 'two\n"lines"'),
        ("C:\\scans\\", "C:\\scans\\"),
        ('a \\""b"" c', 'a \\"b" c'),
    ],
)
def test_quotation_marks_after_a_backslash(read, delimiter, written, text):
    rows = [("id", "note", "days"), ("1", "none", "120"), ("2", written, "340"), ("3", "", "75")]
    result = read("".join(delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in rows))
    assert result.table == {"id": [1, 2, 3], "note": ["none", text, ""], "days": [120, 340, 75]}


@pytest.mark.parametrize("locale", LOCALES)
def test_every_month_in_each_language(read, column, locale):
    days = [date(2021, month, 12 + month) for month in range(1, 13)]
    for form in ("long", "d MMM y", "dd-LLL-y"):
        result = read(column(*(format_date(day, form, locale) for day in days)))
        assert result["x"] == [f"{day:%d%b%Y}".lower() for day in days]


@pytest.mark.parametrize(
    "text",
    [
        *("1er août 2021", "1 AOUT 2021", "dimanche 1 août 2021", "1º de agosto de 2021", "1° agosto 2021"),
        *("domingo, 1 de agosto del 2021", "1 sierpnia 2021", "1 августа 2021 г.", "1st of August 2021"),
    ],
)
def test_dates_as_people_write_them(read, column, text):
    assert read(column(text))["x"] == ["01aug2021"]


def test_a_name_of_two_months_is_settled_by_its_column(read, column):
    assert read(column("3 listopada 2021", "4 marca 2021"))["x"] == ["03nov2021", "04mar2021"]
    assert read(column("3. listopada 2021.", "4. ožujka 2021."))["x"] == ["03oct2021", "04mar2021"]
    assert read(column("3 listopada 2021"), "datecols(2)")["x"] == ["?"]


def test_other_languages_are_loaded_only_when_needed(tmp_path):
    (tmp_path / "a.csv").write_text("id,seen,arm\n1,14 March 2021,Drug A\n2,2021-04-03,Placebo\n")
    script = (
        "import pathlib, sys; from engine.data.readers import read_dataset; "
        "read_dataset(pathlib.Path(sys.argv[1])); print('babel' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tmp_path / "a.csv"]
    assert subprocess.check_output(command, cwd=Path(__file__).parents[4], text=True).strip() == "False"
