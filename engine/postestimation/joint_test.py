"""The Wald test of several constraints together, as test, testparm and testnl report it."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats
from engine.data.matrix import Matrix, StoredValue
from engine.errors import Code, UserError, listed
from engine.inference.estimates import Estimates
from engine.inference.wald import ChiSquaredTest, independent_rows, wald_headings, wald_test_of
from engine.output.result import Note, Result
from engine.output.table import Heading, Row, Table
from engine.postestimation.linear import Combination, refuse_infinite
from engine.postestimation.multiplicity import ADJUSTMENTS, adjusted_p_values


def one_test_table(
    title: str, tested: str, test: ChiSquaredTest, *footnotes: str, heading: str = "Hypothesis"
) -> Table:
    headings = (Heading(heading), *wald_headings(test.degrees))
    return Table(title, headings, (Row((tested, *test.numbers.values())),), footnotes)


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
    """Test that `values` are all zero. `separately` names the adjustment for also testing each alone."""
    refuse_infinite(estimates, gradient)
    kept = independent_rows(estimates, gradient)
    dropped = [place for place in range(len(labels)) if place not in kept]
    _refuse_contradictions(estimates, gradient, values, dropped)
    if not kept:
        reason = "its coefficients are reference levels or omitted, and so fixed at zero"
        raise UserError(f"There is nothing to test: {reason}.", Code.NOT_ESTIMABLE)
    test = wald_test_of(estimates, values[kept], gradient[kept])
    if np.isnan(test.chi2):
        raise UserError(
            "The variance matrix is singular: there are too few clusters for this test.", Code.NOT_ESTIMABLE
        )
    if np.isnan(test.p):
        raise UserError(
            f"The variance has {test.degrees:g} degrees of freedom, too few to test "
            f"{test.df} constraints together.",
            Code.NOT_ESTIMABLE,
        )
    returned: dict[str, StoredValue] = {**test.numbers, "drop": int(bool(dropped))}
    returned |= {f"dropped_{number + 1}": place + 1 for number, place in enumerate(dropped)}
    cells: list[tuple[float, ...]] = [()] * len(labels)
    footnotes = []
    if separately:
        each = [wald_test_of(estimates, values[[i]], gradient[[i]]) for i in range(len(labels))]
        adjusted = adjusted_p_values(np.array([one.p for one in each]), separately).tolist()
        cells = [tuple((one.numbers | {"p": p}).values()) for one, p in zip(each, adjusted, strict=True)]
        columns = [(*one.numbers.values(), p) for one, p in zip(each, adjusted, strict=True)]
        returned |= {"mtest": Matrix.of(columns, columns=[*test.numbers, "adj p"]), "mtmethod": separately}
        footnotes.append(f"P-values of the single tests: {ADJUSTMENTS[separately]}.")
    footnotes += _level_names(estimates, gradient)
    headings = (Heading("Hypothesis"), *wald_headings(test.degrees))
    table = Table("Wald test", headings, _rows(labels, cells, test), tuple(footnotes))
    numbers = listed([f"({place + 1})" for place in dropped])
    note = Note(f"Constraint {numbers} dropped: redundant, or about a coefficient that is fixed at zero.")
    return Result(note if dropped else None, table, returned=returned)


def _level_names(estimates: Estimates, gradient: Floats) -> list[str]:
    """A footnote that gives each level its label, since 2.stage may be the one labelled Stage 3."""
    used = (estimates.coefficients[place] for place in np.flatnonzero(gradient.any(axis=0)))
    named = {c.name: c.caption for c in used if not c.level_label.isdigit() and c.level_label}
    return ["; ".join(f"{name} is {caption}" for name, caption in named.items()) + "."] if named else []


def _rows(labels: Sequence[str], cells: Sequence[tuple[float, ...]], test: ChiSquaredTest) -> tuple[Row, ...]:
    joint = test.numbers.values()
    if len(labels) == 1:
        return (Row((labels[0], *joint)),)
    rows = (
        Row((f"({i + 1}) {label}", *own)) for i, (label, own) in enumerate(zip(labels, cells, strict=True))
    )
    return (*rows, Row(("All together", *joint), style="total"))


def _refuse_contradictions(
    estimates: Estimates, gradient: Floats, values: Floats, implied: list[int]
) -> None:
    """A constraint that follows from earlier ones must have the value that they give it."""
    scaled = gradient * np.sqrt(np.maximum(np.diag(estimates.V), 0))
    for place in implied:
        earlier = [other for other in range(place) if other not in implied]
        mix = np.linalg.lstsq(scaled[earlier].T, scaled[place], rcond=None)[0]
        size = np.linalg.norm(scaled[place]) + abs(values[place])
        if abs(mix @ values[earlier] - values[place]) > 1e-6 * size:
            raise UserError(f"Constraint ({place + 1}) cannot hold together with the others and the model.")
