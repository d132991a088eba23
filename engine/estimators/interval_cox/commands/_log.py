"""The live log of stintcox and stmgintcox."""

from collections.abc import Sequence

from engine.base.monitor import Monitor
from engine.errors import UserError
from engine.estimation.iteration_log import IterationLog
from engine.language.binding import Arguments
from engine.session import Session, SessionMonitor

PLAIN_EM_EVERY = 100


class IntervalLog:
    def __init__(self, session: Session, call: Arguments) -> None:
        self._session = session
        self.monitor: Monitor = session.monitor
        usual = PLAIN_EM_EVERY if call["technique"] == "em" else 1
        self._every, self._dots, self._variance_every = _frequencies(call, usual)
        self._open: list[IterationLog] = []
        self._in_variance = False

    def stage(self, title: str, events: Sequence[str]) -> list[Monitor]:
        if self._every:
            pace = f" (showing every {self._every} iterations)" if self._every > 1 else ""
            self._session.log(f"Fitting {title}{pace}:\n")
        self._open = [
            IterationLog(self._session, self._every, dots=self._dots, prefix=f"{event}, " if event else "")
            for event in events
        ]
        return list(self._open)

    def variance(self) -> Monitor:
        self._in_variance = bool(self._variance_every)
        if self._in_variance:
            self._session.log("Computing standard errors: ")
        return _VarianceDots(self._session, self._variance_every)

    def finish(self) -> None:
        for log in self._open:
            log.finish()
        if self._in_variance:
            self._session.log("done\n")
        self._open, self._in_variance = [], False


class _VarianceDots(SessionMonitor):
    def __init__(self, session: Session, every: int) -> None:
        super().__init__(session)
        self._every = every

    def progress(self, done: int, total: int) -> None:
        super().progress(done, total)
        if self._every and done % self._every == 0:
            self.session.log(". " if done == total else ".")


def _frequencies(call: Arguments, usual: int) -> tuple[int, bool, int]:
    """How often iterations are shown, whether as dots, and how often a variance step is."""
    if call["logging"]:
        return {"log": (usual, False, 1), "nolog": (0, False, 0), "dots": (usual, True, 1)}[call["logging"]]
    if call["emlog"] and call["emdots"]:
        raise UserError("The options emlog() and emdots() exclude each other.", field="emdots")
    vce = call["vce"]
    variance = 0 if call["novcedots"] or vce["nodots"] else call["vcedots"] or vce["dots"] or 1
    if call["emdots"]:
        return call["emdots"], True, variance
    return 0 if call["noemlog"] else call["emlog"] or usual, False, variance
