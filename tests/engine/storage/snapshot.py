"""The records, fields and defaults of each format version. Record those of an unreleased version with:

python -m tests.engine.storage.snapshot
"""

import sys
from dataclasses import MISSING, is_dataclass
from pathlib import Path

from engine.storage.archive import FORMAT_VERSION
from engine.storage.encoding import saved_fields
from engine.storage.records import RECORDS

LAST_RELEASED_VERSION = 1


def snapshot_path(version):
    return Path(__file__).with_name(f"format-{version}.fields.txt")


def current_lines():
    """A line for each record, then `record: field` or `record: field = default` for each of its fields."""
    lines = []
    for name, kind in sorted(RECORDS.items()):
        lines += [
            name,
            *sorted(f"{name}: {field.name}{_default_text(field)}" for field in saved_fields(kind)),
        ]
    return lines


def recorded_lines(version):
    path = snapshot_path(version)
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


def defaults_by_record(lines):
    """For each record, its fields with the text of their defaults, or "" for none."""
    records = {}
    for line in lines:
        name, _, entry = line.partition(": ")
        field, _, default = entry.partition(" = ")
        records.setdefault(name, {}).update({field: default} if field else {})
    return records


def _default_text(field):
    if field.default_factory is MISSING:
        return "" if field.default is MISSING else f" = {_value_text(field.default)}"
    first, second = (_value_text(field.default_factory()) for _ in range(2))
    return f" = {first if first == second else 'a new value each time'}"


def _value_text(value):
    """A record is shown by its name in files, since its class may be renamed, and without its defaults."""
    if not is_dataclass(value):
        return repr(value)
    name = next(name for name, kind in RECORDS.items() if kind is type(value))
    texts = {field: _value_text(getattr(value, field.name)) for field in saved_fields(type(value))}
    given = (f"{field.name}={text}" for field, text in texts.items() if f" = {text}" != _default_text(field))
    return f"{name}({', '.join(sorted(given))})"


def record():
    if FORMAT_VERSION <= LAST_RELEASED_VERSION:
        sys.exit(f"Format {FORMAT_VERSION} is released. Raise FORMAT_VERSION first.")
    snapshot_path(FORMAT_VERSION).write_text(
        "\n".join(current_lines()) + "\n", encoding="utf-8", newline="\n"
    )


if __name__ == "__main__":
    record()
