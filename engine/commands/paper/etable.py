import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase

from engine.commands.paper._delivery import TITLE_AND_EXPORT, delivered
from engine.commands.paper._effects import (
    Effect,
    Place,
    abbreviations,
    effect_rows,
    effects_of,
    measure_of,
    reading_notes,
    short_measure,
)
from engine.commands.paper._etable_statistics import CSTAT, MSTAT, coefficient_statistics, model_rows
from engine.commands.shared.menus import REPORTS
from engine.commands.shared.stored_models import CURRENT, TWO_MODELS, cautions_of, named_models
from engine.errors import Code, UserError, listed
from engine.estimation.display_options import LEVEL, NOHR, REPORTING, level_of
from engine.inference.capabilities import LinearPredictor
from engine.inference.estimates import Estimates
from engine.inference.metrics import ancillary_titles, time_metric_notes
from engine.language.call import Call
from engine.language.data_fields import CoefficientNames
from engine.language.design import Coefficient
from engine.language.fields import Choice, Flag, Raw
from engine.language.model_fields import StoredModels
from engine.language.numlist import NUMBER
from engine.language.spec import Command
from engine.output.result import Result
from engine.output.table import Cell, Heading, Table
from engine.postestimation.comparison import WEIGHTED_CRITERIA, incomparable
from engine.session import Session

STARS = '0.05 "*" 0.01 "**"'
COLUMNS = {
    "estimates": "The name it was stored under",
    "index": "Model 1, Model 2, ...",
    "title": "The kind of model",
    "command": "Its command",
    "depvar": "Its time variables",
}
_NAMES = "Such as age or 2.stage; * is any letters."

SPEC = Command(
    "etable",
    title="Models side by side",
    summary="Sets the hazard or time ratios of one or more models in a table that is ready for a paper.",
    menu=REPORTS,
    order=11,
    needs_data=False,
    suited_to=LinearPredictor,
    options=[
        StoredModels("estimates", "Models", current=True, short="est", help="The current model if empty."),
        CSTAT,
        MSTAT,
        *TITLE_AND_EXPORT,
        Choice("column", "Head each model with", COLUMNS, default="estimates", short="col", tab=REPORTING),
        CoefficientNames("keep", "Show only", help=_NAMES, tab=REPORTING),
        CoefficientNames("drop", "Leave out", help=_NAMES, tab=REPORTING),
        Flag("showstars", "Mark small p-values with stars", tab=REPORTING),
        Raw("stars", "Limits and their marks", default=STARS, tab=REPORTING),
        Flag("showstarsnote", "Explain the stars, which is always done", hidden=True),
        Flag("nobaselevels", "Leave out the reference levels", tab=REPORTING),
        Flag("novarlabel", "Show the names of variables, not their labels", tab=REPORTING),
        NOHR,
        LEVEL,
    ],
    refused=dict.fromkeys(("append", "replay"), "Store each model, and name them all in estimates().")
    | {"margins": "Run margins with post, and then etable.", "replace": "Put it in export(file, replace)."},
    help="""
Store each model with `estimates store`, then name them here. Each gets a column of hazard ratios with their
confidence intervals, and the same covariate stands on the same line in all of them. For one model with its
unadjusted ratios beside it, use `hrtable`.

`cstat()` chooses what is shown of each covariate, and `mstat()` of each model: any number in `e()`, `aic` or
`bic`. Both can be repeated, each with its `nformat()` and `label()`. Stata's spellings, such as `_r_b`, work
too. The estimate and its interval share a cell; other statistics get a column each.

A model in the time metric has time ratios (TR). After a parametric model, constants, spline terms,
ancillary parameters and effects that vary with time are not ratios; `nohr` shows them.
A model that did not converge says so at the head of its column and in a warning, in the file too.
""",
    examples=[
        *TWO_MODELS,
        "etable, estimates(small large)",
        "etable, estimates(small large) cstat(b ci p) mstat(N_sub aic) column(index)",
        'etable, keep(treat) showstars title("Risk of ascites") export("table2.docx", replace)',
    ],
    stores={"r(names)": "the models"},
)


def run(session: Session, call: Call) -> Result:
    models = named_models(session, call["estimates"], "estimates")
    level, ratios = level_of(call, session), not call["nohr"]
    effects = {name: effects_of(model, level, ratios=ratios) for name, model in models.items()}
    lines = _chosen(effects, call)
    statistics, stars = coefficient_statistics(call["cstat"]), _stars(call)
    if stars and not any(statistic.name.startswith("b") for statistic in statistics):
        raise UserError("Stars stand beside the estimate, so add b to cstat().", field="cstat")

    def cells(place: Place) -> list[Cell]:
        found = [own.get(place) for own in effects.values()]
        return [
            statistic.cell(effect, _marks(effect, stars), is_first=not order) if effect else None
            for effect in found
            for order, statistic in enumerate(statistics)
        ]

    heads = _heads(models, call)
    measures = [short_measure(model, ratios=ratios) for model in models.values()]
    headings = [
        Heading(statistic.heading(measure, level, model.degrees_of_freedom), span=head)
        for head, measure, model in zip(heads, measures, models.values(), strict=True)
        for statistic in statistics
    ]
    rows = [
        *effect_rows(lines, cells, labels=not call["novarlabel"]),
        *model_rows(call["mstat"], list(models.values()), len(statistics)),
    ]
    shown = [own[place] for own in effects.values() for place in lines if place in own]
    notes = [
        abbreviations(measures, intervals=any("ci" in statistic.name for statistic in statistics)),
        *reading_notes(shown),
        "; ".join(f"{mark} P < {limit:g}" for limit, mark in stars),
        *_model_notes(dict(zip(heads, models.values(), strict=True)), call),
    ]
    kinds = {measure_of(model, ratios=ratios) for model in models.values()}
    title = f"{kinds.pop()}s" if len(kinds) == 1 else "Estimates"
    table = Table(title, (Heading(""), *headings), tuple(rows), tuple(filter(None, notes)))
    warnings = cautions_of(dict(zip(heads, models.values(), strict=True)))
    return delivered(session, call, table, *warnings, returned={"names": " ".join(models)})


def _heads(models: Mapping[str, Estimates], call: Call) -> list[str]:
    heads = []
    for number, (name, model) in enumerate(models.items(), 1):
        options = {
            "estimates": "Current model" if name in (".", CURRENT) else name,
            "index": f"Model {number}",
            "title": model.title,
            "command": model.command,
            "depvar": model.stored.get("depvar", name),
        }
        remark = " (not converged)" if model.number("converged") == 0 else ""
        heads.append(f"{options[call['column']]}{remark}")
    # Neighbours with one heading would be drawn as one model.
    return [f"({i}) {head}" if heads.count(head) > 1 else head for i, head in enumerate(heads, 1)]


def _chosen(effects: Mapping[str, Mapping[Place, Effect]], call: Call) -> dict[Place, Coefficient]:
    members = [(place, effect.coefficient) for own in effects.values() for place, effect in own.items()]

    def matching(option: str) -> Iterator[Place]:
        for word in call[option].split():
            pattern = re.sub(r"(?<![\w.])[ic]\.", "", word)
            found = [p for p, c in members if any(fnmatchcase(name, pattern) for name in _names(c))]
            if not found:
                raise UserError(f"No model has a covariate {word}.", Code.NOT_FOUND, field=option)
            yield from found

    places = list(matching("keep")) if call["keep"] else [place for place, _ in members]
    unwanted = set(matching("drop")) if call["drop"] else set()
    if call["nobaselevels"]:
        unwanted |= set(places) - {place for place, c in members if c.status != "base"}
    coefficients = dict(members)
    if not (lines := {place: coefficients[place] for place in places if place not in unwanted}):
        raise UserError("There is no covariate to show.", Code.NOT_FOUND)
    return lines


def _names(c: Coefficient) -> list[str]:
    term, name = "#".join(part.variable for part in c.parts), "#".join(map(str, c.parts)) or c.name
    return [term, name, f"{c.equation}:", f"{c.equation}:{term}", f"{c.equation}:{name}"]


def _stars(call: Call) -> list[tuple[float, str]]:
    """The limits with their marks, the smallest limit first."""
    if not (call["showstars"] or call["showstarsnote"] or call.given("stars")):
        return []
    pair = rf'\s*({NUMBER})\s+"(?P<mark>[^"]+)"'
    stars = sorted((float(found[1]), found["mark"]) for found in re.finditer(pair, call["stars"]))
    if re.sub(pair, "", call["stars"]).strip() or not all(0 < limit < 1 for limit, _ in stars):
        raise UserError(f"Give each limit between 0 and 1 with its mark, as in {STARS}.", field="stars")
    return stars


def _marks(effect: Effect, stars: list[tuple[float, str]]) -> str:
    return next((mark for limit, mark in stars if effect.numbers["pvalue"] < limit), "") + effect.mark


def _model_notes(models: Mapping[str, Estimates], call: Call) -> Iterator[str]:
    asked = {name for statistic in call["mstat"] for name in statistic["names"].split()}
    yield from time_metric_notes(models, as_ratios=not call["nohr"])
    weighted = [head for head, model in models.items() if model.model.has_scaling_weights()]
    for head, model in models.items():
        if strata := str(model.stored.get("strata", "")).split():
            yield f"{head} is stratified by {listed(strata)}."
        if model.model.row_layout().event and not call["mstat"]:
            yield f"{head}: events of all kinds are counted together."
        ancillary = ancillary_titles(model)
        shaping = dict.fromkeys(
            p.variable for c in model.coefficients if c.equation in ancillary for p in c.parts
        )
        if shaping and model.ratio and not call["nohr"]:
            yield f"In {head}, the shape of the distribution depends on {listed(list(shaping))}."
    totals = [
        head
        for head in weighted
        if isinstance(fitted := models[head].model, LinearPredictor) and fitted.has_weighted_totals()
    ]
    if totals and (not asked or asked & {"N_sub", "N_fail", "risk"}):
        yield f"{listed(totals)}: subjects and events are weighted totals, not counts."
    first, *others = models.values()
    compared = {"ll", "aic", "bic", "aicc", "caic"} & asked
    if weighted and compared - {"ll"}:
        yield WEIGHTED_CRITERIA
    if compared and (reasons := [reason for other in others for reason in incomparable(first, other)]):
        yield f"Likelihoods and criteria cannot be compared here: {reasons[0]}."
