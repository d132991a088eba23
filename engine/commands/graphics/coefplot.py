from fnmatch import fnmatchcase

from engine.commands.graphics._forest import Effect, forest_panel
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import REPORTS
from engine.errors import Code, UserError, listed, suggest
from engine.estimation.display_options import LEVEL, NOHR, level_of, table_style
from engine.inference.capabilities import LinearPredictor, require
from engine.inference.coefficient_table import inference_matrix
from engine.inference.estimates import Estimates
from engine.inference.metrics import TIME_RATIO, ancillary_titles
from engine.language.call import Call
from engine.language.data_fields import CoefficientNames
from engine.language.design import Coefficient
from engine.language.fields import DisplayFormat, Flag
from engine.language.spec import ANY_MODEL, Command
from engine.output.figure import Figure
from engine.output.result import Note, Result
from engine.session import Session

_NOT_FOR_ROWS = ("ytitle", "yscale", "ylabel", "yline", "legend")
_NAMES = "Variables or coefficients, such as age or 2.stage; * stands for any letters."

SPEC = Command(
    "coefplot",
    title="Forest plot",
    summary="Plots the last model's hazard or time ratios with their confidence intervals.",
    menu=REPORTS,
    order=12,
    after=ANY_MODEL,
    needs_data=False,
    options=[
        CoefficientNames("keep", "Show only", help=_NAMES),
        CoefficientNames("drop", "Leave out", help=_NAMES),
        Flag("nobaselevels", "Leave out the reference levels"),
        LEVEL,
        NOHR,
        Flag("eform", "Plot ratios, as it does anyway", hidden=True, excludes=(NOHR.name,)),
        DisplayFormat("cformat", "Format of the numbers", help="Such as %9.3f.", tab=LEVEL.tab),
        *(option for option in GRAPH_OPTIONS if option.name not in _NOT_FOR_ROWS),
    ],
    refused={"baselevels": "They are shown already."},
    help="""
Each covariate has a row, with a square at its hazard ratio and a line across its confidence interval. The
axis is logarithmic, so that halving and doubling the hazard look equally large. A hollow square marks a
reference level. An arrow means that the interval runs on beyond the axis.

The ratio of a continuous covariate is for one unit of it. If it hugs 1, rescale the covariate (age in
decades, say) and fit again. Constants and the parameters of a baseline hazard are not plotted. After a
model on another scale, the plot shows that model's own coefficients or ratios, such as time ratios.
""",
    examples=[
        "example ascites, clear",
        "stintcox i.treat i.stage age bili, interval(ltime rtime)",
        "coefplot",
        'coefplot, drop(age) xscale(range(0.25 8)) title("Risk of ascites")',
    ],
)


def run(session: Session, call: Call) -> Result:
    estimates, level = session.estimates, level_of(call, session)
    table_style(call, session)  # It checks cformat().
    if call["eform"] and not estimates.ratio:
        raise UserError("The coefficients of this model are not logarithms of ratios.", field="eform")
    is_ratio = bool(estimates.ratio) and not call["nohr"]
    numbers = inference_matrix(estimates, level, is_ratio).values
    effects = [Effect(c, *numbers[[0, 4, 5], i].tolist()) for i, c in enumerate(estimates.coefficients)]
    effects = _chosen(effects, estimates, call)
    plain = [e.coefficient for e in effects if is_ratio and not estimates.model.has_ratio(e.coefficient)]
    not_ratios = list(dict.fromkeys(part.variable for coefficient in plain for part in coefficient.parts))
    effects = [effect for effect in effects if effect.coefficient not in plain]
    if all(effect.coefficient.status == "base" for effect in effects):
        raise UserError("There is no covariate to plot.", Code.NOT_FOUND)
    is_log_time_ratio = estimates.ratio == TIME_RATIO and all(
        estimates.model.has_ratio(e.coefficient) for e in effects
    )
    panel = forest_panel(
        effects,
        estimates.ratio if is_ratio else "Log time ratio" if is_log_time_ratio else "Coefficient",
        level,
        is_ratio=is_ratio,
        equation_titles=_equation_titles(estimates, {effect.coefficient.equation for effect in effects}),
        format=call["cformat"],
    )
    note = _varying_note(estimates, not_ratios) if not_ratios else ""
    direction = "To the right of the line, the event comes later." if estimates.ratio == TIME_RATIO else ""
    return Result(
        styled(Figure("", (panel,), note=f"{note} {direction}".strip()), call), Note(note) if note else None
    )


def _chosen(effects: list[Effect], estimates: Estimates, call: Call) -> list[Effect]:
    has_covariates = any(coefficient.parts for coefficient in estimates.coefficients)
    effects = [
        e for e in effects if e.coefficient.name != "_cons" and (e.coefficient.parts or not has_covariates)
    ]
    known = {name for effect in effects for name in _names(effect.coefficient)}
    for option in ("keep", "drop"):
        wanted = set()
        for pattern in (call[option] or "").split():
            found = {
                name for name in known if fnmatchcase(name, pattern.removeprefix("i.").removeprefix("c."))
            }
            if not found:
                message = f"The model has no covariate {pattern}.{suggest(pattern, known)}"
                raise UserError(message, Code.NOT_FOUND, field=option)
            wanted |= found
        if wanted:
            effects = [e for e in effects if bool(wanted & _names(e.coefficient)) == (option == "keep")]
    # The reference cells of an interaction are many, and say nothing that the main effects do not.
    hidden = [e for e in effects if call["nobaselevels"] or len(e.coefficient.parts) > 1]
    return [e for e in effects if e.coefficient.status != "base" or e not in hidden]


def _names(coefficient: Coefficient) -> set[str]:
    variables = {part.variable for part in coefficient.parts}
    return {coefficient.name, coefficient.full_name, f"{coefficient.equation}:", *variables}


def _varying_note(estimates: Estimates, names: list[str]) -> str:
    advice = require(estimates, LinearPredictor).varying_effect_advice
    return f"The effect of {listed(names)} varies with time. {advice}".strip()


def _equation_titles(estimates: Estimates, shown: set[str]) -> dict[str, str]:
    """The heading of each equation; none if main effects are all that there is to plot."""
    ancillary, plain = ancillary_titles(estimates), estimates.model.plain_equations()
    hidden = ancillary.keys() - shown
    titles = {c.equation: c.equation for c in estimates.coefficients if c.parts and c.equation not in hidden}
    needs_titles = len(titles) > 1 or bool(shown & ancillary.keys())
    for outcome in estimates.model.outcomes():
        titles |= {c.equation: outcome.label or "Main effects" for c in outcome.main.coefficients}
        change = f"change for each unit of {outcome.time_function}"
        title = f"{outcome.label}: {change}" if outcome.label else change[0].upper() + change[1:]
        timed = {c.equation for design in outcome.timed_designs for c in design.coefficients} - {*plain}
        titles |= dict.fromkeys(timed, title)
        needs_titles |= bool(timed)
    return titles | ancillary if needs_titles else {}
