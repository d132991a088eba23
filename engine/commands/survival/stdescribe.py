import math

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.commands.shared.menus import SURVIVAL_SETUP
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.data.centiles import percentiles
from engine.errors import UserError
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.session import Session
from engine.times.st.records import AMOUNT, settings_note, st_records

_STATISTICS = {"mean": "Mean", "min": "Min", "med": "Median", "max": "Max"}

SPEC = Command(
    "stdescribe",
    title="Describe survival-time data",
    summary="Counts the subjects, records, gaps, time at risk and events of the declared data.",
    menu=SURVIVAL_SETUP,
    order=30,
    needs_stset=True,
    short="stdes",
    options=[Flag("weighted", "Use the declared weights", word="weight", short="w"), NOSHOW],
    if_in=True,
    by="repeat",
    help="Check here that `stset` did what you meant: look for gaps, late entries and repeated failures.",
    examples=[*GBSG, "stdescribe"],
    stores={
        "r(N_sub), r(N_total), r(N_gap), r(N_fail)": "subjects, records, subjects with gaps, and failures",
        "r(tr), r(gap)": "total time at risk, and in gaps",
        "r(N_mean), r(N_min), r(N_med), r(N_max)": "records for each subject",
        "r(t0_mean), r(t1_mean), r(gap_mean), r(tr_mean), r(f_mean)": "first entry, last exit, time in gaps, "
        "time at risk and failures for each subject; each also with min, med and max",
    },
)


def run(session: Session, call: Call) -> Result:
    records = st_records(session.data, call.rows)
    if call["weighted"] and records.weights is None:
        raise UserError("stset was given no weights.", field="weighted")
    subjects, last = records.subjects, records.last_records
    weights = records.weights_or_ones[last] if call["weighted"] else np.ones(len(last))
    sizes = np.bincount(subjects)
    first = records.in_order[np.cumsum(sizes) - sizes]
    between = records.gaps.copy()
    between[first] = 0
    gaps = np.bincount(subjects, between)
    stored = {"N_sub": float(weights.sum()), "N_gap": float(weights[gaps > 0].sum())}

    def row(label: str, total: str, prefix: str, values: Floats | Ints, own: Floats = weights) -> Row:
        summary = [math.nan] * 4
        if len(values):
            summary = [
                np.average(values, weights=own),
                values.min(),
                percentiles(values.astype(np.float64), [50], own)[0],
                values.max(),
            ]
        stored.update(
            {f"{prefix}_{name}": float(value) for name, value in zip(_STATISTICS, summary, strict=True)}
        )
        if total:
            stored[total] = float(values @ own)
        return Row((label, stored.get(total), *(summary if len(values) else ())))

    rows = (
        Row(("Subjects", stored["N_sub"])),
        row("Records", "N_total", "N", sizes),
        row("First entry", "", "t0", records.entry[first]),
        row("Last exit", "", "t1", records.exit[last]),
        Row(("Subjects with a gap", stored["N_gap"])),
        row("Time in gaps, of those", "gap", "gap", gaps[gaps > 0], weights[gaps > 0]),
        row("Time at risk", "tr", "tr", np.bincount(subjects, records.exit - records.entry)),
        row("Failures", "N_fail", "f", np.bincount(subjects, records.failed)),
    )
    each = (Heading(text, "%7.0gc", "For each subject") for text in _STATISTICS.values())
    unweighted = (
        ("The weights are not used.",) if records.weights is not None and not call["weighted"] else ()
    )
    table = Table("", (Heading(""), Heading("Total", AMOUNT), *each), rows, unweighted)
    return Result(settings_note(records.settings, call["noshow"]), table, returned=stored)
