"""Whose visit each row is, where IDs are written once or spelled in several ways."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.times.visits.corrections import Correction, VisitWarning


@dataclass(frozen=True, eq=False)
class SubjectIds:
    """The subject of every row of the data, whether the row is chosen or not."""

    codes: Ints  # In the order of the IDs; -1 if the row has none.
    top_rows: Ints  # The first row of the row's subject.
    is_filled: bool  # IDs were carried down to the rows below them.
    spellings: list[list[int]]  # The first rows of IDs that differ only in capitals or spaces.

    def is_on_first_rows_only(self, column: Column) -> bool:
        """Whether the variable has values only on each subject's first row, as REDCap exports them."""
        return bool((column.missing() | (self.top_rows == np.arange(len(self.codes)))).all())


def subject_ids(data: Dataset, name: str, *, fills: bool = True, joins: bool = True) -> SubjectIds:
    column, groups = data[name], group_by(data, [name])
    keys, without_id = np.arange(len(groups)), column.missing()
    spellings = defaultdict(list)
    if column.is_text:
        for group, text in enumerate(column.values[groups.first_rows].tolist()):
            spellings["".join(text.casefold().split())].append(group)
        without_id = np.isin(groups.codes, spellings.pop("", []))
    alike = [members for members in spellings.values() if len(members) > 1]
    for members in alike if joins else ():
        keys[members] = members[0]
    codes = np.where(without_id, -1, keys[groups.codes])
    if is_filled := fills and _is_written_once(codes):
        codes = codes[np.maximum.accumulate(np.where(without_id, 0, np.arange(len(codes))))]
    top_rows = np.full(len(groups) + 1, len(codes))
    np.minimum.at(top_rows, codes, np.arange(len(codes)))
    return SubjectIds(codes, top_rows[codes], is_filled, [groups.first_rows[m].tolist() for m in alike])


def _is_written_once(codes: Ints) -> bool:
    """Whether each ID is written once, above its subject's other rows.

    A sort gathers the empty cells at one end, and then nothing says whose they are.
    """
    named = codes >= 0
    if named.all() or not named[0]:
        return False
    followed = np.count_nonzero(named[:-1] & ~named[1:])
    is_sorted = followed == 1 and not named[-1]
    written = codes[named]
    ids, runs = len(np.unique(written)), 1 + np.count_nonzero(np.diff(written))
    return bool(not is_sorted and runs == ids and len(written) <= 1.25 * ids and 4 * followed >= ids)


def missing_id_error(name: str, rows: Ints) -> UserError:
    message = f"{name} is empty in {name_rows(rows)}. Fill in whose visits those are."
    return UserError(message, Code.BAD_DATA, field="id")


def filling_warning(data: Dataset, name: str, rows: Ints, subject: Ints, time: Floats) -> VisitWarning:
    """The warning that IDs were carried down. Where time starts again, a subject's ID may be missing."""
    without_id = data[name].missing()[rows]
    dated = np.flatnonzero(~np.isnan(time))
    backwards = dated[1:][(np.diff(time[dated]) < 0) & (np.diff(subject[dated]) == 0) & without_id[dated[1:]]]
    if 3 * len(np.unique(subject[backwards])) > subject.max() + 1:
        raise missing_id_error(name, rows[without_id])
    text = (
        f"{name} is written only on each subject's first row. Each row below it was taken to be that "
        "subject's, which is right only while the rows keep their order: fill the IDs in before you sort."
    )
    if len(backwards):
        text += f" Time goes back in {name_rows(rows[backwards])}: check that no ID is missing there."
    is_empty = f'trim({name}) == ""' if data[name].is_text else f"missing({name})"
    return VisitWarning(
        text, (Correction("Fill the IDs in", (f"replace {name} = {name}[_n-1] if {is_empty}",)),)
    )


def spellings_clash(data: Dataset, name: str, rows: Ints, subject: Ints, entry: Floats, time: Floats) -> bool:
    """Whether some IDs that look alike must be two people: they have two entries, or visits at one time."""
    spelling = group_by(data, [name], rows).codes
    named = ~data[name].missing()[rows]
    entries = named & ~np.isnan(entry)
    spelled_entries = np.unique(np.column_stack([subject, spelling, entry])[entries], axis=0)
    steps = np.diff(spelled_entries, axis=0)
    visits = np.unique(np.column_stack([subject, time, spelling])[named & ~np.isnan(time)], axis=0)
    has_two_entries = ((steps[:, 0] == 0) & (steps[:, 1] != 0) & (steps[:, 2] != 0)).any()
    return bool(has_two_entries or (np.diff(visits[:, :2], axis=0) == 0).all(axis=1).any())


def spelling_warnings(
    data: Dataset, name: str, ids: SubjectIds, chosen: Ints, *, joined: bool
) -> list[VisitWarning]:
    used = set(ids.codes[chosen].tolist()) if ids.spellings else set()
    alike = [rows for rows in ids.spellings if used & set(ids.codes[rows].tolist())]
    if not alike:
        return []
    examples = [" and ".join(f'"{data[name].values[row]}"' for row in rows) for rows in alike[:3]]
    more = ", among others" if len(alike) > 3 else ""
    rows = np.array([row for rows in alike for row in rows[1:]])
    found = f"Some IDs in {name} differ only in capitals or spaces: {'; '.join(examples)}{more}"
    new = data.unused_name("subject")
    if joined:
        advice = "Each such set was taken as one subject. If they are different people, number them with "
        advice += f"egen {new} = group({name}), and use that as the ID."
        caption, value = "They are different people", f"group({name})"
    else:
        value = f'upper(subinstr({name}, " ", "", .))'
        advice = "They were kept apart, since some have two entries, or visits at the same time. If they are "
        advice += f"one person, generate {new} = {value}, and use that as the ID."
        caption = "They are the same people"
    commands = (f"capture drop {new}", f"{'egen' if joined else 'generate'} {new} = {value}")
    return [
        VisitWarning(f"{found} ({name_rows(rows)}). {advice}", (Correction(caption, commands, {"id": new}),))
    ]
