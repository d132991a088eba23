"""The saved fields of the records are the file format, so no change to them may pass unnoticed."""

import inspect

import pytest

from engine.storage.archive import FORMAT_VERSION, MIGRATIONS
from engine.storage.records import RECORDS
from tests.engine.storage.snapshot import (
    LAST_RELEASED_VERSION,
    current_lines,
    defaults_by_record,
    recorded_lines,
)

OLDER_VERSIONS = range(1, FORMAT_VERSION)
# For an older version, the records that a function in MIGRATIONS rewrites. Each needs a test of its own.
MIGRATED_RECORDS: dict[int, set[str]] = {}


def what_to_do():
    steps = [
        "If a record or field is renamed, gone or changed in meaning, convert older files in MIGRATIONS.",
        "Run `python -m tests.engine.storage.snapshot`, and make the format's sample files with study.do.",
    ]
    if FORMAT_VERSION <= LAST_RELEASED_VERSION:
        steps.insert(
            0, f"Format {FORMAT_VERSION} is released: raise FORMAT_VERSION in engine/storage/archive.py."
        )
    return "\n".join([*steps, "See docs/file-format.md."])


def unmigrated_records(version):
    migrated = {name for older, names in MIGRATED_RECORDS.items() if older >= version for name in names}
    records = defaults_by_record(recorded_lines(version))
    assert records, f"Format {version} has no snapshot."
    return {name: fields for name, fields in records.items() if name not in migrated}


def test_the_records_are_those_of_the_current_format():
    recorded, current = set(recorded_lines(FORMAT_VERSION)), set(current_lines())
    changes = [f"{'+' if line in current else '-'} {line}" for line in sorted(recorded ^ current)]
    assert not changes, "\n".join(["The file format has changed:", *changes, what_to_do()])


def test_every_older_version_has_a_migration():
    assert sorted(MIGRATIONS) == list(OLDER_VERSIONS)


@pytest.mark.parametrize("version", OLDER_VERSIONS)
def test_every_older_record_and_field_can_still_be_read(version):
    current = defaults_by_record(current_lines())
    for name, fields in unmigrated_records(version).items():
        assert name in current, f"Files of format {version} hold the record {name}."
        lost = fields.keys() - current[name].keys()
        assert not lost, f"Files of format {version} hold {sorted(lost)} in {name}."


@pytest.mark.parametrize("version", OLDER_VERSIONS)
def test_every_field_added_since_has_a_default(version):
    for name, fields in unmigrated_records(version).items():
        parameters = inspect.signature(RECORDS[name]).parameters.values()
        lacking = {one.name for one in parameters if one.default is one.empty} - fields.keys()
        assert not lacking, (
            f"Files of format {version} lack {sorted(lacking)} in {name}. Give each a default."
        )


@pytest.mark.parametrize("version", OLDER_VERSIONS)
def test_the_defaults_that_older_files_rely_on_stay_the_same(version):
    following, current = map(defaults_by_record, (recorded_lines(version + 1), current_lines()))
    for name, fields in unmigrated_records(version).items():
        for field in following[name].keys() - fields.keys():
            message = f"Files of format {version} lack {field} in {name}, and would change their meaning."
            assert current[name][field] == following[name][field], message
