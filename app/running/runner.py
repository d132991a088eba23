"""Runs work off the GUI thread, one job at a time, in the order given."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, QRunnable, Qt, QThreadPool, QTimer, Signal

# Secondary threads get half a megabyte on macOS, which is too little for LLVM and OpenBLAS.
STACK_BYTES = 32 * 1024 * 1024


@dataclass(frozen=True, eq=False)
class Job:
    work: Callable[[], object]  # On the worker thread.
    done: Callable[[BaseException | None], None]  # On the GUI thread, with what `work` raised.
    lasting: bool = False  # It still runs when the jobs that wait are dropped.


@dataclass(frozen=True, eq=False)
class Turn:
    """A call on the GUI thread, between two jobs. What it submits goes before all that waits."""

    call: Callable[[], object]
    lasting: bool = False


class _Task(QRunnable):
    def __init__(self, job: Job, ended: Callable[[], None]) -> None:
        super().__init__()
        self.setAutoDelete(False)  # Or the pool thread would destroy it.
        self.job = job
        self.error: BaseException | None = None
        self._ended = ended

    def run(self) -> None:
        try:
            self.job.work()
        except BaseException as error:
            self.error = error
        self._ended()


class Runner(QObject):
    busy_changed = Signal(bool)
    _ended = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(1)
        self._pool.setExpiryTimeout(-1)
        self._pool.setStackSize(STACK_BYTES)
        self._queue: deque[Job | Turn] = deque()
        self._submitted_in_turn: int | None = None  # During a turn: how many jobs it has submitted.
        self._was_busy = False
        self._task: _Task | None = None
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._task is not None or bool(self._queue)

    @property
    def waiting(self) -> int:
        return len(self._queue)

    @property
    def running(self) -> Job | None:
        return self._task.job if self._task else None

    @property
    def only_lasting_jobs(self) -> bool:
        return all(job.lasting for job in (self.running, *self._queue) if isinstance(job, Job))

    def submit(self, job: Job | Turn) -> None:
        """Queue a job. A turn is taken at once if nothing comes before it."""
        is_first = not self.busy if self._submitted_in_turn is None else not self._submitted_in_turn
        if isinstance(job, Turn) and is_first:
            job.call()
            return
        if self._submitted_in_turn is None:
            self._queue.append(job)
        else:
            self._queue.insert(self._submitted_in_turn, job)
            self._submitted_in_turn += 1
        self._start_next()

    def drop_waiting(self, reason: BaseException) -> None:
        dropped = [job for job in self._queue if not job.lasting]
        self._queue = deque(job for job in self._queue if job.lasting)
        for job in dropped:
            if isinstance(job, Job):
                job.done(reason)
        self._start_next()

    def shut_down(self) -> None:
        """Wait for the job in hand, and tell nobody of its end."""
        self._queue.clear()
        self._pool.waitForDone()
        self._task, self._was_busy = None, False

    def _start_next(self) -> None:
        if self._was_busy != self.busy:
            self._was_busy = self.busy
            self.busy_changed.emit(self.busy)
        if self._task or self._submitted_in_turn is not None or not self._queue:
            return
        if isinstance(job := self._queue[0], Turn):
            QTimer.singleShot(0, self, self._take_turn)  # From the event loop, since it may ask a question.
        else:
            self._queue.popleft()
            self._task = _Task(job, self._ended.emit)
            self._pool.start(self._task)

    def _take_turn(self) -> None:
        if self._task or self._submitted_in_turn is not None or not self._queue:
            return
        if isinstance(turn := self._queue[0], Turn):
            self._queue.popleft()
            self._submitted_in_turn = 0
            try:
                self._start_next()
                turn.call()
            finally:
                self._submitted_in_turn = None
                self._start_next()

    def _finish(self) -> None:
        if (task := self._task) is None:
            return
        self._pool.waitForDone()  # The task must outlive its own last line.
        try:
            task.job.done(task.error)
        finally:
            self._task = None
            self._start_next()
