"""The form of a flexible parametric model: its terms, spline and scale, apart from any estimates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.covariates.design_matrix import design_matrix
from engine.data.dataset import Dataset
from engine.errors import Code, UserError
from engine.estimators.flexible.solver.curves import Curves
from engine.estimators.flexible.solver.problem import Problem
from engine.estimators.flexible.solver.scales import Scale
from engine.language.design import Coefficient, Design, Part
from engine.numerics.spline import Spline
from engine.numerics.wide import by_records
from engine.times.timing import Timing

CONSTANT = Coefficient("_cons", heading="Constant")


@dataclass(frozen=True, eq=False)
class Profiles:
    """Covariate values, a row for each real or imagined subject. `varying` ends in a column of ones."""

    x: Floats
    varying: Floats
    shift: Floats | float = 0.0  # The offset, and anything else that is added to xb.


@dataclass(frozen=True, eq=False)
class Form:
    timing: Timing
    main: Design
    varying: Design  # The stratify() terms.
    scale: str
    theta: float | None  # None if it is estimated.
    spline: Spline | None
    given_spline: tuple[str, ...] = ()  # Without a spline: the variables with the baseline and its slope.
    offset: str = ""
    constant: bool = True

    @property
    def spline_equations(self) -> tuple[str, ...]:
        return tuple(f"s{k}" for k in range(self.spline.size if self.spline else 0))

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        groups = [(name, (*self.varying.coefficients, CONSTANT)) for name in self.spline_equations]
        groups.append(("xb", self.main.coefficients + (CONSTANT,) * self.constant))
        groups.append(("lntheta", (replace(CONSTANT, heading="ln(theta)"),) * (self.theta is None)))
        return tuple(replace(c, equation=name) for name, members in groups for c in members)

    def problem(self, data: Dataset, rows: Ints) -> Problem:
        spans, profiles = self.timing.spans(data, rows), self.observed(data, rows)
        baseline, slope = [data.numbers(name)[rows] for name in self.given_spline] or (
            np.zeros(len(rows)),
            None,
        )
        return Problem(
            spans.left,
            spans.right,
            spans.entry,
            spans.weights,
            profiles.x,
            profiles.varying,
            profiles.shift + baseline,
            self.constant,
            self.spline,
            self.scale_at(np.zeros(1)),
            self.theta is None,
            slope,
        )

    def observed(self, data: Dataset, rows: Ints) -> Profiles:
        shift = data.numbers(self.offset)[rows] if self.offset else 0.0
        return self._profiles(
            design_matrix(self.main, data, rows), design_matrix(self.varying, data, rows), shift
        )

    def imagined(
        self, value_of: Callable[[Part], float | Floats], count: int, shift: Floats | float = 0.0
    ) -> Profiles:
        return self._profiles(
            self.main.evaluate(value_of, count), self.varying.evaluate(value_of, count), shift
        )

    def _profiles(self, x: Floats, varying: Floats, shift: Floats | float) -> Profiles:
        ones = np.ones((len(x), 1))
        main = by_records(lambda part: np.hstack([x[part], ones[part]]), *x.shape) if self.constant else x
        return Profiles(main, np.hstack([varying, ones]), shift)

    def scale_at(self, free_b: Floats) -> Scale:
        return Scale(self.scale, float(free_b[-1] if self.theta is None else np.log(self.theta)))

    def split(self, free_b: Floats) -> tuple[Floats, Floats]:
        """The spline's coefficients, a row for each basis function; and those of xb."""
        shape = len(self.spline_equations), len(self.varying.free) + 1
        size = shape[0] * shape[1]
        return free_b[:size].reshape(shape), free_b[size : size + len(self.main.free) + self.constant]

    def curves(self, free_b: Floats, profiles: Profiles) -> Curves:
        if self.spline is None:
            raise UserError(
                "After spline(), the baseline is known only at each row's own time.", Code.WRONG_MODEL
            )
        shapes, b = self.split(free_b)
        return Curves(
            self.spline, self.scale_at(free_b), profiles.varying @ shapes.T, profiles.x @ b + profiles.shift
        )
