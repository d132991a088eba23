"""Curves for the groups of one variable from Cox models of their own, as stphplot and stcoxkm draw them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.monitor import Monitor
from engine.covariates.design_matrix import design_matrix
from engine.curves.drawing import group_labels
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.estimation.fit_cautions import fit_cautions
from engine.estimators.cox import solver
from engine.inference.fitted_model import HazardCurve, Pattern
from engine.language.design import Design
from engine.nonparametric.kaplan_meier.life_tables import hazard_curve, life_table, members_of
from engine.numerics.thin_tail import Tail
from engine.times.st.records import Records, st_records

WithCautions = tuple[list[HazardCurve], list[str]]


@dataclass(frozen=True, eq=False)
class StGroups:
    records: Records
    codes: Ints
    members: list[Ints]
    labels: list[str]

    @staticmethod
    def of(data: Dataset, chosen: Mask, name: str, field: str, covariates: Sequence[str] = ()) -> "StGroups":
        records = st_records(data, chosen, (name, *covariates))
        groups = group_by(data, [name], records.rows)
        if len(groups) < 2:
            message = f"{name} has one value in the rows used, so there is nothing to compare."
            raise UserError(message, Code.BAD_DATA, field=field)
        return StGroups(records, groups.codes, members_of(groups), group_labels(data, groups))

    def observed(self) -> list[HazardCurve]:
        pairs = zip(self.members, self.labels, strict=True)
        return [hazard_curve(life_table(self.records.take(own)), label) for own, label in pairs]

    def tails(self) -> list[Tail | None]:
        return [life_table(self.records.take(own)).tail() for own in self.members]

    def predicted(self, ties: str, monitor: Monitor) -> WithCautions:
        """Each group's curve from the model whose only covariate is the group."""
        indicators = np.eye(len(self.labels))[:, 1:]
        problem = replace(_problem(self.records, indicators[self.codes]), ties=ties)
        fit = solver.fit(problem, monitor=monitor)
        baseline = solver.Residuals(problem, fit.coefficients).baseline()
        cautions = list(fit_cautions((), fit.converged))
        if fit.infinite.any() or fit.unidentified.any():
            cautions.append("Some group has no finite hazard ratio, so its predicted curve means little.")
        shifts = indicators @ fit.coefficients
        return [self._curve(baseline, 0, group, shift) for group, shift in enumerate(shifts)], cautions

    def adjusted(
        self, data: Dataset, design: Design, patterns: Sequence[Pattern], stratified: bool, monitor: Monitor
    ) -> WithCautions:
        """Each group at its pattern, from one stratified model or from a model of its own."""
        x = design_matrix(design, data, self.records.rows)
        if stratified:
            whole = _fitted(replace(_problem(self.records, x), strata=self.codes), design, monitor)
        curves, cautions = [], []
        for group, (own, label) in enumerate(zip(self.members, self.labels, strict=True)):
            baseline, b, warnings = (
                whole if stratified else _fitted(_problem(self.records.take(own), x[own]), design, monitor)
            )
            values = _values_at(design, patterns[group])
            curves.append(self._curve(baseline, group if stratified else 0, group, float(values @ b)))
            cautions += [warning if stratified else f"For {label}: {warning}" for warning in warnings]
        return curves, list(dict.fromkeys(cautions))

    def _curve(self, baseline: solver.Baseline, stratum: int, group: int, shift: float) -> HazardCurve:
        own, last_time = baseline.of_stratum(stratum), float(self.records.exit[self.members[group]].max())
        with np.errstate(over="ignore"):
            cumulative = np.cumsum(np.exp(baseline.log_product_limit[own] + shift))
        return HazardCurve(baseline.times[own], cumulative, last_time, self.labels[group])


def _values_at(design: Design, pattern: Pattern) -> Floats:
    return design.evaluate(lambda part: pattern(part, np.zeros(1)), 1)[0]


def _problem(records: Records, x: Floats) -> solver.Problem:
    return solver.Problem(records.entry, records.exit, records.failed, x, weights=records.weights)


def _fitted(
    problem: solver.Problem, design: Design, monitor: Monitor
) -> tuple[solver.Baseline, Floats, list[str]]:
    b, cautions = np.zeros(len(design.free)), []
    if problem.failed.any():
        fit = solver.fit(problem, monitor=monitor)
        b = fit.coefficients
        cautions = list(fit_cautions(design.marking("infinite", fit.infinite).coefficients, fit.converged))
        cautions += [
            f"The curve is not adjusted for {design.free[j].name}, whose effect these subjects cannot show."
            for j in np.flatnonzero(fit.unidentified)
        ]
    return solver.Residuals(problem, b).baseline(), b, cautions
