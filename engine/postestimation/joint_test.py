"""The Wald test of several constraints together, as test, testparm and testnl report it."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates
from engine.inference.wald import ChiSquaredTest, rank_of, wald_test
from engine.output.result import Note, Result
from engine.output.table import COUNT, P_VALUE, STATISTIC, Heading, Row, Table
from engine.postestimation.linear import Combination, refuse_infinite
from engine.postestimation.multiplicity import ADJUSTMENTS, adjusted_p_values

TEST_HEADINGS = (Heading("chi2", STATISTIC), Heading("df", COUNT), Heading("P>chi2", P_VALUE))


def linear_test(
    estimates: Estimates, constraints: Sequence[Combination], separately: str | None = None
) -> Result:
    weights = np.array([constraint.weights for constraint in constraints])
    values = weights @ estimates.b + [constraint.constant for constraint in constraints]
    labels = [constraint.text(estimates, as_equation=True) for constraint in constraints]
    return joint_test(estimates, labels, values, weights, separately)


def joint_test(
    estimates: Estimates, labels: Sequence[str], values: Floats, gradient: Floats, separately: str | None
) -> Result:
    """That `values` are all zero. `separately` names the adjustment for testing each on its own as well."""
    refuse_infinite(estimates, gradient)
    variance = gradient @ estimates.V @ gradient.T
    kept = _independent(estimates, gradient, values)
    if not kept:
        reason = "its coefficients are reference levels or omitted, and so fixed at zero"
        raise UserError(f"There is nothing to test: {reason}.", Code.NOT_ESTIMABLE)
    test = wald_test(values[kept], variance[np.ix_(kept, kept)])
    if np.isnan(test.chi2):
        raise UserError(
            "The variance matrix is singular: there are too few clusters for this test.", Code.NOT_ESTIMABLE
        )
    dropped = [place for place in range(len(labels)) if place not in kept]
    returned: dict[str, StoredValue] = {
        "chi2": test.chi2,
        "df": test.df,
        "p": test.p,
        "drop": int(bool(dropped)),
    }
    returned |= {f"dropped_{number + 1}": place + 1 for number, place in enumerate(dropped)}
    cells: list[tuple[float, ...]] = [()] * len(labels)
    footnotes = []
    if separately:
        each = [wald_test(values[[i]], variance[np.ix_([i], [i])]) for i in range(len(labels))]
        adjusted = adjusted_p_values(
            np.array([one.p if one.chi2 >= 0 else np.nan for one in each]), separately
        )
        cells = [(one.chi2, one.df, p) for one, p in zip(each, adjusted.tolist(), strict=True)]
        columns = [(one.chi2, one.df, one.p, p) for one, p in zip(each, adjusted, strict=True)]
        returned |= {
            "mtest": Matrix.of(columns, columns=["chi2", "df", "p", "adj p"]),
            "mtmethod": separately,
        }
        footnotes.append(f"P-values of the single tests: {ADJUSTMENTS[separately]}.")
    footnotes += _level_names(estimates, gradient)
    table = Table(
        "Wald test", (Heading("Hypothesis"), *TEST_HEADINGS), _rows(labels, cells, test), tuple(footnotes)
    )
    numbers = listed([f"({place + 1})" for place in dropped])
    note = Note(f"Constraint {numbers} dropped: redundant, or about a coefficient that is fixed at zero.")
    return Result(note if dropped else None, table, returned=returned)


def _level_names(estimates: Estimates, gradient: Floats) -> list[str]:
    """A code can mislead: 2.stage may be the level that is labelled Stage 3."""
    used = (estimates.coefficients[place] for place in np.flatnonzero(gradient.any(axis=0)))
    named = {c.name: c.caption for c in used if not c.level_label.isdigit() and c.level_label}
    return ["; ".join(f"{name} is {caption}" for name, caption in named.items()) + "."] if named else []


def _rows(labels: Sequence[str], cells: Sequence[tuple[float, ...]], test: ChiSquaredTest) -> tuple[Row, ...]:
    joint = (test.chi2, test.df, test.p)
    if len(labels) == 1:
        return (Row((labels[0], *joint)),)
    rows = (
        Row((f"({i + 1}) {label}", *own)) for i, (label, own) in enumerate(zip(labels, cells, strict=True))
    )
    return (*rows, Row(("All together", *joint), style="total"))


def _independent(estimates: Estimates, gradient: Floats, values: Floats) -> list[int]:
    """The constraints that earlier ones do not imply. An error if some contradict each other."""
    scaled = gradient * np.sqrt(np.maximum(np.diag(estimates.V), 0))
    products = scaled @ scaled.T
    kept: list[int] = []
    for place in range(len(values)):
        trial = [*kept, place]
        if rank_of(products[np.ix_(trial, trial)]) == len(trial):
            kept = trial
            continue
        mix = np.linalg.lstsq(scaled[kept].T, scaled[place], rcond=None)[0]
        size = np.sqrt(products[place, place]) + abs(values[place])
        if abs(mix @ values[kept] - values[place]) > 1e-6 * size:
            raise UserError(f"Constraint ({place + 1}) cannot hold together with the others and the model.")
    return kept
