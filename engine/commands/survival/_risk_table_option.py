"""The option risktable() of sts graph."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.commands.shared.graph_fields import Labelled, Title
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.language.binding import Arguments, Nested, blaming
from engine.language.fields import Numbers
from engine.language.scanning import partition

_REFUSED = {
    "failevents": "sts list with at() counts the failures between the same times.",
    "size": "fontsize() sets the size of all the text.",
    **dict.fromkeys(("rowtitle", "group"), 'Label the rows with order(1 "text" 2 "text").'),
}
OPTIONS = Nested(
    "risktable",
    "Wording of the table",
    options=[Title("title", "Heading"), Labelled("order", "Labels of the rows")],
    refused=_REFUSED,
).within("sts graph")


@dataclass(frozen=True)
class RiskTimes(Numbers):
    """The times in risktable(). What follows a comma is read by `risk_table_labels`."""

    def parse(self, text: str, data: Dataset) -> tuple[float, ...]:
        times, _ = partition(text, ",")
        return super().parse(times, data) if times else ()


def risk_table_labels(call: Arguments, data: Dataset, groups: int) -> tuple[str | None, Sequence[str | None]]:
    """The table's heading and a label for each row; None where the usual one stands."""
    typed = call.texts.get("risktable")
    _, text = partition(typed, ",") if isinstance(typed, str) else ("", None)
    with blaming("risktable", "risktable()"):
        options = OPTIONS.parse(text or "", data)
        rows = options["order"] or ()
        if rows and [number for number, _ in rows] != list(range(1, groups + 1)):
            raise UserError(f"order() labels the rows as they stand: list each of 1 to {groups} in turn.")
    return options["title"], [label for _, label in rows]
