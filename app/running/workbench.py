"""The session as the window drives it. Panes paint what is here, and change it only by running commands."""

import traceback
from collections.abc import Callable, Sequence

from numba.core import event
from PySide6.QtCore import QObject, QTimer, Signal

from app.catalogue import changes_no_work, name_of
from app.running.activity import Activity, CompileWatcher
from app.running.graph_edits import replace_figure
from app.running.runner import Job, Runner, Turn
from app.running.scripts import commented_commands
from app.running.step_errors import check_same_rows, history_line_of_failure, report
from app.running.undo import Snapshot, UndoStack
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.language.script import commands_in
from engine.language.spec import Command
from engine.output.figure import Figure
from engine.output.result import Entry, Note
from engine.runtime.state import State
from engine.session import Session

Done = Callable[[UserError | None], None]

REFRESH_MS = 80
GRAPH_EDIT = "Edit the graph"


class Workbench(QObject):
    """The session with its queue and its undo. It is also the dialogs' DialogHost."""

    state_changed = Signal()
    results_changed = Signal()
    history_changed = Signal()
    published = Signal()  # Once, after any of those three.
    ticked = Signal()  # While a job runs: time to look at `activity`.
    step_ended = Signal(list)  # With the entries that it added.
    typing_must_end = Signal()  # A cell that is being typed in is then entered.
    replacing_data = Signal(object)  # With what to call once no unsaved data would be lost.
    help_requested = Signal(object)
    failed_unexpectedly = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.activity = Activity()
        self.session = Session(self.activity)
        self.session.files.guards_other_versions = True
        self.runner = Runner(self)
        self.steps = UndoStack()
        self.snapshot = Snapshot.of(self.session)
        self._watcher = CompileWatcher(self.activity, self.session.cancelling)
        self.cancelling = False  # The session forgets a Cancel after each command; a step may have more.
        self.refused_edits = 0
        self.check_lone_command: Callable[[str], None] = lambda line: None  # It may raise a UserError.
        self._clock = QTimer(self, interval=REFRESH_MS)
        self._clock.timeout.connect(self._tick)
        self.runner.busy_changed.connect(self._run_clock_if_busy)

    @property
    def state(self) -> State:
        return self.snapshot.state

    @property
    def results(self) -> tuple[Entry, ...]:
        return self.snapshot.results

    @property
    def history(self) -> tuple[str, ...]:
        return self.snapshot.history

    @property
    def busy(self) -> bool:
        return self.runner.busy

    @property
    def is_running_commands(self) -> bool:
        """Whether more is under way than edits and saves."""
        return not self.runner.only_lasting_jobs

    def is_unsaved(self, data: Dataset) -> bool:
        return bool(data.columns and self.session.files.unsaved([data]))

    def finish_typing(self) -> None:
        self.typing_must_end.emit()

    def in_turn(self, call: Callable[[], object], *, lasting: bool = False) -> None:
        """Call it once all that is queued has ended. What it submits runs before anything queued later."""
        self.runner.submit(Turn(call, lasting))

    def submit(self, line: str, done: Done | None = None, *, lasting: bool = False) -> None:
        """Run a command, or the lines of a script up to the first error."""
        first, _, rest = line.strip().partition("\n")
        label = f"Run from {first}" if rest else first

        def work() -> None:
            if not rest:
                self.check_lone_command(first)
            self.run_script(line)

        self.perform(label, work, done, lasting=lasting)

    def run_with_comments(self, label: str, script: str, done: Done | None = None) -> None:
        """Run a script with its comments shown among the results."""

        def work() -> None:
            for comment, command in commented_commands(script):
                if comment:
                    self.session.results.append(Entry("", "", (Note(comment),)))
                self.run_line(command)

        self.perform(label, work, done)

    def edit(
        self, label: str, commands: Callable[[], Sequence[str]], done: Done, seen: State | None = None
    ) -> None:
        """Run all of these commands or none. They go to History but not to Results.

        They are written for the data in `seen`, by default those on screen, and are refused on any others.
        """
        meant = seen or self.state

        def work() -> None:
            before = Snapshot.of(self.session)
            check_same_rows(meant, self.session.state)
            try:
                with self.session.quietly():
                    for line in commands():
                        self.run_line(line)
            except BaseException:
                before.restore(self.session)
                raise

        def ended(error: UserError | None) -> None:
            self.refused_edits += bool(error)
            done(error)

        self.perform(label, work, ended, shown=False, lasting=True)

    def perform(
        self,
        label: str,
        work: Callable[[], object],
        done: Done | None = None,
        *,
        shown: bool = True,
        lasting: bool = False,
    ) -> None:
        """Queue one step of undo. `work` has the session to itself, on the worker thread.

        A `lasting` step, such as an edit or a save, is not dropped when the command before it is cancelled.
        """
        before: list[Snapshot] = []

        def step() -> None:
            before.append(Snapshot.of(self.session))
            self.activity.reset(label)
            with event.install_listener("numba:compile", self._watcher):
                work()

        def ended(raised: BaseException | None) -> None:
            error = self._end_step(label, before[0], raised, shown) if before else raised
            if done:
                done(error if isinstance(error, UserError) else None)

        self.runner.submit(Job(step, ended, lasting))

    def run_script(self, script: str, reached: Callable[[int], object] = lambda number: None) -> None:
        """Run a script in a step's `work`. As under do, one that stops short restores what it preserved."""
        preserved = self.session.state.preserved
        try:
            for number, line in list(commands_in(script)):
                reached(number)
                if not self.run_line(line):
                    break
        except BaseException:
            if self.session.state.preserved and self.session.state.preserved is not preserved:
                self.cancelling = False
                self.session.cancelling.clear()
                self.session.run_line("restore")
            raise

    def run_line(self, line: str) -> bool:
        """Run a line in a step's `work`. Returns whether the script may go on."""
        if self.cancelling:
            self.session.cancelling.set()
        before = self.session.committed
        try:
            self.session.run_line(line)
        except UserError as error:
            if self.session.committed is not before:  # A do-file or a loop, whose earlier commands stand.
                self.session.history.append(history_line_of_failure(line, error))
            raise
        return not self.session.jump

    def before_replacing_data(self, go_on: Callable[[], object]) -> None:
        self.replacing_data.emit(go_on)

    def show_help(self, spec: Command) -> None:
        self.help_requested.emit(spec)

    def cancel(self) -> None:
        """Stop what is running, and drop the commands that wait."""
        if self.runner.running:
            self.cancelling = True
            self.session.cancelling.set()
        self._drop_waiting()

    def stop_commands(self) -> None:
        """Like Cancel, but an edit or a save that is under way is finished."""
        if self.runner.running and self.runner.running.lasting:
            self._drop_waiting()
        else:
            self.cancel()

    def undo(self) -> None:
        if not self.busy:
            self.steps.undo(self.session)
            self._mark_unsaved_frames()

    def redo(self) -> None:
        if not self.busy:
            self.steps.redo(self.session)
            self._mark_unsaved_frames()

    def forget_steps(self) -> None:
        self.steps = UndoStack()

    def remove_results(self, entries: Sequence[Entry]) -> None:
        def work() -> None:
            gone = set(entries)
            self.session.results[:] = [entry for entry in self.session.results if entry not in gone]

        self.perform("Remove results" if len(entries) > 1 else "Remove result", work)

    def choose_figure(self, figure: Figure) -> None:
        """Make this the graph that graph export writes."""
        if not self.runner.running:
            self.session.update(graph=figure)
            self.session.committed = self.session.state
        self.publish()

    def edit_figure(self, figure: Figure, edited: Figure) -> bool:
        """Put the edited graph in the other's place. Returns whether History could follow."""
        before = Snapshot.of(self.session)
        is_in_history = replace_figure(self.session, figure, edited)
        # Each key gives an edit, and a run of them is one step.
        continues = not self.steps.future and self.steps.past and self.steps.past[-1][0] == GRAPH_EDIT
        if not self.runner.running and not continues:
            self.steps.record(GRAPH_EDIT, before, self.session.committed)
        self.choose_figure(edited)
        return is_in_history

    def publish(self) -> None:
        """Bring the window up to date with the session, however that came to change."""
        old, new = self.snapshot, Snapshot.of(self.session)
        if (new.state, new.results, new.history) == (old.state, old.results, old.history):
            return
        self.snapshot = new
        if new.state is not old.state:
            self.state_changed.emit()
        if new.results != old.results:
            self.results_changed.emit()
        if new.history != old.history:
            self.history_changed.emit()
        self.published.emit()

    def shut_down(self) -> None:
        self.cancelling = True
        self.session.cancelling.set()
        self._clock.stop()
        self.runner.shut_down()

    def _drop_waiting(self) -> None:
        self.runner.drop_waiting(UserError("Cancelled before it started.", Code.CANCELLED))

    def _mark_unsaved_frames(self) -> None:
        """Mark data that Undo brings back but were saved over since, or use would drop them unasked."""
        state = self.session.state
        unsaved = {name for name, data in state.frames.items() if self.is_unsaved(data)}
        if not unsaved <= state.changed_frames:
            self.session.update(changed_frames=state.changed_frames | unsaved)
            self.session.committed = self.session.state
        self.publish()

    def _end_step(
        self, label: str, before: Snapshot, raised: BaseException | None, shown: bool
    ) -> UserError | None:
        self.cancelling = self.activity.compiling = False
        self.session.cancelling.clear()
        error = report(raised, label, self.session.results, len(before.results), shown) if raised else None
        if raised and raised is not error:
            self.failed_unexpectedly.emit(f". {label}\n{''.join(traceback.format_exception(raised))}")
        now = Snapshot.of(self.session)
        has_changed = now.state is not before.state or now.history != before.history
        if (has_changed or (shown and not error)) and not changes_no_work(label):
            self.steps.record(label, before, now.state)
        self.publish()
        earlier = set(before.results)
        added = [entry for entry in self.results if entry not in earlier]
        is_project = bool(added) and name_of(added[-1].command) == "project open"
        self.step_ended.emit(added[-1:] if is_project else added)
        return error

    def _run_clock_if_busy(self, busy: bool) -> None:
        if busy:
            self._clock.start()
        else:
            self._clock.stop()

    def _tick(self) -> None:
        self.publish()
        self.ticked.emit()
