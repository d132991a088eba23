"""Why a step is refused, and what Results and History say of one that failed."""

from dataclasses import replace

import numpy as np

from engine.errors import Code, UserError
from engine.output.result import Entry
from engine.runtime.state import State

UNEXPECTED = "Something went wrong inside Intervale. This command changed nothing, and you can go on working."


def check_same_rows(meant: State, now: State) -> None:
    if (now.work, now.frame, now.data.lineage) != (meant.work, meant.frame, meant.data.lineage):
        raise UserError("Other data were opened while this change was waiting, so it was not made.")
    if not np.array_equal(now.data.row_ids[: len(meant.data)], meant.data.row_ids):
        raise UserError("The rows moved while this change was waiting, so it was not made.")


def report(raised: BaseException, label: str, results: list[Entry], first: int, shown: bool) -> UserError:
    """Make sure that the step's results, from `first` on, tell of the error, and in plain words."""
    error = raised if isinstance(raised, UserError) else UserError(UNEXPECTED, Code.UNEXPECTED)
    failed = [place for place in range(first, len(results)) if results[place].error]
    if shown and not failed:
        results.append(Entry(label, "", error=str(error), offer=error.offer))
    if error is not raised:
        for place in failed:
            results[place] = replace(results[place], error=UNEXPECTED)
    return error


def history_line_of_failure(line: str, error: UserError) -> str:
    if error.code == Code.CANCELLED:
        return f"* Cancelled part of the way through: {line.splitlines()[0]}"
    return f"capture noisily {line}"
