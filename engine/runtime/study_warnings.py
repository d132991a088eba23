"""Repeating stset's warnings on the tables and curves that are made from its times without a model."""

from collections.abc import Sequence

from engine.inference.cautions import with_cautions
from engine.language.call import Call
from engine.output.figure import Figure
from engine.output.result import Block
from engine.output.table import Table
from engine.times.st.records import st_records
from engine.times.st.study import study_warnings


def with_study_warnings(blocks: Sequence[Block], call: Call) -> Sequence[Block]:
    """The blocks with stset's warnings added. A model keeps those among its own cautions instead."""
    spec, data = call.spec, call.scope.data
    reports = any(isinstance(block, Table | Figure) for block in blocks)
    if spec.needs_stset is not True or spec.replays or spec.after or not reports:
        return blocks
    used = [word for text in call.texts.values() for word in str(text).split() if word in data]
    warnings = study_warnings(data, st_records(data, call.rows), used)
    return with_cautions([*warnings, *blocks], [note.text for note in warnings])
