import re
from dataclasses import replace

import numpy as np

from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.errors import Code, UserError, listed
from engine.language.binding import Nested
from engine.language.call import Call
from engine.language.fields import Flag, Raw
from engine.language.scanning import partition
from engine.language.spec import Command
from engine.language.syntax import split_command
from engine.language.varlist import expand_varlist
from engine.output.figure import Figure
from engine.output.result import Block, Note, Result
from engine.output.table import Facts, Table
from engine.runtime.registry import find_command
from engine.scripts import without_colon
from engine.session import Session

MOST_REPEATS = 10_000
OPTIONS = Nested(
    "options", "Options", options=[Flag("sort", "Sort first"), Flag("rc0", "Go on after a group fails")]
).scoped("by")

SPEC = Command(
    "by",
    title="Repeat for each group",
    summary="Runs a command separately for each group of rows.",
    aliases=("bysort", "bys", "byso", "bysor"),
    arguments=[Raw("command", "varlist [(varlist)] [, sort rc0]: command", required=True)],
    raw=True,
    help="`by` needs data that are sorted by the groups; `bysort`, or the option sort, sorts them first. "
    "Variables in parentheses order the rows within each group. `_n`, `_N` and subscripts count within the "
    "group. Missing values make a group of their own.\n\nThe stored results are those of the last group. "
    "With the option rc0, a group that fails is reported and the others go on.",
    examples=[
        "example biomarker, clear",
        "bysort id (time): generate visit = _n",
        "bysort treat: summarize age if visit == 1",
    ],
)


def run(session: Session, call: Call) -> Result:
    prefix, command = partition(call["command"], ":")
    variables, typed_options = partition(prefix, ",")
    found = re.fullmatch(r"([^()]+)(?:\(([^()]+)\))?", variables)
    if not found or not command:
        raise UserError("Write the groups, a colon and the command, as in bysort treat: summarize age.")
    options = OPTIONS.split(typed_options or "")
    names = expand_varlist(found[1], session.data)
    order = names + expand_varlist(found[2] or "", session.data)
    if not is_sorted(session.data, order):
        if "sort" not in options and not call.line.startswith("bys"):
            raise UserError(f"The data are not sorted by {listed(order)}. Use bysort.", Code.NOT_SORTED)
        session.data = session.data.sorted(order)
    return _for_groups(session, command, group_by(session.data, names), "rc0" in options)


def is_sorted(data: Dataset, names: tuple[str, ...]) -> bool:
    tied = np.ones(max(len(data) - 1, 0), bool)
    for name in names:
        key = data[name].sort_key()
        if (tied & (key[1:] < key[:-1])).any():
            return False
        tied &= key[1:] == key[:-1]
    return True


def _for_groups(session: Session, command: str, groups: Groups, go_on: bool) -> Result:
    estimates = session.state.estimates
    found, text = find_command(command, estimates.command if estimates else None)
    spec = found.spec
    if spec.name == "quietly" and not text.lstrip(": ").startswith("qui"):
        with session.quietly():
            _for_groups(session, without_colon(text), groups, go_on)
        return Result()
    if not spec.by:
        raise UserError(f"{spec.name} cannot be run by groups.")
    if "in" in split_command(spec, text):
        raise UserError("in cannot be used with by. Use if, with _n for a row's place in its group.")
    if spec.by == "within":
        return session.execute(command, group_codes=groups.codes)
    if len(groups) > MOST_REPEATS:
        raise UserError(f"There are {len(groups):,} groups; the limit is {MOST_REPEATS:,}.", Code.TOO_LARGE)
    return _repeated(session, command, groups, go_on, spec.title)


def _repeated(session: Session, command: str, groups: Groups, go_on: bool, title: str) -> Result:
    session.prepare(command, group_codes=groups.codes)  # A slip in typing is no fault of the first group.
    blocks: list[Block] = []
    failures = []
    for group in range(len(groups)):
        session.monitor.progress(group, len(groups))
        label, before = groups.label(session.data, group), session.state
        try:
            result = session.execute(command, within=groups.codes == group, group_codes=groups.codes)
            blocks += _headed(result.blocks, label)
        except UserError as error:
            if error.code == Code.CANCELLED:
                raise
            failures.append(
                UserError(f"For {label}: {error}", error.code, field=error.field, offer=error.offer)
            )
            if len(failures) == len(groups) or not (go_on or error.code == Code.NO_ROWS):
                raise failures[-1] from None
            session.state = before
            blocks.append(Note(str(failures[-1]), "warning"))
    return Result(*blocks, title=f"{title}, by {listed(groups.names)}")


def _headed(blocks: tuple[Block, ...], label: str) -> list[Block]:
    """The blocks with their group's name, so that each has it when it is copied or exported alone."""

    def headed(block: Block) -> Block:
        if isinstance(block, Table | Facts | Figure):
            return replace(block, title=f"{block.title} ({label})" if block.title else label)
        if isinstance(block, Note):  # A remedy knows nothing of the groups, so it is not offered.
            return Note(f"{label}: {block.text}", block.kind)
        return block

    return [headed(block) for block in blocks]
