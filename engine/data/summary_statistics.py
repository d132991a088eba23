"""A variable's count, moments, range and percentiles."""

import numpy as np

from engine.base.arrays import Floats
from engine.data.centiles import percentiles
from engine.data.column import Column
from engine.data.missing import finite_or_missing

PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)


def statistics(
    column: Column, weights: Floats, *, counts: bool = True, detail: bool = False
) -> dict[str, float]:
    """The statistics by their names in r(). With `counts`, a weight is a number of copies of its row."""
    used = (weights > 0) & ~column.missing()
    if column.is_text or not used.any():
        return {"N": 0, "sum_w": 0, "sum": 0}
    x, w = column.values[used], weights[used]
    with np.errstate(all="ignore"):
        total = w.sum()
        n = total if counts else np.float64(len(x))
        weighted_sum = (w * x).sum()
        mean = weighted_sum / total
        mean += (w * (x - mean)).sum() / total  # Removes the first pass's rounding: a constant has no spread.
        squares = w * (x - mean) ** 2 / total
        spread = squares.sum()
        variance = spread * n / (n - 1)
        found = {"N": n, "sum_w": total, "mean": mean, "Var": variance, "sd": np.sqrt(variance)}
        found |= {"min": x.min(), "max": x.max(), "sum": weighted_sum}
        if detail:
            found["skewness"] = (squares * (x - mean)).sum() / spread**1.5
            found["kurtosis"] = (squares * (x - mean) ** 2).sum() / spread**2
            found |= zip((f"p{p}" for p in PERCENTS), percentiles(x, PERCENTS, w), strict=True)
    return {key: float(finite_or_missing(value)) for key, value in found.items()}
