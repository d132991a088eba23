"""From the user's variables and the settings to _t0, _t, _d and _st, with a reason for each row left out."""

from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError, name_rows
from engine.language.binding import blaming
from engine.language.evaluation import Scope, evaluate_condition, evaluate_rows
from engine.language.expression import parse_expression
from engine.language.numlist import parse_number
from engine.numerics.tied_times import snapped
from engine.times.st.calendar import calendar_of, numbers_of
from engine.times.st.rules import KEYWORDS, Rule, matches
from engine.times.st.settings import ORIGIN_VARIABLE, StSettings, with_settings

# Relative to a time before its origin is subtracted, when it may be a huge count of milliseconds.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Exclusion:
    reason: str
    rows: Ints
    probable_error: bool = False  # As opposed to something that the settings ask for.


def declare(settings: StSettings, scope: Scope) -> tuple[Dataset, list[Exclusion]]:
    work = _Declaration(settings, scope)
    work.drop_unusable()
    start = work.starts()
    origin = work.moment("origin") if settings.origin else np.zeros(len(start))
    entry = np.maximum(origin, work.moment("enter")) if settings.enter else origin
    work.exclude_before(entry)
    end = work.ends(start, entry)
    work.select()
    scale = parse_number(settings.scale)

    def kept_only(values: Floats | Mask) -> Floats:
        return np.where(work.kept, values, np.nan)

    columns = [
        Column("_st", work.kept.astype(np.float64), "1 if the record is used, else 0"),
        Column("_d", kept_only(work.failed & (end == work.time)), "1 if it ends in failure, 0 if censored"),
        Column("_t", kept_only((end - origin) / scale), "Analysis time at the end of the record"),
        Column(
            "_t0",
            kept_only((np.maximum(start, entry) - origin) / scale),
            "Analysis time at the start of the record",
        ),
    ]
    data = scope.data
    if settings.origin:
        format = (
            "%td" if work.calendar.is_mixed or data[settings.time].is_text else data[settings.time].format
        )
        columns.append(Column(ORIGIN_VARIABLE, origin, "Origin", format))
    elif data.characteristics.get("st_o") == ORIGIN_VARIABLE:
        data = data.without([ORIGIN_VARIABLE])
    settings = replace(settings, origin_value=ORIGIN_VARIABLE if settings.origin else "0")
    return with_settings(data.with_columns(*columns), settings), work.exclusions


class _Declaration:
    """The steps of stset, each of which leaves rows out. A row counts under the first reason that applies."""

    def __init__(self, settings: StSettings, scope: Scope) -> None:
        self.settings, self.scope, self.data = settings, scope, scope.data
        data = scope.data
        self.calendar = calendar_of(data, settings)
        self.time = self._times_of(settings.time)
        self.kept = np.ones(len(data), bool)
        self.exclusions: list[Exclusion] = []
        self.subjects = group_by(data, [settings.id]).codes if settings.id else np.arange(len(data))
        self.failed = self.kept.copy()
        if settings.failure:
            with blaming("failure", "failure()"):
                self.failed = matches(data, settings.failure, settings.failure_values)

    def exclude(self, rows: Mask, reason: str, *, error: bool = False) -> None:
        positions = np.flatnonzero(rows & self.kept)
        if len(positions):
            self.exclusions.append(Exclusion(reason, positions, error))
            self.kept[positions] = False

    def drop_unusable(self) -> None:
        settings, data = self.settings, self.data
        if settings.outset:
            self.exclude(~self._condition(settings.outset, "if"), f"Not chosen by if {settings.outset}")
        for name in filter(None, (settings.id, settings.time, settings.time0)):
            self.exclude(data[name].missing(), f"{name} is missing", error=True)
        for name in filter(None, (settings.time, settings.time0)):
            if data[name].is_text:
                self.exclude(np.isnan(self._times_of(name)), f"{name} is not a whole date", error=True)
        if settings.time0:
            late = self._times_of(settings.time0) >= self.time
            self.exclude(late, f"Exit on or before entry ({settings.time} ≤ {settings.time0})", error=True)
        if settings.weight:
            self._check_weights(settings.weight)

    def starts(self) -> Floats:
        """When each record starts on the user's time scale; a subject's first may be at minus infinity."""
        settings = self.settings
        start = self._times_of(settings.time0).copy() if settings.time0 else np.full(len(self.time), -np.inf)
        if not settings.id:
            return start
        rows = np.flatnonzero(self.kept)
        order = rows[np.lexsort((self.time[rows], self.subjects[rows]))]
        follows = np.flatnonzero(np.diff(self.subjects[order]) == 0)
        earlier, later = order[follows], order[follows + 1]
        tied = self.time[earlier] == self.time[later]
        self.exclude(
            self._mask(np.r_[earlier[tied], later[tied]]),
            f"Records of one subject end at the same {settings.time}",
            error=True,
        )
        if settings.time0:
            overlapping = self._mask(later[start[later] < self.time[earlier]])
            self.exclude(overlapping, "Overlaps the subject's previous record", error=True)
        else:
            start[later] = self.time[earlier]
        return start

    def moment(self, option: str) -> Floats:
        """For each row, the subject's origin or entry: the later of the rule's time and its event."""
        rule = Rule.read(getattr(self.settings, option))
        if option == "origin" and rule.time == "min":
            times = self._times_of(self.settings.time0 or self.settings.time)[self.kept]
            return np.full(len(self.time), times.min() - 1 if len(times) else 0.0)
        time, event = self._rule_times(rule, option, self.kept)
        what = "origin" if option == "origin" else "entry"
        if time is not None:
            self.exclude(np.isinf(time), f"The time of {what} is missing ({rule.time})", error=True)
        if event is not None:
            self.exclude(
                np.isinf(event), f"The event of {what} never happens ({rule.variable}=={rule.values})"
            )
        moment = np.maximum.reduce([part for part in (time, event) if part is not None])
        return np.where(np.isinf(moment), np.nan, moment)

    def exclude_before(self, entry: Floats) -> None:
        settings = self.settings
        early = self.time <= entry
        # A subject with later records is merely not yet under observation.
        never_observed = early & ~self._any_of_subject(~early)
        if not (settings.origin or settings.enter):
            self.exclude(never_observed, f"{settings.time} is zero or negative", error=True)
        self.exclude(never_observed, "Exit on or before entry", error=True)
        self.exclude(early, "Ends before the subject enters")

    def ends(self, start: Floats, entry: Floats) -> Floats:
        """When each record ends, once follow-up is cut at the subject's exit."""
        rule = Rule.read(self.settings.exit or "failure")
        if rule.time == "failure":
            exit, reason = self._earliest(self.time, self.kept & self.failed), "the subject's first failure"
        else:
            parts = self._rule_times(rule, "exit", self.kept)
            exit, reason = np.minimum.reduce([part for part in parts if part is not None]), "exit"
        self.exclude(np.maximum(start, entry) >= exit, f"Begins on or after {reason}")
        return np.minimum(self.time, exit)

    def select(self) -> None:
        settings = self.settings
        options = {name: getattr(settings, name) for name in ("ever", "never", "after", "before")}
        # The conditions look at a subject's whole history, not only at the time under observation.
        history = ~np.isnan(self.time)
        if settings.outset:
            history &= self._condition(settings.outset, "if")
        for option, text in options.items():
            if text:
                first = self._earliest(self.time, history & self._condition(text, option))
                wanted = {
                    "ever": np.isfinite(first),
                    "never": np.isinf(first),
                    "after": self.time >= first,
                    "before": self.time < first,
                }
                self.exclude(~wanted[option], f"Not chosen by {option}({text})")
        if settings.only:
            self.exclude(~self._condition(settings.only, "only"), f"Not chosen by if({settings.only})")

    def _times_of(self, name: str) -> Floats:
        is_date = name in self.calendar.units
        return self.calendar.read(name, numbers_of(self.data[name]) if is_date else self.data.numbers(name))

    def _values_of(self, expression: str) -> Floats:
        if expression in self.data and expression in self.calendar.units:
            return self._times_of(expression)
        values = evaluate_rows(parse_expression(expression), self.scope)
        if values.dtype == object:
            raise UserError(f"{expression} is text, but a time is needed.", Code.TYPE_MISMATCH)
        return self.calendar.read(expression, values)

    def _check_weights(self, name: str) -> None:
        weights = self.data.numbers(name)
        self.exclude(~(weights >= 0), f"The weight {name} is missing or negative", error=True)
        self.exclude(weights == 0, f"The weight {name} is zero")
        fractional = self.kept & (weights != np.floor(weights))
        if self.settings.weight_kind == "fweight" and fractional.any():
            raise UserError(
                f"Frequency weights are whole numbers, and {name} is not in {name_rows(fractional)}.",
                Code.BAD_DATA,
                field="weight",
            )
        varying = self._any_of_subject(weights != self._earliest(weights, self.kept))
        self.exclude(varying, f"The weight {name} changes within the subject", error=True)

    def _rule_times(self, rule: Rule, option: str, among: Mask) -> tuple[Floats | None, Floats | None]:
        """The earliest value of the rule's time, and of its event, for each row's subject."""
        time = event = None
        with blaming(option, f"{option}()"):
            if rule.time in KEYWORDS and rule.time not in self.data:
                raise UserError(
                    f"{rule.time} cannot be used here. Give a time, or an event such as status==1."
                )
            if rule.time:
                values = self._values_of(rule.time)
                time = self._earliest(values, among & ~np.isnan(values))
                # A death at exit(time agein + 5) must not be censored by the rounding of that sum.
                time = snapped(time, self.time, ROUNDING * np.abs(self.time))
            if rule.variable:
                event = self._earliest(self.time, among & matches(self.data, rule.variable, rule.values))
        return time, event

    def _earliest(self, values: Floats, among: Mask) -> Floats:
        """For each row, the least of its subject's values; infinite if there are none."""
        if not self.settings.id:
            return np.where(among, values, np.inf)
        least = np.full(len(values), np.inf)
        np.minimum.at(least, self.subjects[among], values[among])
        return least[self.subjects]

    def _any_of_subject(self, rows: Mask) -> Mask:
        return self._mask(self.subjects[rows & self.kept])[self.subjects]

    def _mask(self, positions: Ints) -> Mask:
        mask = np.zeros(len(self.time), bool)
        mask[positions] = True
        return mask

    def _condition(self, text: str, field: str) -> Mask:
        with blaming(field):
            return evaluate_condition(parse_expression(text), self.scope)
