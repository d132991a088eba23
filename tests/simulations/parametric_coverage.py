"""Bias and coverage of streg and stintreg in simulated studies, with the dialogs' defaults.

    python -m tests.simulations.parametric_coverage [REPLICATIONS]

prints the table of docs/methods/parametric.md.
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.session import Session

VISIT_DAYS = np.arange(1, 11) / 2  # Every six months for five years.
ATTENDANCE, CORRELATION, EFFECT, LANDMARK = 0.8, 0.1, 0.5, 3.0
# The true time of the event, given the chance of surviving to it and the effects of the covariates.
TRUTHS = {
    "weibull": lambda s, xb: 4 * (-np.log(s) / np.exp(xb)) ** (1 / 1.5),
    "gompertz": lambda s, xb: np.log1p(-0.3 * np.log(s) / (0.1 * np.exp(xb))) / 0.3,
    "lognormal": lambda s, xb: 3 * np.exp(xb - 0.8 * special.ndtri(s)),
    "loglogistic": lambda s, xb: 3 * np.exp(xb - 0.5 * special.logit(s)),
    # kappa is 0.5.
    "ggamma": lambda s, xb: 3 * np.exp(xb) * (special.gammainccinv(4, s) / 4) ** (0.8 / 0.5),
}


@dataclass(frozen=True)
class Design:
    title: str
    subjects: int = 400
    distribution: str = "weibull"
    exact: bool = False
    late: bool = False
    centres: int = 0
    options: str = ""

    @property
    def command(self):
        options = f"distribution({self.distribution}) eform {self.options}"
        if self.exact:
            return f"stset time, failure(event) enter(entry)\nstreg i.arm x, {options}"
        return f"stintreg i.arm x, interval(lower upper) {options} {'entry(entry)' if self.late else ''}"


DESIGNS = [
    Design("visits", 100),
    Design("visits"),
    *(Design("visits", distribution=name) for name in ("gompertz", "lognormal", "loglogistic", "ggamma")),
    Design("visits", 100, "ggamma"),
    Design("visits, late entry", late=True),
    Design("exact times, late entry", exact=True, late=True),
    Design("visits, 40 centres", centres=40),
    Design("the same, `vce(cluster)`", centres=40, options="vce(cluster centre)"),
    Design("visits, 6 centres", centres=6),
    Design("the same, `vce(cluster)`", centres=6, options="vce(cluster centre)"),
]


def study(random, design):
    """With late entry more are drawn, and only those still free of the event are seen."""
    count = design.subjects * (3 if design.late else 1)
    centre = np.arange(count) % (design.centres or count)
    arm, x = centre % 2, random.normal(size=count)
    score = np.sqrt(CORRELATION) * random.normal(size=count)[centre]
    score += np.sqrt(1 - CORRELATION) * random.normal(size=count)
    time = TRUTHS[design.distribution](special.ndtr(score), EFFECT * (x - arm))
    entry = random.uniform(0, 2, count) if design.late else np.zeros(count)
    end = np.minimum(entry + random.exponential(15, count), VISIT_DAYS[-1])
    attended = random.random((count, len(VISIT_DAYS))) < ATTENDANCE
    attended &= (entry[:, None] < VISIT_DAYS) & (end[:, None] >= VISIT_DAYS)
    found = time[:, None] <= VISIT_DAYS
    upper = np.where(attended & found, VISIT_DAYS, np.inf).min(axis=1)
    columns = {"centre": centre + 1, "arm": arm, "x": x, "entry": entry}
    if design.exact:
        columns |= {"time": np.minimum(time, end), "event": time <= end}
    else:
        columns["lower"] = np.where(attended & ~found, VISIT_DAYS, entry[:, None]).max(axis=1)
        columns["upper"] = np.where(np.isinf(upper), np.nan, upper)
    seen, session = np.flatnonzero(time > entry)[: design.subjects], Session()
    session.data = Dataset.of(Column(name, values[seen].astype(float)) for name, values in columns.items())
    return session


def true_survival(distribution):
    """At the landmark, in the control arm with x = 0."""
    chances = np.linspace(0.999, 0.001, 9981)
    return np.interp(LANDMARK, TRUTHS[distribution](chances, 0.0), chances)


def row(design, replications):
    random, found, survival = np.random.default_rng(2026), [], true_survival(design.distribution)
    for _ in range(replications):
        session = study(random, design)
        try:
            session.run(design.command)
        except UserError:
            continue
        session.run(f"margins, predict(survival) time({LANDMARK}) at(arm=0 x=0)")
        errors = [f"_b[1.arm] + {EFFECT}", f"_b[x] - {EFFECT}", f"r(table)[1,1] - {survival}"]
        expressions = (*errors, "_se[1.arm]", "_se[x]", "r(table)[2,1]")
        found.append([*map(session.evaluate, expressions), bool(session.estimates.cautions)])
    errors, standard_errors, warned = np.split(np.array(found), [3, 6], axis=1)
    covered = 100 * (np.abs(errors) < stats.norm.isf(0.025) * standard_errors).mean(axis=0)
    cells = [f"{bias:+.3f} | {share:.1f}" for bias, share in zip(errors.mean(axis=0), covered, strict=True)]
    start = f"{design.title} | {design.distribution} | {design.subjects} | {len(found)}"
    return f"| {start} | {' | '.join(cells)} | {100 * warned.mean():.0f} |"


def main(replications):
    for design in DESIGNS:
        print(row(design, replications), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
