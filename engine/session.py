"""A session: the data, the estimates and the results, and the one road by which commands change them."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.arrays import Ints, Mask
from engine.base.files import reporting_writes
from engine.base.monitor import Cancelled, Monitor, NotEstimable, monitored_by
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed
from engine.inference.cautions import with_cautions, without_repeated_warnings
from engine.inference.estimates import Estimates
from engine.language.calendar_units import mixed_calendar_note
from engine.language.call import Call, make_call
from engine.language.evaluation import Scope, evaluate_scalar
from engine.language.expression import parse_expression
from engine.language.script import commands_in, expand_macros, waits_for_macros
from engine.language.spec import ANY_MODEL, Command
from engine.output.figure import Figure
from engine.output.painter import Painter
from engine.output.result import Entry, Result
from engine.runtime.known_files import KnownFiles
from engine.runtime.listener import Listener
from engine.runtime.registry import Registered, find_command
from engine.runtime.remedies import with_finished_remedies
from engine.runtime.scope import after_step, macro_text, scope_of
from engine.runtime.state import State
from engine.runtime.study_warnings import with_study_warnings

if TYPE_CHECKING:
    from pandas import DataFrame

DEEPEST_NESTING = 50


class Session:
    """Public: the constructor without arguments, run, evaluate, load_dataframe and to_dataframe."""

    def __init__(self, listener: Listener | None = None, painter: Painter | None = None) -> None:
        self.listener = listener or Listener()
        self.painter = painter
        self.state = State()  # What the running command sees and changes.
        self.committed = self.state  # As of the last command that succeeded; safe to read from any thread.
        self.results: list[Entry] = []
        self.history: list[str] = []  # The commands that succeeded, less those inside do-files.
        self.files = KnownFiles()
        self.monitor: Monitor = SessionMonitor(self)
        self.cancelling = threading.Event()
        self.jump = ""  # "exit", "break" or "continue", until the do-file or loop that it leaves clears it.
        self._logs: list[list[str]] = []  # One for each command that is under way.
        self._nesting = 0
        self._quiet = False

    def run(self, commands: str) -> Entry:
        """Run one command or the lines of a script, and return the last one's record.

        The first error is raised as a UserError. The command that failed changes nothing.
        """
        entry = Entry("", "")
        for _, line in commands_in(commands):
            entry = self.run_line(line)
            if self.jump:
                break
        return entry

    def evaluate(self, expression: str) -> float | str:
        """The value of an expression such as "_b[age]" or "e(ll)"."""
        return evaluate_scalar(parse_expression(expression), self.scope())

    def load_dataframe(self, frame: "DataFrame") -> None:
        from engine.data.dataframes import from_dataframe

        self.data = from_dataframe(frame)
        self.committed = self.state

    def to_dataframe(self) -> "DataFrame":
        from engine.data.dataframes import to_dataframe

        return to_dataframe(self.data)

    @property
    def data(self) -> Dataset:
        return self.state.data

    @data.setter
    def data(self, data: Dataset) -> None:
        state = self.state
        self.update(
            frames={**state.frames, state.frame: data}, changed_frames=state.changed_frames | {state.frame}
        )

    def mark_data_saved(self) -> None:
        self.update(changed_frames=self.state.changed_frames - {self.state.frame})

    def begin_other_work(self, data: Dataset) -> None:
        """Put these data, which have no unsaved changes, in the place of the open ones."""
        main_frame = next(
            (name for name, held in self.state.frames.items() if held.columns), self.state.frame
        )
        self.data = data
        self.mark_data_saved()
        if self.state.frame == main_frame:  # Data in a further frame only join the work.
            self.update(work=object())

    @property
    def estimates(self) -> Estimates:
        if self.state.estimates is None:
            raise UserError("No model has been fitted yet. Fit one first.", Code.NO_ESTIMATES)
        return self.state.estimates

    @estimates.setter
    def estimates(self, estimates: Estimates) -> None:
        self.update(estimates=estimates)

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    def scope(self, group_codes: Ints | None = None) -> Scope:
        return replace(scope_of(self.state), group_codes=group_codes, random=self.random)

    def random(self) -> np.random.Generator:
        """A fresh generator; the sequence of them is fixed by `set seed`."""
        self.update(draws=self.state.draws + 1)
        return np.random.default_rng([self.state.seed, self.state.draws])

    def log(self, text: str) -> None:
        """Show more of the iteration log at once. `text` brings its own line ends."""
        if self._logs and not self._quiet:
            self._logs[-1].append(text)
            self.listener.logged(text)

    @property
    def is_quiet(self) -> bool:
        return self._quiet

    @contextmanager
    def quietly(self, quiet: bool = True) -> Iterator[None]:
        before, self._quiet = self._quiet, quiet
        try:
            yield
        finally:
            self._quiet = before

    def run_line(self, line: str) -> Entry:
        """Run, commit and record one command."""
        shown, outermost = not self._quiet, not self._logs
        self.jump = ""
        if shown:
            self.listener.started(line)
        self._logs.append([])
        entry = Entry(line, "")
        try:
            expanded = self.expand(line)
            result = self.execute(expanded) if expanded.strip() else Result()
            entry = Entry(line, result.title, result.blocks)
            self.history += [line] if outermost and result.in_history else []
            self.committed = self.state
        except BaseException as error:
            self.state = self.committed
            entry = Entry(
                line, "", error=str(error) or type(error).__name__, offer=getattr(error, "offer", "")
            )
            raise
        finally:
            entry = replace(entry, log="".join(self._logs.pop()))
            if outermost:
                self.cancelling.clear()
            if shown:
                entry = self.listener.finishing(entry)
                self.results.append(entry)
                self.listener.finished(entry)
        return entry

    def expand(self, line: str) -> str:
        """Put in the macros. Those in the body of a block wait until its lines run."""
        if waits_for_macros(line):
            return line
        head, line_end, body = line.partition("\n")
        return expand_macros(head, self._macro) + line_end + body

    def _macro(self, name: str) -> str:
        text = macro_text(name, self.state)
        self.state = after_step(name, self.state)
        return text

    def execute(self, line: str, *, within: Mask | None = None, group_codes: Ints | None = None) -> Result:
        """Run a command as part of another, as a prefix does. Nothing is committed or recorded."""
        self._nesting += 1
        try:
            if self._nesting > DEEPEST_NESTING:
                raise UserError("Do-files or prefixes are nested too deeply.", Code.TOO_LARGE)
            self.monitor.check()
            command, call = self.prepare(line, within=within, group_codes=group_codes)
            mixed = mixed_calendar_note(str(call.texts.get("if", "")), self.data)
            with monitored_by(self.monitor), reporting_writes(self.files.note_written):
                result = command.run(self, call)
            blocks = (*filter(None, [mixed]), *with_study_warnings(result.blocks, call))
            result.blocks = with_finished_remedies(blocks, call, self.data)
        except NotEstimable as error:
            raise UserError(str(error), Code.NOT_ESTIMABLE) from None
        except Cancelled:
            raise UserError("Cancelled. The command changed nothing.", Code.CANCELLED) from None
        except MemoryError:
            raise UserError(
                "There is not enough memory for this. Nothing was changed.", Code.TOO_LARGE
            ) from None
        finally:
            self._nesting -= 1
        return self._completed(result, command.spec)

    def prepare(
        self, line: str, *, within: Mask | None = None, group_codes: Ints | None = None
    ) -> tuple[Registered, Call]:
        """Parse and check a line without running it."""
        model = self.state.estimates.command if self.state.estimates else None
        command, text = find_command(line, model)
        spec = command.spec
        if not spec.follows(model):
            raise _wrong_model(spec, self.estimates.command)
        if spec.needs_data and not self.data.columns and not (spec.replays and model == spec.name):
            raise UserError("There are no data. Open a file or an example first.", Code.NO_ROWS, offer="use")
        return command, make_call(spec, line.strip(), text, self.scope(group_codes), within)

    def _completed(self, result: Result, spec: Command) -> Result:
        result.title = result.title or spec.title
        if spec.after and self.state.estimates:
            result.blocks = with_cautions(result.blocks, self.estimates.cautions)
        result.blocks = without_repeated_warnings(result.blocks)
        if result.returned is not None:
            self.update(returned=result.returned)
        if figures := [block for block in result.blocks if isinstance(block, Figure)]:
            self.update(graph=figures[-1])
        return result


class SessionMonitor(Monitor):
    """Passes on progress, and stops the work once Cancel is pressed."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        self.check()

    def progress(self, done: int, total: int) -> None:
        self.check()
        self.session.listener.progressed(done, total)

    def check(self) -> None:
        if self.session.cancelling.is_set():
            raise Cancelled


def _wrong_model(spec: Command, model: str) -> UserError:
    needed = "a model" if spec.after == ANY_MODEL else listed(spec.after, "or")
    return UserError(f"{spec.name} is used after {needed}, and the last model is {model}.", Code.WRONG_MODEL)
