"""What the commands that change data share."""

from engine.base.arrays import Mask
from engine.data.column import Column, Values
from engine.data.dataset import Dataset
from engine.data.editing import has_survival_settings, moved
from engine.data.formats import GENERAL
from engine.data.limits import check_size
from engine.data.missing import comparable, is_marked_unknown
from engine.errors import counted
from engine.language.call import Call
from engine.language.variable_fields import Variable
from engine.output.result import Note, warning
from engine.session import Session

TEXT_FORMAT = "%9s"
EXAMPLE = "example ascites, clear"
PLACE = (
    Variable("before", "Put before", excludes=("after",), tab="Position"),
    Variable("after", "Put after", tab="Position"),
)


def new_column(name: str, values: Values, label: str = "") -> Column:
    return Column(name, values, label, TEXT_FORMAT if values.dtype == object else GENERAL)


def add_columns(session: Session, *columns: Column) -> Note:
    check_size(len(session.data), len(session.data.columns) + len(columns))
    session.data = session.data.with_columns(*columns)
    return Note("\n".join(map(_created, columns)))


def placed(data: Dataset, names: tuple[str, ...], call: Call) -> Dataset:
    """Apply the options before() and after()."""
    if neighbour := call["before"] or call["after"]:
        return moved(data, names, data.names.index(neighbour) + call.given("after"))
    return data


def differing(old: Values, new: Values) -> Mask:
    return old != new if old.dtype == object else comparable(old) != comparable(new)


def change_values(session: Session, name: str, values: Values) -> Note:
    old = session.data[name]
    new = old.with_values(values)
    changed = differing(old.values, new.values)
    if not (old.is_text or new.is_text):
        changed |= is_marked_unknown(old.values) != is_marked_unknown(new.values)
    if changed.any():
        session.data = session.data.with_columns(new)
    lost = int((changed & new.missing()).sum())
    gaps = f", {lost:,} to missing" if lost else ""
    return Note(f"Changed {counted(int(changed.sum()), 'value')} of {name}{gaps}.")


def settings_lost(before: Dataset, after: Dataset) -> Note | None:
    if after.columns and has_survival_settings(before) and not has_survival_settings(after):
        return warning("The survival settings no longer fit the data and were cleared. Use stset again.")
    return None


def _created(column: Column) -> str:
    missing = int(column.missing().sum())
    gaps = f" ({counted(missing, 'missing value')})" if missing else ""
    return f"Created {column.name}{gaps}."
