import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.commands.paper._delivery import TITLE_AND_EXPORT, NumberFormat, delivered
from engine.commands.paper._effects import (
    Effect,
    Place,
    abbreviations,
    effect_rows,
    effects_of,
    reading_notes,
    short_measure,
)
from engine.commands.shared.menus import REPORTS
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, counted, listed
from engine.estimation.display_options import LEVEL, REPORTING, level_of
from engine.inference.capabilities import SubjectCounts
from engine.inference.estimates import Estimates
from engine.inference.metrics import TIME_RATIO
from engine.inference.wald import coefficient_test
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.output.result import Methods, Result, warning
from engine.output.table import COUNT, P_VALUE, Cell, Heading, Table
from engine.postestimation.level_counts import LevelCounts, level_counts
from engine.postestimation.unadjusted import linked_variables, unadjusted_estimates
from engine.session import Session

_SIDES = ("unadjusted", "adjusted")
_STORED = {"hr": "b", "ll": "ll", "ul": "ul", "p": "pvalue"}

SPEC = Command(
    "hrtable",
    title="Unadjusted and adjusted hazard ratios",
    summary="Lists each covariate's subjects and events, and its hazard or time ratio alone and in the "
    "last model.",
    menu=REPORTS,
    order=10,
    needs=SubjectCounts,
    options=[
        Flag("overall", "Add one p-value for each covariate with three or more levels"),
        *TITLE_AND_EXPORT,
        Flag("nocounts", "Leave out the numbers of subjects and events", tab=REPORTING),
        Flag("nopvalues", "Leave out p-values", excludes=("overall", "pformat"), tab=REPORTING),
        NumberFormat("cformat", "Format of the hazard ratios", tab=REPORTING),
        NumberFormat("pformat", "Format of p-values", tab=REPORTING),
        LEVEL,
    ],
    help="""
Fit the model with all its covariates first: it gives the adjusted ratios. Each covariate is then fitted
alone, on exactly the same rows and with the same strata, weights, offset, frailty, handling of ties and kind
of standard error. The two columns therefore differ only by the adjustment. The last model stays as it was.
After a model of time itself, such as the lognormal, the table has time ratios.

Terms that have no meaning apart are fitted together: the covariates of an interaction, a covariate and its
square, a covariate and its `tvc()` term. A note under the table names them. Enter a categorical
covariate with `i.`: indicators of your own making would each be fitted alone.

With several rows a subject, subjects are counted, not rows. One whose level changes is counted at each level
that they had, and the event at the level of the row that records it. Frequency weights enter the counts, and
other weights do not. P values are from Wald tests.
""",
    examples=[
        "example ascites, clear",
        "stintcox i.treat age i.stage bili, interval(ltime rtime)",
        "hrtable",
        'hrtable, overall title("Risk of ascites") export("table2.docx", replace)',
    ],
    stores={
        "r(table)": "a row for each line: subjects, events, and hr, ll, ul and p, unadjusted and adjusted"
    },
)


def run(session: Session, call: Call) -> Result:
    adjusted, data, level = session.estimates, session.data, level_of(call, session)
    if not any(c.parts for c in adjusted.coefficients):
        raise UserError("The last model has no covariates. Fit one that has.", Code.NOT_FOUND)
    if any(part.variable.startswith("_I") for c in adjusted.coefficients for part in c.parts):
        # One indicator alone would compare its level with all the others, not with the reference.
        raise UserError("Fit the model again without xi:, so that each covariate's levels stay together.")
    ratios = f"{adjusted.ratio.lower()}s"
    counts = level_counts(adjusted, data)
    alone = unadjusted_estimates(adjusted, data, session.monitor)
    fits = (alone, adjusted)
    effects = [effects_of(fit, level) for fit in fits]
    lines = {place: effect.coefficient for place, effect in effects[1].items()}

    def cells(place: Place) -> list[Cell]:
        pairs = [_pair(own[place], call) for own in effects]
        return _kept([*counts.cells.get(lines[place], (None, None)), *pairs[0], *pairs[1]], call)

    def heading_cells(places: Sequence[Place]) -> list[Cell]:
        p = [_joint_p(fit, [own[place] for place in places]) for fit, own in zip(fits, effects, strict=True)]
        return _kept([None, None, None, p[0], None, p[1]], call) if call["overall"] else []

    headings = [Heading("Subjects", COUNT), Heading("Events", COUNT)]
    for side in map(str.capitalize, _SIDES):
        headings += [
            Heading(f"{short_measure(adjusted, ratios=True)} ({level:g}% CI)", span=side),
            Heading("P", call["pformat"] or P_VALUE, side),
        ]
    if adjusted.number("converged") == 0:
        headings[-2:] = [replace(heading, span="Adjusted (not converged)") for heading in headings[-2:]]
    table = Table(
        f"Unadjusted and adjusted {ratios}",
        (Heading(""), *_kept(headings, call)),
        tuple(effect_rows(lines, cells, heading_cells)),
        tuple(_footnotes(adjusted, data, list(effects[1].values()), counts, call)),
    )
    # The session adds the model's own cautions on the screen, but a file is written before it does.
    warnings = [warning(text) for text in (*adjusted.cautions, *alone.cautions)]
    methods = Methods(
        f"Unadjusted {ratios} came from fitting each covariate alone to the adjusted model's subjects."
    )
    return delivered(
        session,
        call,
        table,
        *warnings,
        methods,
        returned={"table": _matrix(effects, counts)},
        heading=table.title,
    )


def _pair(effect: Effect, call: Call) -> tuple[Cell, Cell]:
    p = effect.numbers["pvalue"]
    return effect.text(call["cformat"]) + effect.mark, None if math.isnan(p) else p


def _kept(columns: list, call: Call) -> list:
    unwanted = [*((0, 1) if call["nocounts"] else ()), *((3, 5) if call["nopvalues"] else ())]
    return [column for place, column in enumerate(columns) if place not in unwanted]


def _joint_p(fit: Estimates, effects: Sequence[Effect]) -> float | None:
    free = [effect.position for effect in effects if effect.coefficient.is_free]
    if len(free) < 2 or any(effect.coefficient.status == "infinite" for effect in effects):
        return None
    return coefficient_test(fit, free).p


def _matrix(effects: Sequence[dict[Place, Effect]], counts: LevelCounts) -> Matrix:
    rows = [
        [
            *counts.cells.get(effect.coefficient, (math.nan, math.nan)),
            *(own[place].numbers[row] for own in effects for row in _STORED.values()),
        ]
        for place, effect in effects[1].items()
    ]
    columns = ["subjects", "events", *(f"{side}_{name}" for side in _SIDES for name in _STORED)]
    return Matrix.of(rows, [effect.coefficient.full_name for effect in effects[1].values()], columns)


def _footnotes(
    estimates: Estimates, data: Dataset, effects: Sequence[Effect], counts: LevelCounts, call: Call
) -> Iterator[str]:
    def captions(names: Sequence[str]) -> str:
        return listed([data[name].caption for name in names])

    outcomes, stored = estimates.model.outcomes(), estimates.stored
    yield abbreviations([short_measure(estimates, ratios=True)], intervals=True)
    if estimates.ratio == TIME_RATIO:
        yield "A time ratio above 1 means a longer time to the event."
    others = "its event's other covariates" if len(outcomes) > 1 else "the other covariates in the table"
    sample = counted(round(counts.subjects), "subject")
    yield f"{estimates.title}, {sample}. Each adjusted ratio is adjusted for {others}."
    shared = [
        f"{words} {captions(str(stored[name]).split())}"
        for name, words in (("strata", "strata of"), ("shared", "a frailty by"), ("offset", "the offset"))
        if name in stored
    ]
    if estimates.model.weight_variable():
        shared.append("weights")
    if (variance := estimates.variance_request).cluster:
        shared.append(f"standard errors clustered by {captions([variance.cluster])}")
    elif variance.is_robust:
        shared.append("robust standard errors")
    if shared:
        yield f"Unadjusted and adjusted models alike have {listed(shared)}."
    for names in dict.fromkeys(g for outcome in outcomes for g in linked_variables(outcome) if len(g) > 1):
        yield f"Unadjusted, {captions(names)} were fitted together, with their interaction."
    yield from reading_notes(effects)
    if call["overall"]:
        yield "A P value beside the name of a covariate tests all its levels together."
    if counts.changing and not call["nocounts"]:
        yield (
            f"A subject is counted at each level of {captions(counts.changing)} that they had, and an event "
            "at the level of the row that records it."
        )
    if estimates.model.has_scaling_weights() and not call["nocounts"]:
        yield "Subjects and events are counted without the weights."
