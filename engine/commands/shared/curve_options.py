"""What the graphs after a model share: the choice of events, and the options of a simulated band."""

from collections.abc import Sequence
from dataclasses import replace

from engine.commands.shared.graph_options import styled
from engine.curves.drawing import on_common_axes
from engine.data.dataset import Dataset
from engine.data.writers import write_dataset
from engine.errors import Code, UserError
from engine.estimation.display_options import LEVEL, level_of
from engine.inference.estimates import Estimates
from engine.inference.outcomes import outcome_named
from engine.language.binding import Arguments, blaming
from engine.language.fields import Choice, Field, Flag, Number, When
from engine.language.model_fields import Events, EventsFlag
from engine.numerics.smoothing.hazard import KERNELS
from engine.output.figure import Figure, Panel
from engine.output.result import Note
from engine.postestimation.curves.replication import Replication
from engine.session import Session

EVENT_OPTIONS = (
    Events("events", "Events", help="After stmgintcox: by value, label or position (#2). All by default."),
    EventsFlag("sepevents", "A separate graph for each event", short="sepev"),
)


def smoothing_options(tab: str) -> tuple[Field, ...]:
    when = When("function", ("hazard",))
    return (
        Choice(
            "kernel",
            "Smoothing kernel",
            {name: name.title() for name in KERNELS} | {"epan2": "Epanechnikov, from -1 to 1"},
            default="epanechnikov",
            shorts={"epanechnikov": "ep"},
            when=when,
            tab=tab,
        ),
        Number("width", "Kernel width", help="In units of time.", positive=True, when=when, tab=tab),
        Flag("noboundary", "No correction near the first and last times", when=when, tab=tab),
    )


def band_options(flag: str, reps: int, tab: str = "") -> tuple[Field, ...]:
    when = When(flag)
    return (
        replace(LEVEL, when=when, tab=tab),
        Number(
            "reps",
            "Replications",
            help="The model is fitted again this many times.",
            default=reps,
            whole=True,
            minimum=19,
            maximum=100_000,
            when=when,
            tab=tab,
        ),
        Number(
            "seed",
            "Random seed",
            help="The same seed gives the same band. Without one, set seed decides.",
            whole=True,
            minimum=0,
            maximum=2**31 - 1,
            when=when,
            tab=tab,
        ),
    )


def chosen_outcomes(estimates: Estimates, typed: Sequence[str]) -> list[int]:
    """Positions of the events named by value, by label or as #2; of all of them if none is named."""
    outcomes = estimates.model.outcomes()
    if not outcomes:
        raise UserError(
            f"This graph needs a survival model, and the last results are from {estimates.command}.",
            Code.WRONG_MODEL,
        )
    if typed and outcomes[0].value is None:
        raise UserError("events() is for a model of several events, such as stmgintcox.", field="events")
    with blaming("events", "events()"):
        chosen = [outcome_named(outcomes, word) for word in typed]
    return list(dict.fromkeys(chosen)) or list(range(len(outcomes)))


def outcomes_of(session: Session, call: Arguments) -> list[int]:
    chosen = chosen_outcomes(session.estimates, call["events"])
    if call["sepevents"] and session.estimates.model.outcomes()[0].value is None:
        raise UserError("sepevents is for a model of several events, such as stmgintcox.", field="sepevents")
    return chosen


def replication_of(session: Session, call: Arguments, runs: int) -> Replication:
    seed = call["seed"] if call.given("seed") else int(session.random().integers(2**31))
    return Replication(call["reps"], seed, level_of(call, session), session.monitor, runs=runs)


def lost_refits(replication: Replication, used: int, event: str) -> Note | None:
    if used in (0, replication.count):
        return None
    return Note(
        f"The model{' for ' + event if event else ''} could not be fitted in {replication.count - used:,} "
        f"of {replication.count:,} replications. The band rests on the others.",
        "warning",
    )


def save_plotted(values: Dataset, outfile: Arguments) -> Note:
    write_dataset(values, outfile["file"], replace=outfile["replace"])
    return Note(f"The plotted values were saved in {outfile['file']}.")


def figures_of(template: Figure, by_event: Sequence[Sequence[Panel]], call: Arguments) -> list[Figure]:
    """One figure, or one for each event. Several of one name are numbered."""
    sets = by_event if call["sepevents"] else [[panel for panels in by_event for panel in panels]]
    figures = [styled(replace(template, panels=on_common_axes(panels)), call) for panels in sets]
    if len(figures) > 1 and figures[0].name:
        return [replace(figure, name=f"{figure.name}{i + 1}") for i, figure in enumerate(figures)]
    return figures
