"""Levels of a categorical covariate that differ only in capitals or spaces, as "Male" and "male" do."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from engine.data.dataset import Dataset
from engine.data.readers.spellings import clashing, merging_commands
from engine.errors import listed
from engine.language.design import Coefficient
from engine.output.result import Note, Remedy, warning


def respelt_level_notes(data: Dataset, coefficients: Iterable[Coefficient]) -> list[Note]:
    labels: dict[str, dict[str, None]] = defaultdict(dict)
    for c in coefficients:
        if len(c.parts) == 1 and c.parts[0].level is not None:
            labels[c.parts[0].variable][c.level_label] = None
    return [_note(data, name, clashes) for name, own in labels.items() if (clashes := clashing(own))]


def _note(data: Dataset, name: str, clashes: list[list[str]]) -> Note:
    pairs = "; ".join(listed([f'"{text}"' for text in spellings]) for spellings in clashes[:5])
    text = f"{name} has spellings that count as different groups: {pairs}. If they mean the same, merge them."
    if not data[name].is_text:
        return warning(text)
    counts = Counter(data[name].values.tolist())
    commands = merging_commands(name, [sorted(own, key=lambda one: -counts[one]) for own in clashes])
    return warning(text, Remedy("Merge the spellings and fit again", "\n".join(commands), rerun={}))
