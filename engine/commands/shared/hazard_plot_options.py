"""What the log-log plots share, whatever the censoring."""

from collections.abc import Sequence
from dataclasses import replace

from engine.base.arrays import Ints
from engine.commands.shared.graph_options import styled
from engine.commands.shared.interval_data import time_title_of
from engine.curves.time_axis import timed_panel
from engine.errors import UserError, listed
from engine.inference.cautions import with_cautions
from engine.inference.fitted_model import HazardCurve
from engine.language.binding import Arguments, Nested, blaming
from engine.language.call import Call
from engine.language.fields import Flag, OneOf, Raw
from engine.language.terms import Term, variables_of
from engine.language.variable_fields import Terms, Variable
from engine.output.figure import Figure, Panel
from engine.output.result import Block, Note
from engine.postestimation.at_values import Covariates, Setting, parse_at
from engine.postestimation.curves.patterns import Profile, profile_of
from engine.postestimation.curves.proportionality import has_log_log, log_log_panel

_TAB = "Adjustment"
# For each way to adjust: its label, and the same in the grammar of at().
_ADJUSTMENTS = {
    "atomeans": ("Their overall means", "(omean) _all"),
    "atmeans": ("Their means in each group", "(mean) _all"),
    "atzeros": ("Zero", "(zero) _all"),
    "atbase": ("Reference levels and overall means", "(omean) _all (base) _factor"),
}
LOG_LOG_OPTIONS = (
    Variable(
        "by", "Groups", help="Each group is estimated by itself.", kind="grouping", excludes=("strata",)
    ),
    Flag("nonegative", "Plot ln(−ln S), which rises", short="noneg"),
    Flag("nolntime", "Plot against time, not its logarithm", short="nolnt"),
    Nested(
        "adjustfor",
        "Adjust for covariates",
        arguments=[Terms("terms", "Covariates", required=True)],
        options=[
            OneOf(
                "held",
                "Hold them at",
                {k: label for k, (label, _) in _ADJUSTMENTS.items()},
                default="atomeans",
            ),
            Raw(
                "at",
                "Except for",
                help="Values as in stcurve's at(), such as age=60.",
                hint="Such as age=60.",
            ),
        ],
        help="The curves then come from Cox models with these covariates.",
        short="adj",
        tab=_TAB,
    ),
    Variable(
        "strata",
        "Groups as strata of one model",
        help="In place of Groups: the covariates then have the same effects in every group.",
        kind="grouping",
        short="str",
        tab=_TAB,
    ),
    Flag("zero", "The older spelling of atzeros", hidden=True),
)


def grouping_of(call: Arguments) -> tuple[str, tuple[Term, ...]]:
    """The name of the option that gives the groups, and the terms to adjust for."""
    terms = call["adjustfor"]["terms"] if call["adjustfor"] else ()
    if not (call["by"] or call["strata"]):
        raise UserError("Name the groups to compare, in by() or strata().", field="by")
    for name in ("strata", "zero"):
        if call[name] and not terms:
            raise UserError(f"The option {name} needs covariates in adjustfor().", field="adjustfor")
    if call["zero"] and call["adjustfor"].given("held"):
        raise UserError(f"The options zero and {call['adjustfor']['held']} exclude each other.", field="zero")
    field = "by" if call["by"] else "strata"
    if call[field] in variables_of(terms):
        raise UserError(
            f"{call[field]} gives the groups, so it cannot be adjusted for too.", field="adjustfor"
        )
    return field, terms


def group_profiles(call: Arguments, overall: Covariates, members: Sequence[Ints]) -> list[Profile]:
    """Each group's covariate pattern. `members` holds its places among the rows of `overall`."""
    with blaming("adjustfor", "adjustfor()"):
        usual, *_ = parse_at(_ADJUSTMENTS[_held(call)][1], overall)
        own, *more = parse_at(call["adjustfor"]["at"] or "", overall)
        if more:
            raise UserError("at() can give each covariate only one value here.")
    setting = Setting({**usual.choices, **own.choices})
    return [profile_of(setting, overall.among(group), None, None) for group in members]


def log_log_blocks(call: Call, curves: Sequence[HazardCurve], cautions: Sequence[str] = ()) -> list[Block]:
    """Each curve's `stratum` is its label."""
    panel = timed_panel(log_log_panel_of(call, curves), time_title_of(call))
    figure = styled(replace(log_log_figure(call), panels=(panel,)), call)
    return [*with_cautions([figure], cautions), *no_curve_notes(curves)]


def log_log_panel_of(call: Call, curves: Sequence[HazardCurve], title: str = "") -> Panel:
    return log_log_panel(curves, negative=not call["nonegative"], log_time=not call["nolntime"], title=title)


def log_log_figure(call: Call) -> Figure:
    """The figure's title and note, as yet with no panel."""
    note = "Under proportional hazards the curves are parallel."
    if adjusted := call["adjustfor"]:
        but = f", but for {adjusted['at']}" if adjusted["at"] else ""
        held = _ADJUSTMENTS[_held(call)][0].lower()
        note += f" Adjusted for {listed(variables_of(adjusted['terms']))}, at {held}{but}."
    return Figure("Log-log plot", (), note=note)


def no_curve_notes(curves: Sequence[HazardCurve]) -> list[Note]:
    if empty := [curve.stratum for curve in curves if not has_log_log(curve).any()]:
        return [Note(f"No curve for {listed(empty)}: the estimate of survival is only ever 0 or 1.")]
    return []


def _held(call: Arguments) -> str:
    return "atzeros" if call["zero"] else str(call["adjustfor"]["held"])
