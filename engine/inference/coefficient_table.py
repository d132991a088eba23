"""The table of estimates with standard errors, tests and confidence intervals."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix
from engine.errors import listed
from engine.inference.estimates import Estimates, standard_errors
from engine.inference.outcomes import event_title
from engine.inference.wald import Degrees, critical_values, p_values, statistic_name
from engine.language.design import Coefficient
from engine.output.table import ESTIMATE, P_VALUE, STATISTIC, Cell, Heading, Row, Table

TABLE_ROWS = ("b", "se", "z", "pvalue", "ll", "ul", "df", "crit", "eform")
INSTEAD_OF_NUMBERS = {"omitted": "(omitted)", "empty": "(empty)", "infinite": "(not finite)"}


@dataclass(frozen=True)
class TableStyle:
    level: float = 95.0
    intervals: bool = True
    tests: bool = True
    estimate_format: str = ESTIMATE
    p_format: str = P_VALUE
    statistic_format: str = STATISTIC
    base_levels: Literal["none", "main", "all"] = "none"
    omitted: bool = True
    empty_cells: bool = True
    labels: bool = True
    legend: bool = False
    layout_asked: tuple[str, ...] = ()  # Options about line breaks, which a real table does not have.

    @property
    def layout_notes(self) -> tuple[str, ...]:
        if not self.layout_asked:
            return ()
        return (f"Tables have no blank or broken rows, so {listed(self.layout_asked)} is not needed.",)


def inference_numbers(
    b: Floats,
    error: Floats,
    *,
    p: Floats,
    critical: Floats,
    as_ratio: bool | Sequence[bool],
    degrees: Degrees,
) -> Floats:
    """The rows TABLE_ROWS, with a column for each estimate."""
    ratio = np.asarray(as_ratio, bool)
    with np.errstate(all="ignore"):
        estimate, low, high = (
            np.where(ratio, np.exp(value), value) for value in (b, b - critical * error, b + critical * error)
        )
        rows = [estimate, np.where(ratio, estimate * error, error), b / error, p, low, high]
    values = np.array(np.broadcast_arrays(*rows, np.nan if degrees is None else degrees, critical, ratio))
    return np.where(np.isinf(values), np.nan, values)


def table_rows(degrees: Degrees) -> tuple[str, ...]:
    """The row names of r(table)."""
    return tuple(statistic_name(degrees) if name == "z" else name for name in TABLE_ROWS)


def inference_matrix(estimates: Estimates, level: float, as_ratio: bool | Sequence[bool]) -> Matrix:
    """r(table): the rows TABLE_ROWS, with a column for each coefficient."""
    usable = np.array([coefficient.status == "estimated" for coefficient in estimates.coefficients], bool)
    b, degrees = np.where(estimates.is_infinite, np.nan, estimates.b), estimates.degrees_of_freedom
    error = np.where(usable, standard_errors(estimates.V), np.nan)
    with np.errstate(all="ignore"):
        p = p_values(b / error, degrees)
    critical = critical_values(level, degrees)
    values = inference_numbers(b, error, p=p, critical=critical, as_ratio=as_ratio, degrees=degrees)
    return Matrix(values, table_rows(degrees), estimates.names)


def coefficient_table(
    estimates: Estimates,
    style: TableStyle,
    *,
    ratio: str = "",
    plain_equations: Collection[str] = (),
    estimate_heading: str = "Coefficient",
    error_kind: str = "",
    title: str = "",
    equation_titles: Mapping[str, str] | None = None,
    footnotes: Sequence[str] = (),
) -> tuple[Table, Matrix]:
    """The table and r(table). With `ratio` as its heading it shows exp(b), except in `plain_equations`."""
    coefficients, degrees = estimates.coefficients, estimates.degrees_of_freedom
    as_ratio = [bool(ratio) and c.equation not in plain_equations for c in coefficients]
    numbers = inference_matrix(estimates, style.level, as_ratio)
    headings = (Heading(""), *number_headings(ratio or estimate_heading, style, degrees, error_kind))
    if style.legend:
        headings = (*headings[:2], Heading("In an expression"))
    rows: list[Row] = []
    several = len(estimates.equations) > 1
    members = zip(coefficients, numbers.values.T, strict=True)
    for equation, in_equation in groupby(members, key=lambda member: member[0].equation):
        terms = groupby(in_equation, key=lambda member: term_of(member[0]))
        own = [row for _, in_term in terms for row in _term_rows(list(in_term), style, indent=int(several))]
        if several and own:
            rows.append(Row(((equation_titles or {}).get(equation, event_title(equation)),), style="section"))
        rows += own
    return Table(title, headings, tuple(rows), (*footnotes, *style.layout_notes)), numbers


def term_of(coefficient: Coefficient) -> object:
    """A key that is equal for the coefficients of one term."""
    return [(part.variable, part.level is None) for part in coefficient.parts] or coefficient.name


def number_headings(
    estimate: str, style: TableStyle, degrees: Degrees, error_kind: str = ""
) -> tuple[Heading, ...]:
    """The headings over `number_cells`."""
    name, span = statistic_name(degrees), f"{style.level:g}% conf. interval"
    error = f"{error_kind} std. err." if error_kind else "Std. err."
    headings = [Heading(estimate, style.estimate_format), Heading(error, style.estimate_format)]
    if style.tests:
        headings += [Heading(name, style.statistic_format), Heading(f"P>|{name}|", style.p_format)]
    if style.intervals:
        headings += [Heading(end, style.estimate_format, span) for end in ("Lower", "Upper")]
    return tuple(headings)


def number_cells(numbers: Sequence[float], style: TableStyle) -> tuple[Cell, ...]:
    """Those of one estimate's numbers that the style shows."""
    estimate, error, statistic, p, low, high = numbers[:6]
    tests, limits = (statistic, p) if style.tests else (), (low, high) if style.intervals else ()
    return estimate, error, *tests, *limits


def _term_rows(members: list[tuple[Coefficient, Floats]], style: TableStyle, indent: int) -> Iterator[Row]:
    shown = [(c, numbers) for c, numbers in members if _is_shown(c, style)]
    if not shown:
        return
    first = members[0][0]
    heading = first.heading if style.labels and first.heading else "#".join(p.variable for p in first.parts)
    has_levels = bool(first.level_label)
    if has_levels:
        bases = [c for c, _ in members if c.status == "base" and not _is_shown(c, style)]
        reference = f" (vs {_level_text(bases[0], style)})" if len(bases) == 1 else ""
        yield Row((heading + reference,), indent)
    for coefficient, numbers in shown:
        label = _level_text(coefficient, style) if has_levels else heading or coefficient.name
        yield Row((label, *_cells(coefficient, numbers.tolist(), style)), indent + has_levels)


def _level_text(coefficient: Coefficient, style: TableStyle) -> str:
    codes = (f"{part.level:.0f}" for part in coefficient.parts if part.level is not None)
    return coefficient.level_label if style.labels or not coefficient.parts else " ".join(codes)


def _is_shown(coefficient: Coefficient, style: TableStyle) -> bool:
    base = style.base_levels == "all" or (style.base_levels == "main" and len(coefficient.parts) == 1)
    return {"base": base, "omitted": style.omitted, "empty": style.empty_cells}.get(coefficient.status, True)


def _cells(coefficient: Coefficient, numbers: list[float], style: TableStyle) -> tuple[Cell, ...]:
    shown: Cell = INSTEAD_OF_NUMBERS.get(coefficient.status, numbers[0])
    if style.legend:
        return shown, f"_b[{coefficient.full_name}]"
    if coefficient.status != "estimated":
        return (shown, "(reference)") if coefficient.status == "base" else (shown,)
    return number_cells(numbers, style)
