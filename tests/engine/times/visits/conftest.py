from pathlib import Path

import numpy as np
import pytest

from engine.output.table import Table


@pytest.fixture
def sheet(session):
    """sheet("id,x", "1,2") opens those lines as a file."""

    def open_lines(*lines, options=""):
        Path("study.csv").write_text("\n".join(lines), encoding="utf-8")
        session.run(f'import delimited "study.csv", clear varnames(1) {options}')
        return session

    return open_lines


@pytest.fixture
def ends(session):
    """Each subject's interval, with None for an empty end."""

    def read():
        pairs = zip(session.data.numbers("ltime"), session.data.numbers("rtime"), strict=True)
        return [tuple(None if np.isnan(end) else end for end in pair) for pair in pairs]

    return read


@pytest.fixture
def problems(session):
    """Run a command, and give the row and the words of each problem that it lists."""

    def run(command):
        tables = (b for b in session.run(command).blocks if isinstance(b, Table))
        rows = (row.cells for table in tables if table.title == "Problem subjects" for row in table.rows)
        return sorted((int(cells[-3]), cells[-2]) for cells in rows)

    return run
