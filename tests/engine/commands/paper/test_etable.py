import math

import docx
import pytest
from openpyxl import load_workbook

from engine.postestimation.effect_text import interval_text

INTERVAL = "interval(ltime rtime)"


@pytest.mark.parametrize(
    ("fit", "name", "label"),
    [
        (f"example ascites\nstintcox i.treat bili, {INTERVAL}", "1.treat", "D-penicillamine"),
        (
            f"example complications\nstmgintcox i.treat, id(id) event(event) {INTERVAL}",
            "Nephropathy:1.treat",
            "Intensive",
        ),
        ("example gbsg\nstset years, failure(recur)\nstcox i.hormon age", "1.hormon", "Yes"),
        ("example gbsg\nstset years, failure(recur)\nstpm i.hormon, df(2) scale(odds)", "xb:1.hormon", "Yes"),
    ],
)
def test_a_cell_is_the_ratio_with_its_interval(session, lines, fit, name, label):
    found = lines(f"{fit}\netable, cstat(_r_b) cstat(_r_ci) cstat(_r_p) level(90)")
    b, error = (session.evaluate(f"{kind}[{name}]") for kind in ("_b", "_se"))
    ratio, low, high = (math.exp(b + k * 1.6448536269514722 * error) for k in (0, -1, 1))
    p = math.erfc(abs(b) / error / math.sqrt(2))
    assert found[label] == [f"{ratio:.2f} ({low:.2f}–{high:.2f})", f"{p:.3f}"]
    assert ["Reference", ""] in found.values()


def test_what_is_no_ratio_is_never_exponentiated(gbsg, lines):
    found = lines("stpm i.hormon nodes, df(2) scale(hazard) stratify(nodes)\netable, cstat(b p)")
    assert found["Positive lymph nodes"] == ["Varies with time", ""]
    assert "Constant" not in found
    constant = lines("etable, nohr cstat(b, nformat(%9.4f)) keep(s0:_cons)")["Constant"]
    assert constant == [f"{gbsg.evaluate('_b[s0:_cons]'):.4f}"]


def test_levels_of_a_text_line_up_by_label_not_by_number(gbsg, lines):
    found = lines(
        "decode grade, generate(g)\nstcox i.g\nestimates store all\nstcox i.g if grade > 1\n"
        "estimates store some\netable, estimates(all some) cstat(b) mstat(N) mstat(N_fail, label(Relapses))"
    )
    assert [found[f"Grade {level}"][1] for level in (1, 2)] == ["", "Reference"]
    assert (found["Observations"], found["Relapses"]) == (["686", "605"], ["299", "281"])


def test_choosing_lines_and_stars(gbsg, lines, shown):
    gbsg.run("stcox i.hormon age nodes")
    found = lines('etable, keep(nodes i.hormon) nobaselevels novarlabel cstat(b) stars(.05 "+" .001 "++")')
    assert list(found) == ["nodes", "hormon", "Yes", "Subjects", "Events"]
    assert (found["nodes"], found["Yes"]) == (["1.06++"], ["0.70+"])
    assert "Age (years)" not in lines("etable, drop(a*)")
    assert "** P < 0.01; * P < 0.05" in shown("etable, showstars")


def test_an_unconverged_fit_says_so_in_both_files_and_text_stays_text(gbsg):
    gbsg.run('label variable age "=1+1"\nstcox age nodes, iterate(1)\nestimates store early\nstcox age')
    for kind in ("xlsx", "docx"):
        gbsg.run(f'etable, estimates(early .) title("Mine") note("One") note("Two") export("t.{kind}")')
    cells = {cell.value: cell for row in load_workbook("t.xlsx").active for cell in row}
    assert {"early (not converged)", "Current model", "Mine", "One", "Two"} <= cells.keys()
    assert cells["=1+1"].data_type == "s"
    document = docx.Document("t.docx")
    assert any("did not converge" in paragraph.text for paragraph in document.paragraphs)
    assert [cell.text for cell in document.tables[0].rows[0].cells][1] == "early (not converged)"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("keep(weight)", "No model has a covariate weight"),
        ("cstat(t)", "t is not a statistic"),
        ("cstat(b, nformat(%td))", "format for numbers"),
        ("cstat(p) showstars", "add b"),
        ("mstat(r2)", r"No model has a number e\(r2\)"),
        ("stars(5)", "between 0 and 1"),
        ("estimates(other)", "No stored model is called other"),
        ('export("t.pdf")', "must end in .xlsx"),
    ],
)
def test_bad_options(gbsg, refused, options, message):
    gbsg.run("stcox age")
    refused(f"etable, {options}", message)


@pytest.mark.parametrize(
    ("numbers", "is_ratio", "expected"),
    [
        ((0.52, 0.311, 0.869), True, ("0.52", "0.31–0.87")),
        ((0.9836, 0.9693, 0.9981), True, ("0.984", "0.969–0.998")),
        ((1.0002, 0.9999, 1.0005), True, ("1.0002", "0.9999–1.0005")),
        ((0.1, 0.0004, 25), True, ("0.10", "0.0004–25.00")),
        ((-0.36, -0.61, -0.11), False, ("−0.36", "−0.61 to −0.11")),
    ],
)
def test_digits(numbers, is_ratio, expected):
    assert interval_text(*numbers, is_ratio=is_ratio) == expected
