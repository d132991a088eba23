"""The table of stci and stsum: a row of survival times for each group, and one for all of them."""

import math
from collections.abc import Sequence

from engine.commands.shared.st_options import grouped_records
from engine.curves.tails import Reported, reported_footnotes, tail_footnotes
from engine.data.dataset import Dataset
from engine.language.call import Call
from engine.nonparametric.kaplan_meier.life_tables import by_group, life_table
from engine.output.table import Heading, Row, Table

NOT_REACHED = "NR"


class PercentileRows:
    """`samples` and `tables` have an entry for each row, with all the records last."""

    def __init__(self, data: Dataset, call: Call) -> None:
        self.records, groups, labels = grouped_records(data, call)
        self._labels = labels if call["by"] else []
        self._names = [*labels, "all groups together"] if call["by"] else [""]
        self.samples = [*(by_group(self.records, groups) if call["by"] else ()), self.records]
        self.tables = [life_table(own) for own in self.samples]

    def reported(self, percents: Sequence[float]) -> list[Reported]:
        names = {percent: "the median" if percent == 50 else f"the {percent:g}% time" for percent in percents}
        return [
            Reported(name, group, table.percentile(percent), table.tail())
            for table, group in zip(self.tables, self._names, strict=True)
            for percent, name in names.items()
        ]

    def table(
        self,
        headings: Sequence[Heading],
        counts: Sequence[Sequence[float]],
        times: Sequence[Sequence[float]],
        percents: Sequence[float],
    ) -> Table:
        """Each row's counts, and then its times. A footnote names a thin tail if one of those lies there."""
        rows, tails = [], []
        for place, (label, table) in enumerate(zip([*self._labels, "Total"], self.tables, strict=True)):
            cells = (NOT_REACHED if math.isnan(time) else time for time in times[place])
            is_total = 0 < place == len(self._labels)
            rows.append(Row((label, *counts[place], *cells), style="total" if is_total else "body"))
            tail = table.tail()
            tails.append(tail if tail and not all(time <= tail.after for time in times[place]) else None)
        footnotes = *reported_footnotes(self.reported(percents)), *tail_footnotes(self._names, tails)
        if any(NOT_REACHED in row.cells[1:] for row in rows):
            footnotes = f"{NOT_REACHED}: not reached.", *footnotes
        return Table("", (Heading(""), *headings), tuple(rows), footnotes)
