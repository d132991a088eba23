"""The control that offers variables of times, among them dates that are held as text."""

from dialogs.editors.variables import VariablesEditor
from dialogs.widgets.search_list import Item, Source
from engine.times.visits.clock import time_kind


class TimeEditor(VariablesEditor):
    def sources(self) -> dict[str, Source]:
        return {"": self._times}

    def _times(self) -> list[Item]:
        return [
            Item(column.name, column.label) for column in self.data.columns if time_kind(column) != "other"
        ]
