import os
import re

import pytest

from engine.errors import UserError

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows locks the file itself.")


@pytest.mark.parametrize(
    ("name", "marker"),
    [
        ("a.docx", "~$a.docx"),
        ("table1.docx", "~$table1.docx"),
        ("results.docx", "~$esults.docx"),
        ("results.docx", "~$sults.docx"),
        ("analysis.docx", "~$alysis.docx"),
        ("Annual report v1.2.DOCX", "~$nual report v1.2.DOCX"),
        ("analysis.xlsx", "~$analysis.xlsx"),
        ("analysis.csv", ".~lock.analysis.csv#"),
    ],
)
def test_an_open_document_is_left_alone_and_its_marker_is_named(tmp_path, rewrite, name, marker):
    (tmp_path / name).write_bytes(b"old")
    (tmp_path / marker).touch()
    with pytest.raises(UserError, match=f"open in another program.*{re.escape(marker)}"):
        rewrite(tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"old"


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("table1.docx", ["~$ble1.docx"]),
        ("analysis.xlsx", ["~$alysis.xlsx"]),
        ("results.docx", ["sults.docx", "~$sults.docx"]),
        ("analysis.docx", ["1_analysis.docx", "~$analysis.docx"]),
        ("a" * 250 + ".docx", []),
    ],
    ids=range(5),
)
def test_another_documents_marker_is_no_alarm(tmp_path, rewrite, name, others):
    for file in (name, *others):
        (tmp_path / file).touch()
    rewrite(tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"new"


def test_a_marker_that_two_documents_share_names_the_other(tmp_path, rewrite):
    for file in ("01_report.docx", "02_report.docx", "~$_report.docx"):
        (tmp_path / file).touch()
    with pytest.raises(UserError, match=r"Word marks 02_report\.docx in the same way"):
        rewrite(tmp_path / "01_report.docx")
