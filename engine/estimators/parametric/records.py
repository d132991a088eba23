"""The classes of a parametric model that are saved, by their names in a file."""

RECORDS: dict[str, type] = {}
