"""Doing what a refusal advises gives the right result."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from engine.data.readers import read_dataset
from engine.output.table import Table

INTERVAL = "interval(ltime rtime)"


def test_too_many_rows_can_be_saved_or_read_at_some_times(load, refused):
    times = np.arange(1.0, 25_001)
    session = load(t=times)
    refused("stintcurve, interval(t t) list", "Use outfile")
    session.run("stintcurve, interval(t t) nograph outfile(all)\nstset t")
    assert_allclose(read_dataset(Path("all.dta")).numbers("surv"), 1 - times / 25_000, atol=1e-9)
    refused("sts list", "Choose some times")
    (table,) = (block for block in session.run("sts list, at(5000)").blocks if isinstance(block, Table))
    assert table.rows[0].cells[3] == pytest.approx(0.8)


def test_strata_can_adjust_where_one_group_has_no_model_of_its_own(ascites, refused, drawn):
    ascites.run("replace rtime = . if treat == 1")
    refused(f"stintphplot, {INTERVAL} by(treat) adjustfor(age)", "Use strata")
    line = drawn(f"stintphplot, {INTERVAL} strata(treat) adjustfor(age, at(age=50)) nonegative nolntime")[0]
    ascites.run(f"stintcox age if treat == 0, {INTERVAL}")
    curve = drawn("stcurve, cumhaz at(age=50)")[0]
    assert_allclose(np.exp(line.y), curve.y[1 : len(line.y) + 1], rtol=1e-5)


def test_a_hazard_of_one_jump_can_be_drawn_as_a_cumulative_one(load, refused, drawn):
    load(t=[1, 2, 2, 2.0], d=[1, 0, 0, 0.0]).run("stset t, failure(d)\nstcox, estimate")
    refused("stcurve, hazard", "Plot the cumulative hazard")
    assert_allclose(drawn("stcurve, cumhaz")[0].y, [0, 0.25, 0.25])
