"""A reader's advice, as the buttons beside its warnings."""

from collections.abc import Iterator, Mapping

from engine.data.readers import Loaded
from engine.data.readers.options import Advice
from engine.language.call import Call
from engine.language.numlist import parse_numlist
from engine.language.scanning import quote
from engine.language.syntax import Texts, Typed, compose_command
from engine.output.result import Note, Remedy, warning
from engine.runtime.registry import find_command

COLUMN_TYPES = ("numericcols", "datecols", "stringcols")
COLUMN_OPTIONS = (*COLUMN_TYPES, "unswapcols")


def reader_warnings(loaded: Loaded, call: Call) -> list[Note]:
    notes = [warning(text, *_remedies(loaded.advice.get(text, ()), loaded, call)) for text in loaded.warnings]
    return [_with_one_for_all(note, notes) for note in notes]


def _with_one_for_all(note: Note, notes: list[Note]) -> Note:
    """The first of several columns that need the same remedy also offers to mend them all."""
    for remedy in (remedy for remedy in note.remedies if not remedy.in_dialog):
        alike = [other for each in notes for other in each.remedies if other.caption == remedy.caption]
        if len(alike) > 1 and alike[0] is remedy:
            for_all = Remedy(
                f"The same in all {len(alike)} columns", "\n".join(one.commands for one in alike)
            )
            return warning(note.text, *note.remedies, for_all)
    return note


def advised(texts: Mapping[str, Typed], advice: Advice, places: tuple[int, ...]) -> Texts:
    """The options with this one too. A column joins those that are named already, and has only one type."""
    changed = dict(texts)
    if advice.option not in COLUMN_OPTIONS:
        return changed | {advice.option: advice.value}
    for option in COLUMN_TYPES if advice.option in COLUMN_TYPES else (advice.option,):
        typed = str(changed.pop(option, ""))
        named = {int(n) for n in (places if typed == "_all" else parse_numlist(typed) if typed else ())}
        named = named | {int(advice.value)} if option == advice.option else named - {int(advice.value)}
        changed |= {option: " ".join(map(str, sorted(named)))} if named else {}
    return changed


def span_text(span: tuple[int, int | None] | None) -> str:
    return "" if span is None else f"{span[0]}:{span[1]}" if span[1] else str(span[0])


def _remedies(advice: tuple[Advice, ...], loaded: Loaded, call: Call) -> Iterator[Remedy]:
    for one in advice:
        if one.commands and one.variable in loaded.data.names:
            yield Remedy(one.caption, one.commands)
        elif one.option == "member":
            line = f"import sas {quote(call['file'].resolve().as_posix())}, member({quote(one.value)})"
            yield Remedy(one.caption, line, in_dialog=True)
        elif one.option and call.get("file"):
            yield Remedy(one.caption, _reopening(one, loaded, call), in_dialog=True)


def _reopening(advice: Advice, loaded: Loaded, call: Call) -> str:
    """The line has no `clear`, so that the dialog asks before edits are lost."""
    found, spec = loaded.detected, call.spec
    texts = {
        name: text for name, text in call.texts.items() if name not in ("clear", "firstrow", "cellrange")
    }
    texts |= {
        "file": quote(call["file"].resolve().as_posix()),
        "varnames": str(found.header or "nonames"),
        "rowrange": span_text(found.rows),
        "colrange": span_text(found.columns),
    }
    if loaded.sheets:
        texts["case"] = found.case or "lower"
    if not texts.keys() & {"varlist", "if", "in"}:  # Only `use` takes these; the others have a preview.
        spec = find_command("import excel" if loaded.sheets else "import delimited")[0].spec
    return compose_command(spec, advised(texts, advice, loaded.places))
