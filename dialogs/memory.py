"""What each dialog held when it was last used, for as long as its window is open."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from dialogs.host import DialogHost
from dialogs.lines import read_line
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.inference.fitted_model import RowLayout
from engine.language.binding import is_enabled, switch_values
from engine.language.fields import Choice
from engine.language.scanning import without_macros
from engine.language.spec import Command
from engine.language.syntax import Texts
from engine.language.variable_fields import Variables
from engine.runtime.state import State
from engine.times.st.settings import is_stset, settings_of


@dataclass(frozen=True)
class _Entries:
    texts: Texts
    lineage: str
    names: frozenset[str]

    def suit(self, data: Dataset) -> bool:
        """Whether the entries were made for these data, or for data whose variables these have."""
        return self.lineage == data.lineage or self.names <= set(data.names)


_remembered: WeakKeyDictionary[DialogHost, dict[Command, _Entries]] = WeakKeyDictionary()


def remember(host: DialogHost, spec: Command, texts: Texts) -> None:
    known, data = _remembered.setdefault(host, {}), host.state.data
    known.pop(spec, None)  # The latest comes last.
    # Leave to overwrite a file, or to discard data, is given once.
    kept = {name: text for name, text in texts.items() if name not in ("replace", "clear")}
    known[spec] = _Entries(kept, data.lineage, frozenset(data.names))


def presets(spec: Command, given: Texts | None = None) -> Texts:
    """A new dialog's entries. A preset must not throw the switch that shows its own field."""
    starts = {field.name: field.preset for field in spec.fields if field.preset}
    return switch_values(spec.fields, given or {}) | starts | (given or {})


def with_hidden_presets(spec: Command, texts: Texts) -> Texts:
    """A line's texts, with presets for the fields that it hides, in case they are ever shown."""
    switches = switch_values(spec.fields, texts)
    hidden = (f for f in spec.fields if f.when and f.when.field in switches and not is_enabled(f, switches))
    return switches | {field.name: field.preset for field in hidden if field.preset} | texts


def recall(host: DialogHost, spec: Command) -> Texts:
    """What a dialog opens with.

    A new one takes the intervals or visits of the model, or of another dialog.
    """
    known = {
        s: entries.texts for s, entries in _remembered.get(host, {}).items() if entries.suit(host.state.data)
    }
    if spec.name == "stset" and is_stset(host.state.data):  # A remedy or a typed line may have changed them.
        return read_line(spec, without_macros(settings_of(host.state.data).command_line()), host.state)
    if spec in known:
        return known[spec]
    if texts := _current_model(spec, host.state):
        return presets(spec, texts)
    names = {field.name for field in spec.fields if isinstance(field, Variables)}
    if "interval" not in names:
        return presets(spec)
    intervals: list[Texts] = [{"interval": t["interval"]} for t in known.values() if "interval" in t]
    timing = _timing_of_model(host.state) or (intervals[-1] if intervals else {})
    return presets(spec, timing if timing.keys() <= names else {}) | _choices_of_model(spec, host.state)


def _current_model(spec: Command, state: State) -> Texts:
    """The entries of a fit that was typed, or chosen in a comparison, if the dialog can show them all."""
    fit = state.estimates
    if not (spec.fits and fit and fit.command == spec.name and fit.sample.lineage == state.data.lineage):
        return {}
    try:
        texts = read_line(spec, without_macros(str(fit.e("cmdline"))), state)
    except UserError:
        return {}
    texts.pop("saving", None)
    return {} if any(field.hidden and field.name in texts for field in spec.fields) else texts


def _choices_of_model(spec: Command, state: State) -> Texts:
    """What the model was told of the data's layout, which is a fact about the study and is asked only once.

    A default is left out: it may not have been chosen, and the dialog's preset is safer.
    """
    stored = state.estimates.stored if state.estimates else {}
    fields = (field for field in spec.fields if isinstance(field, Choice) and field.when and field.preset)
    chosen = ((field, str(stored.get(field.name))) for field in fields)
    return {field.name: word for field, word in chosen if word in field.choices and word != field.default}


def _timing_of_model(state: State) -> Texts:
    layout = state.estimates.model.row_layout() if state.estimates else RowLayout()
    texts = {"interval": " ".join(layout.interval)}
    if layout.status:
        texts = {"id": layout.subject, "time": layout.time, "status": layout.status}
    names = " ".join(texts.values()).split()
    return dict(texts) if names and all(name in state.data for name in names) else {}
