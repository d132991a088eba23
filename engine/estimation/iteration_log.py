"""The live log of a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.base.monitor import Monitor


@dataclass(frozen=True)
class Pace:
    """How often the log shows an iteration, and a step of the standard errors. Zero is never."""

    iterations: int = 0
    dots: bool = False  # A dot stands for the iteration's line.
    variance_steps: int = 0


SILENT_PACE = Pace()


class FitLog:
    """With only a monitor it shows nothing, not even progress, and just lets Cancel act."""

    def __init__(
        self, monitor: Monitor, write: Callable[[str], None] | None = None, pace: Pace = SILENT_PACE
    ) -> None:
        self.monitor = monitor
        self.pace = pace
        self.shows_progress = write is not None
        self.write = write or (lambda text: None)
        self._stages: list[_Iterations] = []
        self._in_variance = False

    def stage(self, title: str = "", outcomes: Sequence[str] = ("",)) -> list[Monitor]:
        """A search for a maximum begins. Each of its outcomes gets a monitor, and may run on any thread."""
        self.finish()
        if title and (every := self.pace.iterations):
            self.write(f"Fitting {title}{f' (showing every {every} iterations)' if every > 1 else ''}:\n")
        self._stages = [_Iterations(self, outcome) for outcome in outcomes]
        return list(self._stages)

    def variance(self) -> Monitor:
        """Standard errors that take a while begin."""
        self.finish()
        self._in_variance = bool(self.pace.variance_steps)
        if self._in_variance:
            self.write("Computing standard errors: ")
        return _VarianceSteps(self)

    def finish(self) -> None:
        """Show the last iterations, if they have not been shown."""
        ending = "".join(stage.unshown for stage in self._stages) + ("done\n" if self._in_variance else "")
        if ending:
            self.write(ending)
        self._stages, self._in_variance = [], False


class _Part(Monitor):
    def __init__(self, log: FitLog) -> None:
        self.log = log

    def check(self) -> None:
        self.log.monitor.check()

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        self.check()

    def progress(self, done: int, total: int) -> None:
        self.check()
        if self.log.shows_progress:
            self.log.monitor.progress(done, total)


class _Iterations(_Part):
    def __init__(self, log: FitLog, outcome: str) -> None:
        super().__init__(log)
        self._lead = f"{outcome}, iteration" if outcome else "Iteration"
        self.unshown = ""

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        self.check()
        pace = self.log.pace
        if not pace.iterations:
            return
        line = (
            f"{self._lead} {number}: log likelihood = {log_likelihood:.10g}{f' ({step})' if step else ''}\n"
        )
        due = number % pace.iterations == 0
        self.unshown = "\n" + line if pace.dots else "" if due else line
        if due:
            self.log.write("." if pace.dots else line)


class _VarianceSteps(_Part):
    def progress(self, done: int, total: int) -> None:
        super().progress(done, total)
        if (every := self.log.pace.variance_steps) and done % every == 0:
            self.log.write(". " if done == total else ".")
