"""The live log of a fit."""

from engine.session import Session, SessionMonitor


class IterationLog(SessionMonitor):
    """Shows every `every`-th iteration, as a line or a dot; none if it is zero. Call `finish` at the end."""

    def __init__(self, session: Session, every: int = 1, *, dots: bool = False, prefix: str = "") -> None:
        super().__init__(session)
        self._every = every
        self._dots = dots
        self._lead = f"{prefix}iteration" if prefix else "Iteration"
        self._unshown = ""

    def iteration(self, number: int, step: str, log_likelihood: float) -> None:
        self.check()
        if not self._every:
            return
        line = (
            f"{self._lead} {number}: log likelihood = {log_likelihood:.10g}{f' ({step})' if step else ''}\n"
        )
        due = number % self._every == 0
        self._unshown = "\n" + line if self._dots else "" if due else line
        if due:
            self.session.log("." if self._dots else line)

    def finish(self) -> None:
        """Show the last iteration, if it has not been."""
        if self._unshown:
            self.session.log(self._unshown)
        self._unshown = ""
