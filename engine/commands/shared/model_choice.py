"""Fitting several models to the same rows, and choosing one by an information criterion."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.monitor import NotEstimable
from engine.data.matrix import Matrix
from engine.errors import Code, UserError
from engine.estimation.iteration_log import FitLog
from engine.estimation.runner import Runner
from engine.inference.cautions import OF_ESTIMATES
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Choice
from engine.output.result import Note, warning
from engine.output.table import COUNT, Cell, Heading, Row, Table
from engine.postestimation.comparison import WEIGHTED_CRITERIA, information_criteria
from engine.session import Session

CRITERION = Choice("criterion", "Choose by", {"aic": "AIC", "bic": "BIC"}, default="aic")
CLOSE = 2
_COLUMNS = {
    "ll": Heading("Log likelihood", "%12.2f"),
    "df": Heading("Coefficients", COUNT),
    "AIC": Heading("AIC", "%12.2f"),
    "BIC": Heading("BIC", "%12.2f"),
}


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str  # Of its row in r(S).
    labels: tuple[Cell, ...]  # The first cells of its row in the table.
    line: str
    fit: Estimates | None = None
    notes: Sequence[Note] = ()
    fault: str = ""  # Why it cannot be chosen.

    @property
    def criteria(self) -> dict[str, float]:
        found = information_criteria(self.fit) if self.fit else {}
        return {name: found[name] for name in _COLUMNS if name in found}


@dataclass(frozen=True, eq=False)
class ModelChoice:
    candidates: Sequence[Candidate]
    best: Candidate
    criterion: str

    def notes(self) -> list[Note]:
        is_weighted = self.best.fit and self.best.fit.model.has_scaling_weights()
        return [*self.best.notes, *([warning(WEIGHTED_CRITERIA)] if is_weighted else [])]

    def verdict(self) -> Note:
        """Which model is now the current one, and which fit about as well."""

        def name(candidate: Candidate) -> str:
            return ", ".join(map(str, candidate.labels))

        limit = self.best.criteria[self.criterion] + CLOSE
        others = (each for each in self.candidates if each is not self.best and not each.fault)
        close = "; ".join(name(each) for each in others if each.criteria[self.criterion] < limit)
        rivals = f" Within {CLOSE} of its {self.criterion}, and so about as good: {close}." if close else ""
        return Note(f"The current model is now: {name(self.best)}.{rivals}")

    def table(self, headings: Sequence[Heading], footnotes: Sequence[str] = ()) -> Table:
        faults = list(dict.fromkeys(each.fault for each in self.candidates if each.fault))
        rows = []
        for each in self.candidates:
            mark = each.fault and f"See ({faults.index(each.fault) + 1})"
            numbers = map(each.criteria.get, _COLUMNS)
            rows.append(
                Row((*each.labels, *numbers, f"Lowest {self.criterion}" if each is self.best else mark))
            )
        notes = (*footnotes, *(f"({place + 1}) {text}" for place, text in enumerate(faults)))
        return Table("Models compared", (*headings, *_COLUMNS.values(), Heading("")), tuple(rows), notes)

    def matrix(self) -> Matrix:
        fitted = [each for each in self.candidates if each.fit]
        values = np.array([list(each.criteria.values()) for each in fitted])
        return Matrix.of(values, [each.name for each in fitted], tuple(_COLUMNS))


def choose_model(session: Session, call: Call, candidates: Sequence[Candidate]) -> ModelChoice:
    """Fit them all. The best of those that are sound becomes the current model."""
    tried = []
    for done, candidate in enumerate(candidates):
        session.monitor.progress(done, len(candidates))
        tried.append(_fitted(session, call, candidate))
    criterion = call["criterion"].upper()
    if not (sound := [each for each in tried if not each.fault]):
        raise UserError(f"No model could be chosen. {tried[0].fault}", Code.NOT_ESTIMABLE)
    best = min(sound, key=lambda each: each.criteria[criterion])
    assert best.fit is not None
    session.estimates = best.fit
    return ModelChoice(tried, best, criterion)


def _fitted(session: Session, call: Call, candidate: Candidate) -> Candidate:
    command, own = session.prepare(candidate.line)
    assert isinstance(command.run, Runner)
    try:
        fit, notes = command.run.fit(session, replace(own, rows=call.rows), FitLog(session.monitor))
    except (UserError, NotEstimable) as error:
        # Anything else is wrong with the data, whatever the model.
        if isinstance(error, UserError) and error.field != "df":
            raise
        return replace(candidate, fault=str(error))
    faults = (text for text, kind in fit.caution_kinds.items() if kind == OF_ESTIMATES)
    return replace(candidate, fit=fit, notes=notes, fault=" ".join(faults))
