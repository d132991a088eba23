"""What etable can show of each coefficient, and of each model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.commands.paper._delivery import NumberFormat
from engine.commands.paper._effects import Effect
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates
from engine.inference.wald import Degrees, statistic_name
from engine.language.binding import Arguments, Nested
from engine.language.fields import Raw, Text
from engine.output.table import COUNT, ESTIMATE, P_VALUE, STATISTIC, Cell, Number, Row
from engine.postestimation.comparison import CRITERIA, information_criteria

OF_COEFFICIENTS = {
    "b": "Ratio, or coefficient",
    "ci": "Confidence interval",
    "p": "P value",
    "se": "Standard error",
    "z": "z statistic",
    "lb": "Lower limit",
    "ub": "Upper limit",
}
OF_MODELS = {
    "N_sub": "Subjects",
    "N_fail": "Events",
    "N": "Observations",
    "ll": "Log likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "chi2": "Model chi-squared",
    "df_m": "Degrees of freedom",
    "p": "Model P value",
    "N_lc": "Left-censored",
    "N_rc": "Right-censored",
    "N_int": "Interval-censored",
    "N_clust": "Clusters",
}
# The row of r(table), the heading and the format of those that are plain numbers.
_NUMBERS = {
    "p": ("pvalue", "P", P_VALUE),
    "se": ("se", "SE", ESTIMATE),
    "z": ("z", "z", STATISTIC),
    "lb": ("ll", "Lower", ESTIMATE),
    "ub": ("ul", "Upper", ESTIMATE),
}


def _option(name: str, label: str, known: Mapping[str, str], usual: str) -> Nested:
    return Nested(
        name,
        label,
        help=f"Without it: {usual}.",
        repeats=True,
        arguments=[Raw("names", "Statistics", required=True, default=usual, suggestions=known)],
        options=[NumberFormat("nformat", "Format"), Text("label", "Heading", hidden=True)],
    )


CSTAT = _option("cstat", "For each covariate", OF_COEFFICIENTS, "b ci")
MSTAT = _option("mstat", "For each model", OF_MODELS, "N_sub N_fail")


@dataclass(frozen=True)
class Statistic:
    name: str
    format: str | None = None
    label: str | None = None

    def heading(self, measure: str, level: float, degrees: Degrees) -> str:
        interval = f"{level:g}% CI"
        texts = {
            "b": measure,
            "ci": interval,
            "b ci": f"{measure} ({interval})",
            "z": statistic_name(degrees),
        }
        return self.label or texts.get(self.name) or _NUMBERS[self.name][1]

    def cell(self, effect: Effect, marks: str, *, is_first: bool) -> Cell:
        if effect.instead:
            return effect.text() if is_first else None
        if self.name in ("b", "b ci"):
            return effect.text(self.format, interval=self.name != "b") + marks
        if self.name == "ci":
            return effect.text(self.format).partition(" (")[2].removesuffix(")")
        row, _, usual = _NUMBERS[self.name]
        return Number(effect.numbers[row], self.format or usual)


def _statistics(given: Sequence[Arguments]) -> list[Statistic]:
    return [
        Statistic(name.removeprefix("_r_"), one["nformat"], one["label"])
        for one in given
        for name in one["names"].split()
    ]


def coefficient_statistics(given: Sequence[Arguments]) -> list[Statistic]:
    """The statistics that cstat() asks for. The estimate and its interval share a cell."""
    chosen = {one.name: one for one in _statistics(given) or [Statistic("b"), Statistic("ci")]}
    if unknown := [name for name in chosen if name not in OF_COEFFICIENTS]:
        known = listed(list(OF_COEFFICIENTS), "or")
        raise UserError(f"{unknown[0]} is not a statistic of a coefficient. Use {known}.", field="cstat")
    if "b" in chosen and "ci" in chosen:
        b, ci = chosen["b"], chosen.pop("ci")
        if b.format and ci.format and b.format != ci.format:
            raise UserError("An estimate and its interval share a cell: give them one format.", field="cstat")
        chosen["b"] = Statistic("b ci", b.format or ci.format, b.label or ci.label)
    return list(chosen.values())


def model_rows(given: Sequence[Arguments], models: Sequence[Estimates], width: int) -> Iterator[Row]:
    """The rows that mstat() asks for. Each model's figure stands in the first of its `width` columns."""
    size = "N_sub" if all("N_sub" in model.stored for model in models) else "N"
    usual = [Statistic(size), Statistic("N_fail")]
    usual = [s for s in usual if any(not math.isnan(_value(m, s.name)) for m in models)]
    for place, statistic in enumerate(_statistics(given) or usual):
        values = [_value(model, statistic.name) for model in models]
        if all(map(math.isnan, values)):
            raise UserError(f"No model has a number e({statistic.name}).", Code.NOT_FOUND, field="mstat")
        whole = all(value % 1 == 0 for value in values if not math.isnan(value))
        format = statistic.format or (P_VALUE if statistic.name == "p" else COUNT if whole else "%12.2fc")
        cells = [(None if math.isnan(v) else Number(v, format), *[None] * (width - 1)) for v in values]
        label = statistic.label or OF_MODELS.get(statistic.name, statistic.name)
        yield Row((label, *(cell for own in cells for cell in own)), style="body" if place else "total")


def _value(model: Estimates, name: str) -> float:
    stored = model.stored
    if name in CRITERIA:
        return information_criteria(model)[CRITERIA[name]] if "ll" in stored else math.nan
    if name == "N_fail" and name not in stored:
        return sum(map(model.number, ("N_unc", "N_lc", "N_int")))
    return model.number(name)
