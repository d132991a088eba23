"""What a model must supply. The runner does all the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Generic, TypeVar

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor
from engine.data.dataset import Dataset
from engine.data.matrix import Stored
from engine.errors import Code, UserError
from engine.estimation.few_clusters import ClusterTerm
from engine.estimation.iteration_log import FitLog
from engine.estimation.variance import Precision
from engine.inference.coefficient_table import TableStyle
from engine.inference.estimates import Estimates, FittedModel
from engine.inference.request import Request
from engine.language.design import Coefficient
from engine.output.result import Block, Note
from engine.output.table import Cell

R = TypeVar("R", bound=Request)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(Generic[R]):
    """A request with its sample. Each estimator adds its own designs and arrays."""

    data: Dataset
    request: R  # As the fit will keep it.
    rows: Ints
    variables: Sequence[str]  # All that the fit reads.
    notes: Sequence[Note | None] = ()  # On the rows that were left out, and the like.


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The maximum. Each estimator adds what its variance needs."""

    title: str
    coefficients: tuple[Coefficient, ...]
    b: Floats  # Of the free coefficients.
    log_likelihood: float
    iterations: int
    converged: bool
    model: FittedModel
    ratio: str = ""  # What exp(b) is called.
    # With it, and errors that come from the model, the model test is by likelihood ratio and not Wald's.
    null_log_likelihood: float | None = None
    tested_equations: Sequence[str] = ()  # Those whose covariates the model test is about; all if empty.
    stored: Stored = field(default_factory=dict)  # The model's own e() results.
    cautions: Sequence[Note] = ()  # Warnings that these estimates may be unsound.
    notes: Sequence[Note] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """A model's own parts of its output."""

    methods: Sequence[str]  # Sentences for a paper.
    references: tuple[str, ...] = ()
    footnotes: Sequence[str] = ()
    equation_titles: Mapping[str, str] = field(default_factory=dict)
    shown: Sequence[int] | None = None  # The positions of the coefficients in the table, if not all.
    rest_is_below: bool = False  # The others are in `below`, and so r(table) has them all.
    below: Sequence[Block] = ()  # What follows the table.


P = TypeVar("P", bound=Problem)
S = TypeVar("S", bound=Solution)


class Estimator(ABC, Generic[R, P, S]):
    """It holds no state, and knows nothing of sessions or command lines."""

    # How a few large clusters could enter the model itself, in place of robust errors.
    cluster_term: ClassVar[ClusterTerm] = ClusterTerm.COVARIATE

    @abstractmethod
    def prepare(self, data: Dataset, chosen: Mask, request: R, monitor: Monitor) -> P:
        """Find the usable rows among those chosen, and refuse what cannot be fitted."""

    @abstractmethod
    def review(self, problem: P) -> Sequence[Note]:
        """The study in one line, and warnings that it may have been misread. A refit does without."""

    @abstractmethod
    def solve(self, problem: P, log: FitLog) -> S: ...

    @abstractmethod
    def precision(self, problem: P, solution: S, log: FitLog) -> Precision:
        """The model's own covariance and, if the request is for robust errors, each record's influence."""

    def further_tests(self, estimates: Estimates) -> Stored:
        """Stored results that need the variance, other than the model test."""
        return {}

    @abstractmethod
    def header(self, estimates: Estimates) -> Iterable[tuple[str, Cell]]:
        """The figures above the table."""

    @abstractmethod
    def report(self, estimates: Estimates, style: TableStyle, *, ratios: bool) -> Report: ...

    def upgraded(self, estimates: Estimates) -> Estimates:
        """A fit of format 1, given the request that its records show it to have had."""
        raise UserError("This fit does not record how it was made. Fit the model again.", Code.WRONG_MODEL)
