"""Royston and Parmar's model written out from its formulas, and a simulated study to fit it to."""

import numpy as np
from scipy import special

KNOTS = (0.3, 1.2)  # The interior ones, in log time.
MODEL = f"stpm x arm, knots({KNOTS[0]} {KNOTS[1]}) noorthog stratify(arm) offset(o)"
WEIGHTS = {"": "one", "fweight": "copies", "pweight": "w", "iweight": "w"}


def odds_family(theta):
    return (
        lambda z: (1 + theta * np.exp(z)) ** (-1 / theta),
        lambda z: np.exp(z) * (1 + theta * np.exp(z)) ** (-1 / theta - 1),
    )


# S and -dS/dz, as functions of z.
SCALES = {
    "scale(hazard)": (lambda z: np.exp(-np.exp(z)), lambda z: np.exp(z - np.exp(z))),
    "scale(odds)": odds_family(1),
    "scale(odds) theta(2)": odds_family(2),
    "scale(normal)": (lambda z: special.ndtr(-z), lambda z: np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)),
}


def simulated_records(*, intervals=False):
    """120 subjects in centres. Some enter late, and some have two records.

    With `intervals` some events are instead known only to lie between `after` and `stop`.
    """
    random = np.random.default_rng(5)
    records = []
    for subject in range(120):
        x, arm, start = random.normal(), subject % 2, 0 if intervals else random.choice([0, 0, 0.4])
        stop, end = start + 3 * np.exp(0.6 * random.logistic() - x / 2 + arm / 3), random.uniform(5, 15)
        died, stop = stop < end, min(stop, end)
        fixed = {"id": subject, "x": x, "arm": arm, "centre": random.integers(20), "o": random.normal() / 4}
        fixed |= {"one": 1, "copies": random.integers(1, 4), "w": random.uniform(5, 40), "after": np.nan}
        if intervals and died and subject % 3:
            fixed["after"] = 0 if subject % 5 == 0 else stop / 2
        if not intervals and subject % 3 == 0:
            records.append(fixed | {"start": start, "stop": (start + stop) / 2, "died": False})
            start = (start + stop) / 2
        records.append(fixed | {"start": start, "stop": stop, "died": died})
    return {name: np.array([record[name] for record in records], float) for name in records[0]}


def declaration(weight_kind="", *, with_id=True):
    weight = f"[{weight_kind}={WEIGHTS[weight_kind]}]" if weight_kind else ""
    return f"stset stop {weight}, failure(died) {'id(id) time0' if with_id else 'enter'}(start)"


class PlainStpm:
    """MODEL, with left(after) for intervals.

    A vector b is in the order of e(b): arm and _cons of s0, s1 and s2, then x, arm and _cons of xb.
    """

    def __init__(self, columns, scale):
        self.columns = columns
        self.survival_of, self.density_of = SCALES[scale]
        self.died, self.in_interval = columns["died"] == 1, ~np.isnan(columns["after"])
        event_times = np.log(columns["stop"][self.died])
        self.first, self.last = event_times.min(), event_times.max()

    def basis(self, log_time, *, slope=False):
        def cube(knot):
            excess = np.maximum(log_time - knot, 0)
            return 3 * excess**2 if slope else excess**3

        shares = [(self.last - knot) / (self.last - self.first) for knot in KNOTS]
        pairs = zip(KNOTS, shares, strict=True)
        bends = [cube(k) - share * cube(self.first) - (1 - share) * cube(self.last) for k, share in pairs]
        return [1 if slope else log_time, *bends]

    def spline(self, b, times, *, slope=False):
        basis = self.basis(np.log(times), slope=slope)
        return sum(term * (b[2 * k] * self.columns["arm"] + b[2 * k + 1]) for k, term in enumerate(basis))

    def xb(self, b):
        return b[6] * self.columns["x"] + b[7] * self.columns["arm"] + b[8] + self.columns["o"]

    def z(self, b, times):
        return self.spline(b, times) + self.xb(b)

    def survival(self, b, times):
        return np.where(times > 0, self.survival_of(self.z(b, np.where(times > 0, times, 1))), 1)

    def density(self, b, times):
        return self.density_of(self.z(b, times)) * self.spline(b, times, slope=True) / times

    def log_likelihoods(self, b):
        """For each record. An exact event has the density of log time."""
        start, stop, after = (self.columns[name] for name in ("start", "stop", "after"))
        at_stop = self.survival(b, stop)
        of_event = np.where(self.in_interval, self.survival(b, after) - at_stop, self.density(b, stop) * stop)
        return np.log(np.where(self.died, of_event, at_stop) / self.survival(b, start))
