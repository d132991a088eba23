"""A fit's warnings go wherever its numbers go."""

import docx
import openpyxl
import pytest

from engine.inference.cautions import briefly, with_cautions
from engine.output.figure import Figure
from engine.output.html import as_html, as_tsv
from engine.output.result import Methods

FINDING = "age is 999 in 3 rows, far from its other values (21 to 80)."
WARNING = "age is 999 in rows 1, 2 and 3"
MODELS = [
    "stcox i.hormon age",
    "stpm i.hormon age, scale(hazard) df(2)",
    "stintcox i.hormon age, interval(years upper)",
]


@pytest.fixture
def gbsg(session):
    session.run("example gbsg\nstset years, failure(recur)\ngenerate upper = years if recur")
    session.run("replace age = 999 in 1/3")
    return session


def words_in(path):
    if path.suffix == ".docx":
        return " ".join(paragraph.text for paragraph in docx.Document(path).paragraphs)
    return " ".join(
        str(cell) for sheet in openpyxl.load_workbook(path) for row in sheet.values for cell in row
    )


@pytest.mark.parametrize("model", MODELS)
def test_tables_name_the_stored_model_that_a_warning_is_about(gbsg, warned, model):
    gbsg.run(f"{model}\nestimates store wild\n{model.replace(' age', '')}\nestimates store sound")
    for command in (
        "etable, estimates({})",
        "estimates table {}",
        "estimates stats {}",
        "lrtest {}",
        "hausman {}",
    ):
        said = [note.text for note in warned(command.format("wild sound")) if WARNING in note.text]
        assert [text.partition(":")[0] for text in said] == ["wild"], command


def test_each_replayed_model_keeps_a_warning_that_both_have(gbsg, warned):
    gbsg.run(f"{MODELS[0]}\nestimates store one\n{MODELS[1]}\nestimates store two")
    said = [note.text for note in warned("estimates replay one two") if WARNING in note.text]
    assert [text.partition(":")[0] for text in said] == ["one", "two"]


@pytest.mark.parametrize("suffix", [".docx", ".xlsx"])
@pytest.mark.parametrize("command", ["hrtable", "etable"])
def test_a_table_that_is_exported_or_copied_alone_carries_them(gbsg, tmp_path, command, suffix):
    entry = gbsg.run(f'quietly {MODELS[0]}\nlog using log.txt\n{command}, export("own{suffix}")')
    gbsg.run(f'log close\nexport results "alone{suffix}", only({sum(e.is_exportable for e in gbsg.results)})')
    texts = [words_in(tmp_path / f"{name}{suffix}") for name in ("own", "alone")]
    texts += [as_html(entry.blocks), as_tsv(entry.blocks), (tmp_path / "log.txt").read_text(encoding="utf-8")]
    assert [text.count(WARNING) for text in texts] == [1] * 5


@pytest.mark.parametrize("graph", ["coefplot", "stcurve, survival", "stpmcompare age, hazard df(1 2)"])
def test_a_graph_file_has_the_finding_without_the_advice(gbsg, tmp_path, warned, graph):
    assert sum(WARNING in note.text for note in warned(f"{MODELS[0]}\n{graph}")) == 1
    assert gbsg.state.graph.caution == FINDING
    gbsg.run("graph export values.xlsx\ngraph export drawing.svg")
    assert FINDING in words_in(tmp_path / "values.xlsx")
    assert "999" in (tmp_path / "drawing.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", MODELS)
def test_the_methods_paragraph_has_the_finding_without_the_advice(gbsg, model):
    (methods,) = (block for block in gbsg.run(model).blocks if isinstance(block, Methods))
    assert methods.text.endswith(FINDING)


def test_hrtable_warns_of_an_unadjusted_fit_alone(gbsg, warned):
    # Beside `other` the effect is known from the many small clusters; alone it is that of two large ones.
    gbsg.run(
        "generate ward = cond(_n <= 200, mod(_n, 2), _n)\ngenerate other = cond(ward < 2, 2 * ward - 1, 0)"
    )
    notes = warned("generate dose = 20 * other + hormon\nstcox dose other, vce(cluster ward)\nhrtable")
    assert any(
        note.text.startswith("Unadjusted model of dose: Robust standard errors rest") for note in notes
    )


def test_hrtable_says_once_that_the_clusters_are_few(gbsg, warned):
    (note,) = warned("stcox hormon nodes meno, vce(cluster grade)\nhrtable")
    assert "only 3 clusters" in note.text


@pytest.mark.parametrize(
    ("caution", "finding"),
    [
        ("x is 9 in row 12. Mend it.", "x is 9 in 1 row."),
        ("x is 9 (rows 12 and 40), or 1.5. x is odd.", "x is 9 (2 rows), or 1.5."),
        ("It is in rows 1, 2, 3, 4, 5, 6, 7, 8 and 1,200 more. So.", "It is in 1,208 rows."),
        ("Event No. of falls: 3 rows differ. Look.", "Event No. of falls: 3 rows differ."),
    ],
)
def test_a_finding_is_the_first_sentence_with_its_rows_counted(caution, finding):
    assert briefly([caution]) == [finding]


def test_a_figure_keeps_its_own_caution_and_stays_short():
    cautions = [f"Fault {number} was found. Mend it." for number in range(9)]
    figure = with_cautions([Figure("", (), caution="The tail is thin.")], cautions)[-1]
    assert figure.caution.endswith("Fault 3 was found. The fit has 5 more warnings. The tail is thin.")
