"""The one shape that every fitted model takes."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix, Stored, StoredValue
from engine.errors import Code, UserError, listed, suggest
from engine.inference.fitted_model import Outcome, RowLayout
from engine.inference.request import Request, VarianceRequest
from engine.inference.sample import Sample
from engine.language.design import Coefficient, Design
from engine.output.table import Facts

_REFERENCE = re.compile(
    r"(?:\[(?P<outer>[^\]]+)\]\s*:?\s*)?(?:_(?P<kind>b|se|coef)\[(?P<inner>.+)\]|(?P<bare>.+))"
)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """What a kind of model adds to b and V. What else it can do it says by inheriting from capabilities.

    Subclasses hold only numbers, text, arrays, tuples, mappings and such dataclasses, as they are saved.
    """

    def outcomes(self) -> tuple[Outcome, ...]:
        return ()

    def equation_aliases(self) -> Mapping[str, str]:
        return {}

    def plain_equations(self) -> tuple[str, ...]:
        """Equations in which exp(b) is not the model's ratio: the ancillary ones, and those of a spline."""
        return tuple(name for outcome in self.outcomes() for name in outcome.ancillary)

    def equations_served(self, design: Design) -> set[str]:
        """The equations whose covariates are this design's."""
        return {coefficient.equation for coefficient in design.coefficients}

    def has_ratio(self, coefficient: Coefficient) -> bool:
        """Whether exp(b) of this coefficient is the ratio that `Estimates.ratio` names."""
        return coefficient.equation not in self.plain_equations()

    def weight_variable(self) -> str:
        return ""

    def weight_kind(self) -> str:
        return ""

    def has_scaling_weights(self) -> bool:
        """Whether the weights are not numbers of subjects, so that the likelihood grows with their scale."""
        return self.weight_kind() in ("pweight", "iweight")

    def row_layout(self) -> RowLayout:
        return RowLayout()

    def covariate_rows(
        self, estimates: "Estimates", data: Dataset, outcome: int = 0
    ) -> tuple[Ints, Floats | None]:
        """The rows over which an outcome's covariates are averaged, and their weights if they have any."""
        rows, weight = estimates.sample.locate(data), self.weight_variable()
        return rows, data.numbers(weight)[rows] if weight else None


@dataclass(frozen=True, eq=False)
class Estimates:
    command: str
    title: str
    coefficients: tuple[Coefficient, ...]
    b: Floats  # One for each coefficient; zero for those that are not free, as in Stata.
    V: Floats
    sample: Sample
    stored: Stored  # All of e() but cmd, title, b, V and sample.
    model: FittedModel = field(default_factory=FittedModel)
    header: Facts | None = None
    ratio: str = ""  # What exp(b) is called, such as "Hazard ratio", if it means anything.
    cautions: tuple[str, ...] = ()  # Repeated wherever the fit, or anything made from it, is shown.
    # Of each coefficient's variance. With none, tests are z and chi-squared; with some, t and F.
    degrees_of_freedom: Floats | None = None
    request: Request | None = None  # Fits of format 1 have none, nor have results that were posted.
    caution_kinds: Mapping[str, str] = field(default_factory=dict)  # By their texts; see cautions.py.

    @property
    def variance_request(self) -> VarianceRequest:
        """The kind of variance that the fit has. Without a request, its stored results are all there is."""
        if self.request:
            return self.request.variance
        kind = str(self.stored.get("vce", "oim"))
        return VarianceRequest(kind, str(self.stored["clustvar"]) if kind == "cluster" else "")

    @property
    def equations(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(coefficient.equation for coefficient in self.coefficients))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(coefficient.full_name for coefficient in self.coefficients)

    @property
    def free_b(self) -> Floats:
        return self.b[self.free()]

    @property
    def is_infinite(self) -> Mask:
        return np.array([coefficient.status == "infinite" for coefficient in self.coefficients], bool)

    def subset(self, positions: Sequence[int] | Ints) -> "Estimates":
        """The fit with only these coefficients, to show or test them. Its model cannot predict from it."""
        kept, degrees = np.asarray(positions, np.int64), self.degrees_of_freedom
        return replace(
            self,
            coefficients=tuple(self.coefficients[position] for position in kept),
            b=self.b[kept],
            V=self.V[np.ix_(kept, kept)],
            degrees_of_freedom=None if degrees is None else degrees[kept],
        )

    def e(self, name: str) -> StoredValue:
        """A stored result; missing if there is none of that name."""
        if name in ("b", "V"):
            return Matrix.of(getattr(self, name), self.names if name == "V" else ["y1"], self.names)
        return {"cmd": self.command, "title": self.title, **self.stored}.get(name, math.nan)

    def number(self, name: str) -> float:
        value = self.e(name)
        return math.nan if isinstance(value, str | Matrix) else float(value)

    def free(self, *equations: str) -> Ints:
        """Positions of the free coefficients of these equations, or of all; they match Design.matrix."""
        chosen = [c.is_free and (not equations or c.equation in equations) for c in self.coefficients]
        return np.flatnonzero(chosen)

    def positions_in(self, *designs: Design) -> list[int]:
        """Positions of the free coefficients of these designs, in the order of their columns."""
        names = self.names
        return [names.index(c.full_name) for design in designs for c in design.free]

    def equation_named(self, text: str) -> str:
        """The equation meant by its name, by #2, or by an alias such as the value of an event."""
        text = text.strip().strip('"')
        by_place = {f"#{i + 1}": name for i, name in enumerate(self.equations)}
        known = by_place | dict(self.model.equation_aliases()) | {name: name for name in self.equations}
        if text not in known:
            names = listed([name for name in self.equations if name]) or "no named equations"
            raise UserError(f"There is no equation {text}. The model has {names}.", Code.NOT_FOUND)
        return known[text]

    def find(self, reference: str) -> list[int]:
        """Positions of age, 1.drug, eq:age, [eq]age or _b[...]; without an equation, in every equation."""
        found = _REFERENCE.fullmatch(reference.strip())
        if not found:
            raise UserError("A coefficient must be named.")
        equation, _, name = (found["inner"] or found["bare"]).strip().rpartition(":")
        equation = equation or found["outer"] or ""
        if equation == "/":
            equation, name = name, "_cons"
        elif name.startswith("/"):
            equation, name = name[1:], "_cons"
        wanted = self.equation_named(equation) if equation else None
        among = [i for i, c in enumerate(self.coefficients) if wanted in (None, c.equation)]
        key = self._key(name.strip())
        positions = [i for i in among if self._key(self.coefficients[i].name) == key]
        if not positions:
            hint = suggest(name, [self.coefficients[i].name for i in among])
            raise UserError(f"The model has no coefficient {reference.strip()}.{hint}", Code.NOT_FOUND)
        return positions

    def look_up(self, reference: str) -> float:
        """The value of _b[...] or _se[...], from the first equation that has it."""
        position = self.find(reference)[0]
        wants_error = re.match(r"(\[[^\]]+\]\s*)?_se\[", reference)
        return float(standard_errors(self.V)[position] if wants_error else self.b[position])

    def _key(self, name: str) -> list[tuple[str, str]]:
        """A key that is the same for 1.a#c.x, x#1b.a and an abbreviation of either."""
        key = []
        for piece in name.split("#"):
            operator, _, variable = piece.strip().rpartition(".")
            known = {part.variable for c in self.coefficients for part in c.parts}
            starting = [full for full in known if variable and full.startswith(variable)]
            key.append((starting[0] if len(starting) == 1 else variable, operator.strip("cibno")))
        return sorted(key)


def standard_errors(variance: Floats) -> Floats:
    diagonal = np.diag(variance)
    return np.sqrt(np.where(diagonal >= 0, diagonal, np.nan))


def spread(coefficients: Sequence[Coefficient], b: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """b and V from the free coefficients alone to all of them, with zeros for the others."""
    free = np.flatnonzero([coefficient.is_free for coefficient in coefficients])
    full_b, full_variance = np.zeros(len(coefficients)), np.zeros((len(coefficients),) * 2)
    full_b[free] = b
    full_variance[np.ix_(free, free)] = variance
    return full_b, full_variance
