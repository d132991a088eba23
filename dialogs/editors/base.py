"""What every field's control has in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from dialogs.host import DialogHost
from dialogs.widgets.basic import tip
from engine.data.dataset import Dataset
from engine.language.fields import Field
from engine.language.syntax import Typed
from engine.runtime.state import State

Kind = TypeVar("Kind", bound=Field)


@dataclass(frozen=True)
class Context:
    host: DialogHost
    make_editor: Callable[[Field, "Context"], "Editor"]
    siblings: dict[str, "Editor"] = field(default_factory=dict)


class Editor(QWidget, Generic[Kind]):
    """Holds one field as the text that the command line gets. Subclasses make their controls in `build`."""

    changed = Signal()

    labelled = True  # False if the control shows the field's label itself.
    heading: QWidget | None = None  # A control that stands in the label's place.
    wide = False  # Goes under its label, not beside it.
    grows = False  # Takes the page's spare height.
    shows_macros = False  # Else it is given what they stand for.

    def __init__(self, field: Kind, context: Context) -> None:
        super().__init__()
        self.field = field
        self.context = context
        self.setAccessibleName(field.label)
        self.setToolTip(tip(field.help))
        self.build()

    @property
    def state(self) -> State:
        return self.context.host.state

    @property
    def data(self) -> Dataset:
        return self.state.data

    def build(self) -> None:
        raise NotImplementedError

    def text(self) -> Typed:
        """The field's text for the command line; empty if it is to be left out."""
        raise NotImplementedError

    def set_text(self, typed: Typed) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        """Follow a change in the data or the model."""

    def sibling_changed(self, name: str) -> None:
        """Follow a change in another field."""

    def applies(self) -> bool:
        """False hides the field, as for a choice of events after a model that has only one."""
        return True

    def unfinished(self) -> str:
        """What is still needed, if the field is only partly filled in."""
        return ""

    def announce(self, *_: object) -> None:
        self.changed.emit()

    def lead_with(self, control: QWidget) -> None:
        """Make this the control that takes the focus and speaks for the field."""
        control.setAccessibleName(control.accessibleName() or self.field.label)
        control.setAccessibleDescription(self.field.help)
        self.setFocusProxy(control)


def as_text(typed: Typed | None) -> str:
    return typed if isinstance(typed, str) else ""
