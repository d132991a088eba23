"""What margins averages, and the rows that it averages over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.dataset import Dataset
from engine.inference.capabilities import LinearPredictor, Predictions
from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.language.design import Design, Part, part_values
from engine.postestimation.at_values import Covariates

OWN_TIME = "Each row is taken at its own time. To compare like with like, give time()."
MEAN_OF_CENTILES = (
    "This averages the subjects' own predicted times. It is not the time at which their mean survival curve "
    "reaches that centile."
)


@dataclass(frozen=True, eq=False)
class Population:
    """Rows of the data, with some of their covariates changed."""

    covariates: Covariates
    changed: Mapping[Part, float | Floats] = field(default_factory=dict)
    _observed: dict[Part, Floats] = field(default_factory=dict)  # Shared by all that come from the same rows.

    @property
    def rows(self) -> Ints:
        return self.covariates.rows

    def value_of(self, part: Part) -> float | Floats:
        if part in self.changed:
            return self.changed[part]
        if part not in self._observed:
            values = self.covariates.values(part.variable)
            self._observed.update(
                {p: part_values(p, values) for p in (part, *self.covariates.parts(part.variable))}
            )
        return self._observed[part]

    def changing(self, values: Mapping[Part, float | Floats]) -> "Population":
        return replace(self, changed={**self.changed, **values})

    def matrix(self, design: Design) -> Floats:
        return design.evaluate(self.value_of, len(self.rows), order="F")

    def mean(self, values: Floats) -> Floats:
        """The weighted mean over the first axis."""
        weights = np.ones(len(self.rows)) if self.covariates.weights is None else self.covariates.weights
        with np.errstate(all="ignore"):
            return np.asarray(weights @ values / weights.sum())


@dataclass(frozen=True, eq=False)
class Response:
    """One statistic, of one event, at one time."""

    label: str
    outcome: int
    designs: Sequence[Design]  # Those that it depends on.
    values: Callable[[Estimates, Population], Floats]
    # The mean and its gradient by all the coefficients, where a formula is known.
    mean_and_gradient: Callable[[Estimates, Population], tuple[float, Floats]] | None = None
    is_linear: bool = False  # In the coefficients.
    time: float | None = None
    remarks: tuple[str, ...] = ()


class MarginResponses(LinearPredictor, Predictions):
    """The capability of giving predictions as functions of covariates and coefficients."""

    gives = "Margins"

    def responses(
        self, estimates: Estimates, data: Dataset, options: Arguments, times: Sequence[float]
    ) -> list[Response]:
        """The responses of `predict, options`: one for each event and, if it changes, each time."""
        raise NotImplementedError
