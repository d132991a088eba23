"""The variables _rcs# and _d_rcs#, which stpm adds to the data as Stata's does."""

import numpy as np

from engine.data.column import Column
from engine.errors import Code, UserError, listed
from engine.estimators.flexible.model import form_of
from engine.session import Session

BASIS_LABEL = "stpm spline basis"


def add_basis(session: Session, *, everywhere: bool) -> None:
    estimates, data = session.estimates, session.data
    form = form_of(estimates)
    if form.spline is None:
        return
    times = form.timing.spans(data).times
    log_times = np.log(np.where((times > 0) & (everywhere | estimates.sample.mask(data)), times, np.nan))
    data = data.without(column.name for column in data.columns if column.label.startswith(BASIS_LABEL))
    columns = [
        Column(f"{stub}{k + 1}", np.ascontiguousarray(values), f"{BASIS_LABEL}, s{k}{what}")
        for stub, what, matrix in (
            ("_rcs", "", form.spline.basis(log_times)),
            ("_d_rcs", ": slope", form.spline.slopes(log_times)),
        )
        for k, values in enumerate(matrix.T)
    ]
    if taken := [column.name for column in columns if column.name in data]:
        raise UserError(
            f"stpm creates {listed(taken)}. Rename your own variables of those names.", Code.EXISTS
        )
    # They can be made again, so they are no unsaved work.
    unsaved, before = session.state.changed_frames, session.data
    session.data = data.with_columns(*columns)
    session.update(changed_frames=unsaved)
    session.files.note_equivalent(session.data, before)
