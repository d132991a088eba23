"""The one handler of model commands: a new fit or a replay, with its log, cautions and table."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from engine.estimation.display_options import REPLAY_OPTIONS, table_style
from engine.estimation.estimator import Estimator
from engine.estimation.fitting import fit_problem
from engine.estimation.iteration_log import FitLog, Pace
from engine.estimation.report import report_blocks
from engine.inference.cautions import keeping_warnings
from engine.inference.estimates import Estimates
from engine.inference.request import Request
from engine.language.call import Call
from engine.output.result import Note, Remedy, Result
from engine.session import Session


@dataclass(frozen=True)
class Runner(ABC):
    """A model command's `run` is one of these. A subclass reads the command's own options."""

    estimator: Estimator
    replay_options: ClassVar[frozenset[str]] = REPLAY_OPTIONS
    output_options: ClassVar[tuple[str, ...]] = ()  # They make variables or files, which a rerun must not.

    @abstractmethod
    def request(self, session: Session, call: Call) -> Request:
        """Also given a call with no covariates, unless that replays the last fit."""

    def pace(self, call: Call) -> Pace:
        return Pace(iterations=0 if call["nolog"] else 1)

    def shows_ratios(self, call: Call, estimates: Estimates) -> bool:
        return not call["nohr"]

    def after_fit(self, session: Session, call: Call) -> Sequence[Note]:
        """What a new fit does besides, once it is the current model. Warnings join its cautions."""
        return ()

    def replayed(self, session: Session, call: Call, log: FitLog) -> tuple[Estimates, Sequence[Note]]:
        return session.estimates, ()

    def before_showing(self, session: Session, call: Call, estimates: Estimates) -> Sequence[Note | None]:
        """What a fit and a replay both do besides."""
        return ()

    def baselines(self, call: Call) -> Mapping[str, tuple[str, str]]:
        """For stcompare, whose call this is: a label and options for each of this model's baselines."""
        return {}

    def __call__(self, session: Session, call: Call) -> Result:
        log, last = FitLog(session.monitor, session.log, self.pace(call)), session.state.estimates
        only_shows = call.is_replay and call.texts.keys() <= self.replay_options
        if only_shows and last and last.command == call.spec.name:
            estimates, notes = self.replayed(session, call, log)
            notes = [replace(note, remedies=tuple(filter(self._replays, note.remedies))) for note in notes]
        else:
            session.estimates, fitted = self.fit(session, call, log)
            further = self.after_fit(session, call)
            session.estimates = estimates = keeping_warnings(session.estimates, further)
            notes = [replace(n, remedies=tuple(map(self._rerun, n.remedies))) for n in (*fitted, *further)]
        remarks = self.before_showing(session, call, estimates)
        style, ratios = table_style(call, session), self.shows_ratios(call, estimates)
        report = self.estimator.report(estimates, style, ratios=ratios)
        blocks, table = report_blocks(estimates, report, style, ratios=ratios, header=not call["noheader"])
        return Result(*remarks, *notes, *blocks, returned={"table": table, "level": style.level})

    def fit(self, session: Session, call: Call, log: FitLog) -> tuple[Estimates, list[Note]]:
        """A new fit and its notes. The session is not changed."""
        problem = self.estimator.prepare(session.data, call.rows, self.request(session, call), log.monitor)
        study = self.estimator.review(problem)
        estimates, notes = fit_problem(self.estimator, call.spec.name, problem, log)
        estimates = replace(estimates, stored={**estimates.stored, "cmdline": call.line})
        return keeping_warnings(estimates, [*study, *notes]), [*study, *notes]

    def _rerun(self, remedy: Remedy) -> Remedy:
        if remedy.rerun is None:
            return remedy
        return replace(remedy, rerun={**dict.fromkeys(self.output_options, ""), **remedy.rerun})

    def _replays(self, remedy: Remedy) -> bool:
        """After a replay, running the command again can only change how the fit is shown."""
        return {name for name, text in (remedy.rerun or {}).items() if text} <= self.replay_options
