"""Kaplan-Meier estimates for groups of st records."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints
from engine.data.groups import Groups
from engine.errors import UserError
from engine.inference.fitted_model import HazardCurve
from engine.inference.wald import critical_value
from engine.nonparametric.kaplan_meier.estimate import LifeTable
from engine.output.result import Methods
from engine.times.st.records import Records

_KAPLAN_MEIER = (
    "Kaplan EL, Meier P. Nonparametric estimation from incomplete observations. "
    "J Am Stat Assoc 1958;53:457–481."
)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A function at each time of a life table."""

    values: Floats
    error: Floats
    low: Floats
    high: Floats
    start: float  # Its value before the first time.


def life_table(records: Records) -> LifeTable:
    order = records.in_order
    joined = (np.diff(records.subjects[order]) == 0) & (records.gaps[order[1:]] == 0)
    continued, continues = np.zeros((2, len(records)), bool)
    continued[order[:-1][joined]] = continues[order[1:][joined]] = True
    table = LifeTable.of(
        records.entry, records.exit, records.failed, records.weights_or_ones, continued, continues
    )
    # Only a frequency weight stands for so many subjects who were seen.
    return replace(table, records=table.at_risk) if records.settings.weight_kind == "fweight" else table


def members_of(groups: Groups) -> list[Ints]:
    """For each group, the positions of its records among the grouped ones."""
    return np.split(np.argsort(groups.codes, kind="stable"), np.cumsum(np.bincount(groups.codes))[:-1])


def by_group(records: Records, groups: Groups) -> list[Records]:
    return [records] if len(groups) == 1 else [records.take(own) for own in members_of(groups)]


def estimate_of(table: LifeTable, function: str, level: float) -> Estimate:
    """The survival, failure or cumhaz `function`, with its standard error and limits."""
    z = critical_value(level)
    if function == "cumhaz":
        limits = table.cumulative_hazard_limits(z)
        return Estimate(table.cumulative_hazard, table.cumulative_hazard_error(), *limits, 0.0)
    low, high = table.survival_limits(z)
    if function == "failure":
        return Estimate(1 - table.survival, table.survival_error(), 1 - high, 1 - low, 0.0)
    return Estimate(table.survival, table.survival_error(), low, high, 1.0)


def hazard_curve(table: LifeTable, label: str = "", *, product_limit: bool = True) -> HazardCurve:
    """-ln of the Kaplan-Meier estimate, or the Nelson-Aalen one, at the failure times."""
    jumps = table.failures > 0
    with np.errstate(divide="ignore"):
        cumulative = -np.log(table.survival) if product_limit else table.cumulative_hazard
    return HazardCurve(table.times[jumps], cumulative[jumps], float(table.times[-1]), label)


def has_errors(records: Records) -> bool:
    return records.settings.weight_kind != "pweight"


def check_has_errors(records: Records, field: str) -> None:
    if not has_errors(records):
        raise UserError(
            "Standard errors and confidence limits of these curves do not hold for pweights.", field=field
        )


def methods_of(function: str, limits: bool) -> Methods:
    if function in ("cumhaz", "hazard"):
        text = "The cumulative hazard was estimated by the Nelson–Aalen method"
        return Methods(f"{text}, with confidence limits on the log scale." if limits else f"{text}.")
    text = "Survival was estimated by the product-limit method (Kaplan and Meier 1958)"
    if limits:
        text += ", with confidence limits from Greenwood's variance on the log(−log) scale"
    return Methods(f"{text}.", (_KAPLAN_MEIER,))
