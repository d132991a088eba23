"""The table of estimates with standard errors, tests and confidence intervals."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np
from scipy.special import ndtr

from engine.base.arrays import Floats
from engine.data.matrix import Matrix
from engine.errors import listed
from engine.inference.estimates import standard_errors
from engine.inference.outcomes import event_title
from engine.inference.wald import critical_value
from engine.language.design import Coefficient
from engine.output.table import ESTIMATE, P_VALUE, STATISTIC, Cell, Heading, Row, Table

TABLE_ROWS = ("b", "se", "z", "pvalue", "ll", "ul", "df", "crit", "eform")
_INSTEAD_OF_NUMBERS = {"omitted": "(omitted)", "empty": "(empty)", "infinite": "(not finite)"}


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


def inference_matrix(
    coefficients: Sequence[Coefficient],
    b: Floats,
    variance: Floats,
    level: float,
    as_ratio: bool | Sequence[bool],
) -> Matrix:
    """r(table): one column for each coefficient, with the rows TABLE_ROWS."""
    ratio = np.broadcast_to(np.asarray(as_ratio, bool), len(b))
    usable = np.array([coefficient.status == "estimated" for coefficient in coefficients], bool)
    b = np.where([coefficient.status == "infinite" for coefficient in coefficients], np.nan, b)
    error = np.where(usable, standard_errors(variance), np.nan)
    critical = critical_value(level)
    with np.errstate(all="ignore"):
        z = b / error
        estimate, low, high = (
            np.where(ratio, np.exp(b + k * error if k else b), b + k * error if k else b)
            for k in (0, -critical, critical)
        )
        rows = [estimate, np.where(ratio, estimate * error, error), z, 2 * ndtr(-np.abs(z)), low, high]
    values = np.array([*rows, np.full(len(b), np.nan), np.full(len(b), critical), ratio])
    values[np.isinf(values)] = np.nan
    return Matrix(values, TABLE_ROWS, tuple(coefficient.full_name for coefficient in coefficients))


def coefficient_table(
    coefficients: Sequence[Coefficient],
    b: Floats,
    variance: Floats,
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
    as_ratio = [bool(ratio) and c.equation not in plain_equations for c in coefficients]
    numbers = inference_matrix(coefficients, b, variance, style.level, as_ratio)
    headings = _headings(style, ratio or estimate_heading, error_kind)
    rows: list[Row] = []
    several = len({coefficient.equation for coefficient in coefficients}) > 1
    members = zip(coefficients, numbers.values.T, strict=True)
    for equation, in_equation in groupby(members, key=lambda member: member[0].equation):
        terms = groupby(in_equation, key=lambda member: _term_of(member[0]))
        own = [row for _, in_term in terms for row in _term_rows(list(in_term), style, indent=int(several))]
        if several and own:
            rows.append(Row(((equation_titles or {}).get(equation, event_title(equation)),), style="section"))
        rows += own
    return Table(title, headings, tuple(rows), (*footnotes, *style.layout_notes)), numbers


def _term_of(coefficient: Coefficient) -> object:
    return [(part.variable, part.level is None) for part in coefficient.parts] or coefficient.name


def _headings(style: TableStyle, estimate: str, error_kind: str) -> tuple[Heading, ...]:
    first = (Heading(""), Heading(estimate, style.estimate_format))
    if style.legend:
        return (*first, Heading("In an expression"))
    tests = (Heading("z", style.statistic_format), Heading("P>|z|", style.p_format))
    span = f"{style.level:g}% conf. interval"
    limits = tuple(Heading(end, style.estimate_format, span) for end in ("Lower", "Upper"))
    error = Heading(f"{error_kind} std. err." if error_kind else "Std. err.", style.estimate_format)
    return (*first, error, *(tests if style.tests else ()), *(limits if style.intervals else ()))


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
    estimate, error, z, p, low, high = numbers[:6]
    shown: Cell = _INSTEAD_OF_NUMBERS.get(coefficient.status, estimate)
    if style.legend:
        return shown, f"_b[{coefficient.full_name}]"
    if coefficient.status != "estimated":
        return (shown, "(reference)") if coefficient.status == "base" else (shown,)
    return (estimate, error, *((z, p) if style.tests else ()), *((low, high) if style.intervals else ()))
