"""The covariate values at which curves are drawn: fixed, following time-specific means, or from a frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, listed, name_rows
from engine.inference.fitted_model import Outcome, Pattern
from engine.language.design import Design, Part, part_values
from engine.output.table import Cell, Heading, Row, Table
from engine.postestimation.at_values import Covariates, Setting
from engine.times.intervals.layout import switch_times

MOST_COLUMNS = 8


@dataclass(frozen=True, eq=False)
class Path:
    """Covariates recorded at some times, and the rule for the times between."""

    times: Floats
    values: Mapping[str, Floats]
    rule: str

    def __call__(self, part: Part, times: Floats) -> Floats:
        own = self.times[:1] if self.rule == "first" else self.times
        changes = switch_times(own[:-1], own[1:], self.rule, own.mean())
        return part_values(part, self.values[part.variable][np.searchsorted(changes, times)])


@dataclass(frozen=True, eq=False)
class Profile:
    """A covariate pattern. What at() fixes comes first, then the frame, and the means fill in the rest."""

    fixed: Mapping[Part, float]
    path: Path | None = None
    time_means: Pattern | None = None

    def __call__(self, part: Part, times: Floats) -> float | Floats:
        if part in self.fixed:
            return self.fixed[part]
        source = self.path if self.path and part.variable in self.path.values else self.time_means
        assert source is not None
        return source(part, times)


def profile_of(
    setting: Setting, covariates: Covariates, path: Path | None, time_means: Pattern | None
) -> Profile:
    moving = covariates.names if time_means else path.values if path else ()
    left_free = Setting({**dict.fromkeys(moving, "asobserved"), **setting.choices})
    return Profile(left_free.part_values(covariates, otherwise="mean"), path, time_means)


def path_from(frame: Dataset, name: str, outcome: Outcome) -> Path:
    """The frame's covariate history. It must give one value of each covariate at each of its times."""
    time = outcome.time_variable
    if time not in frame or not len(frame):
        raise UserError(
            f"The frame {name} needs rows with the model's time variable, {time}.", Code.NOT_FOUND
        )
    designs = {v: design for design in reversed(outcome.designs) for v in design.variables if v in frame}
    values = {v: design.values_of(v, frame) for v, design in {time: Design(), **designs}.items()}
    for variable, column in values.items():
        if (gaps := np.isnan(column)).any():
            raise UserError(
                f"In {name_rows(gaps)} of the frame {name}, {variable} is missing or has a value that is "
                "not a level of the model.",
                Code.BAD_DATA,
            )
    table = np.unique(np.column_stack(list(values.values())), axis=0)
    if len(tied := table[1:, 0][np.diff(table[:, 0]) == 0]):
        raise UserError(
            f"In the frame {name}, {name_rows(np.isin(values[time], tied))} have the same {time} but "
            "different covariates. Keep the rows of one subject.",
            Code.BAD_DATA,
        )
    columns = dict(zip(values, table.T, strict=True))
    return Path(columns[time], {variable: columns[variable] for variable in designs}, outcome.imputation)


def setting_labels(settings: Sequence[Setting], covariates: Covariates) -> list[str]:
    """A label for each curve, which names only what tells it from the others."""
    names = dict.fromkeys(name for setting in settings for name in setting.choices)
    differing = [n for n in names if len({setting.choices.get(n, "mean") for setting in settings}) > 1]
    return [describe(setting, differing, covariates) for setting in settings]


def describe(setting: Setting, names: Sequence[str], covariates: Covariates) -> str:
    def one(name: str) -> str:
        choice = setting.choices.get(name, "mean")
        shown = choice if isinstance(choice, str) else covariates.shown(name, choice)
        return f"{covariates.data[name].short_caption} = {shown}"

    return ", ".join(map(one, names))


def held_note(settings: Sequence[Setting], covariates: Covariates, frame: str, attmeans: bool) -> str:
    """What all the curves have in common, for the foot of the graph."""
    names = covariates.names
    same = [n for n in names if len({setting.choices.get(n) for setting in settings}) == 1]
    fixed = [n for n in same if n in settings[0].choices]
    statistics = {settings[0].choices[n] for n in fixed}
    pieces = [describe(settings[0], fixed, covariates)] if fixed else []
    if len(fixed) > 3 and all(isinstance(choice, str) for choice in statistics):
        pieces = [f"Covariates at their {listed(sorted(map(str, statistics)), 'or')} values"]
    pieces += [f"Covariates follow the frame {frame}"] if frame else []
    if len(same) > len(fixed):
        which = "Any others" if frame else "Other covariates" if settings[0].choices else "Covariates"
        pieces.append(f"{which} are at their {'time-specific ' if attmeans else ''}means")
    return " ".join(f"{piece}." for piece in pieces)


def values_table(profiles: Sequence[Profile], covariates: Covariates, event: str) -> Table | None:
    if not covariates.names or len(profiles) > MOST_COLUMNS:
        return None
    rows = []
    for name in covariates.names:
        noise = 1e-12 * np.abs(covariates.values(name)).max()
        for part in covariates.parts(name):
            level = "" if part.level is None else f": {covariates.shown(name, part.level)}"
            cells = [_cell(profile.fixed.get(part), noise) for profile in profiles]
            rows.append(Row((covariates.data[name].caption + level, *cells)))
    headings = [f"Curve {i + 1}" for i in range(len(profiles))] if len(profiles) > 1 else ["Value"]
    shares = any(map(covariates.factor, covariates.names))
    return Table(
        f"Covariate values{': ' + event if event else ''}",
        (Heading("Covariate"), *(Heading(text, "%7.0g") for text in headings)),
        tuple(rows),
        ("The value of a level is its share, from 0 to 1.",) if shares else (),
    )


def _cell(value: float | None, noise: float) -> Cell:
    """The mean of a centred covariate is shown as zero, not as its rounding error."""
    if value is None:
        return "by time"
    return value if abs(value) > noise else 0.0
