"""Limits, progress and Cancel."""

import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from engine.data import limits
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.readers.delimited import compile_kernels
from engine.data.writers import write_dataset
from engine.errors import UserError

CAPPED = """
import os, pathlib, resource, sys
from engine.data.readers import delimited, read_dataset, workbook
from engine.errors import UserError

delimited.compile_kernels()
in_use = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400 * 2**20,) * 2)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_dataset(path)
    except UserError as error:
        print(path.name, error.code.name, error)
"""


def write_files_beyond_the_limits(folder):
    (folder / "long.csv").write_bytes(b"1\n" * (limits.MOST_ROWS + 1))
    (folder / "wide.csv").write_bytes(b"a," * 5_000_000)
    (folder / "ragged.csv").write_bytes(b"a,b\n" + b"1,2\n" * 200_000 + b"1," * 30_000)
    with (folder / "heavy.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    book = Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder / "sparse.xlsx")
    with zipfile.ZipFile(folder / "packed.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = limits.MOST_UNPACKED_BYTES + 1
    with zipfile.ZipFile(folder / "repeated.ods", "w") as archive:
        cell = '<table:table-cell office:value="1" table:number-columns-repeated="1000"/>'
        row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")
    path = folder / "claims.dta"
    write_dataset(Dataset.of([Column("x", np.ones(1))]), path, replace=False)
    path.write_bytes(
        path.read_bytes().replace(b"<N>" + struct.pack("<Q", 1), b"<N>" + struct.pack("<Q", 10**12))
    )


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on memory.")
def test_files_beyond_a_limit_are_refused_under_a_cap_on_memory(tmp_path):
    write_files_beyond_the_limits(tmp_path)
    printed = subprocess.check_output(
        [sys.executable, "-c", CAPPED, tmp_path], cwd=Path(__file__).parents[4], text=True
    )
    said = dict(line.split(" TOO_LARGE ") for line in printed.splitlines())
    causes = {
        "long.csv": "20,000,000 rows",
        "wide.csv": "32,767 columns",
        "ragged.csv": "250,000,000 cells",
        "heavy.csv": "2,000 MB",
        "sparse.xlsx": "row 1,048,576 and column 16,384",
        "packed.xlsx": "unpacks to",
        "repeated.ods": "20,000,000 cells",
        "claims.dta": "20,000,000 rows",
    }
    assert said.keys() == causes.keys()
    assert not {name: said[name] for name, cause in causes.items() if cause not in said[name]}


def test_a_large_file_reports_progress_and_can_be_cancelled(load):
    compile_kernels()
    session, reports = load(x=[1]), []
    Path("big.csv").write_bytes(b"a,b\n" + b"1.5,x\n" * 600_000)
    session.listener.progressed = lambda done, total: session.cancelling.set()
    with pytest.raises(UserError, match="Cancelled"):
        session.run("use big.csv")
    assert session.data.names == ("x",)
    session.listener.progressed = lambda done, total: reports.append(done / total)
    session.run("use big.csv")
    assert session.data["a"].values.sum() == 900_000
    assert len(reports) > 2
    assert reports == sorted(reports)
