from engine.commands.postestimation.margins import _options as options
from engine.commands.postestimation.margins._reading import FOR_DIFFERENCES, SlopeVariables, read_request
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import PREDICTIONS
from engine.errors import Code, UserError, counted
from engine.estimation.display_options import (
    COEFLEGEND,
    COLUMN_FORMATS,
    LEVEL,
    REPORTING,
    VSQUISH,
    table_style,
)
from engine.inference.coefficient_table import coefficient_table
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Numbers, Raw
from engine.language.model_fields import AtValues, ContrastTerms
from engine.language.spec import ANY_MODEL, Command
from engine.language.variable_fields import Variables
from engine.output.result import Methods, Note, Result
from engine.postestimation.margins import report
from engine.postestimation.margins.grid import compute_margins
from engine.session import Session

AT, MORE = "Covariate values", "Options"
STATISTICS = {
    "hr": "Hazard, relative to covariates of zero",
    "xb": "Linear prediction",
    "survival": "Survival, at a time (parametric models)",
    "failure": "Risk of the event, by a time (parametric models)",
    "hazard": "Hazard, at a time (parametric models)",
    "rmst": "Restricted mean survival, up to a time (parametric models)",
    "centile(50)": "Each subject's median time, averaged (parametric models)",
    "mean": "Mean time to the event (streg and stintreg)",
}
METHODS = Methods(
    "Margins were obtained by setting covariates to chosen values and averaging the model's predictions "
    "over the rows of the fit, with delta-method standard errors that take the covariates as fixed."
)
_SHOWING = (LEVEL, *COLUMN_FORMATS, COEFLEGEND, VSQUISH)

SPEC = Command(
    "margins",
    title="Margins and marginal effects",
    summary="Averages the model's predictions over the subjects, with some covariates set to chosen values.",
    menu=PREDICTIONS,
    order=30,
    after=ANY_MODEL,
    arguments=[
        ContrastTerms("terms", "For each level of", operators={}, help="One overall margin if empty.")
    ],
    options=[
        Raw(
            "predict",
            "Prediction",
            help="Choose one. If empty: the statistic that Predictions starts from.",
            suggestions=STATISTICS,
            repeats=True,
            short="pr",
        ),
        Numbers(
            "time",
            "At the times",
            minimum=0,
            help="Such as 1 2 5. For survival, risks, hazards and effects that vary with time.",
            short="t",
        ),
        SlopeVariables("dydx", "Report the effect of", most=None, help="Covariates, or * for all of them."),
        Variables(
            "over", "Separately among", kind="grouping", help="Each group is averaged over its own rows."
        ),
        AtValues("at", "Set covariates to", repeats=True, tab=AT),
        Flag("atmeans", "Set the other covariates to their means", short="atm", tab=AT),
        Flag(
            "asbalanced",
            "Give the levels of other categorical covariates equal shares",
            short="asbal",
            tab=AT,
        ),
        Raw(
            "expression",
            "Instead, average this expression",
            help="Such as 100*predict(failure time(5)).",
            excludes=("predict",),
            short="exp",
            tab=MORE,
        ),
        Flag("grand", "Add the overall margin", tab=MORE),
        Flag("noweights", "Ignore the weights of the fit", tab=MORE),
        Flag("post", "Make the margins the current estimates, to test them further", tab=MORE),
        Choice("vce", "Standard errors", {"delta": "Delta method"}, hidden=True),
        options.MCOMPARE,
        Flag("noatlegend", "Leave out the table of covariate values", tab=REPORTING),
        *_SHOWING,
    ],
    if_in=True,
    help="""
A margin answers: what would the average prediction be if everyone had this level, and were otherwise as they
are? It is also called a standardised, or adjusted, prediction.

| type | for |
| --- | --- |
| `margins stage`, `margins treat#stage` | the margin of each level, or each cell |
| `margins treat, at(age=(40(10)70))` | the same at several ages |
| `margins, dydx(treat age)` | the change from the reference level, and the slope |
| `margins, over(female)` | the average within each group as it is |
| `margins treat, predict(survival) time(1/5)` | after `stpm`: standardised survival curves |
| `margins, dydx(treat) predict(rmst) time(5)` | after `stpm`: the gain in event-free time over five years |

A Cox model's `hr` and `xb` are relative to a subject whose covariates are all zero, so compare them with each
other, and do not read them alone. Statistics that rest on its baseline hazard are refused, because the delta
method would leave out that uncertainty. After `stmgintcox` each event gets its own margins.

Averages are over the rows of the fit, with its weights. Intervals are symmetric, and treat the covariates as
fixed. `marginsplot` draws the result.
""",
    examples=[
        *EXAMPLE_FIT,
        "margins stage, predict(xb) at(age=(40 50 60))",
        "margins, dydx(treat bili) predict(xb)",
        "example gbsg, clear",
        "stset years, failure(recur)",
        "stpm i.hormon i.grade nodes, scale(hazard) df(3)",
        "margins hormon, predict(survival) time(1 3 5)",
    ],
    stores={
        "r(b), r(V), r(Jacobian), r(table)": "the margins, their variance, their derivatives and their table",
        "r(error)": "8 for a margin that cannot be estimated, else 0",
        "r(N), r(_N), r(at)": "rows in all, and for each margin; the values of the fixed covariates",
        "r(k_predict), r(k_margins), r(k_at), r(k_by)": "numbers of predictions, terms, settings and groups",
        "r(title), r(margins), r(over), r(xvars), r(derivatives), r(predict#_label)": "what was asked for",
        "r(vce), r(vcetype), r(mcmethod), r(mctitle)": "the kind of standard error; the adjustment",
        **options.COMMAND_STORES,
    },
    refused={
        **options.REFUSED,
        **dict.fromkeys(("contrast", "pwcompare"), FOR_DIFFERENCES),
        **dict.fromkeys(
            ("eyex", "eydx", "dyex"), "Use dydx(); with expression(ln(predict())) for a logarithm."
        ),
        **dict.fromkeys(("subpop", "within"), "Use if, or over()."),
        "noesample": "Margins are averaged over the rows of the fit.",
        "continuous": "Fit the covariate as continuous instead.",
    },
)


def run(session: Session, call: Call) -> Result:
    if session.estimates.command == SPEC.name or not session.estimates.model.outcomes():
        return _replay(session, call)
    if call["coeflegend"] and not call["post"]:
        raise UserError("coeflegend names posted margins. Add post.", field="coeflegend")
    estimates, style, request = session.estimates, table_style(call, session), read_request(session, call)
    margins = compute_margins(request, session.monitor)
    if not margins:
        raise UserError("No one event has all these covariates.", Code.NOT_FOUND)
    adjustment, at = options.adjustment_of(call), report.fixed_values(request)
    found = report.Margins(
        estimates, margins, report.title_of(request), bool(request.slopes), adjustment, style.level
    )
    stored = report.stored_margins(found, request, at) | adjustment.stored()
    stored |= options.command_results(call, estimates, style.level)
    tables, note = report.margin_tables(found, request, style), None
    if call["post"]:
        session.estimates = report.posted(found, stored)
        lost = len(margins) - len(session.estimates.b)
        note = Note(f"{counted(lost, 'margin')} without an estimate not posted.") if lost else None
    session.update(handed_on={**session.state.handed_on, SPEC.name: (session.estimates, found)})
    values = report.values_table(request, at) if at and not call["noatlegend"] else None
    return Result(
        *(_posted_table(session, call).blocks if call["coeflegend"] else tables),
        values,
        note,
        METHODS,
        returned=stored,
    )


def _replay(session: Session, call: Call) -> Result:
    if session.estimates.command != SPEC.name or call.texts.keys() - {field.name for field in _SHOWING}:
        raise UserError(
            f"The current estimates come from {session.estimates.command}, and margins needs a model. "
            "Fit it again, or use estimates restore.",
            Code.WRONG_MODEL,
        )
    return _posted_table(session, call)


def _posted_table(session: Session, call: Call) -> Result:
    posted, style = session.estimates, table_style(call, session)
    heading = str(posted.stored.get("derivatives", "Margin"))
    table, numbers = coefficient_table(posted, style, estimate_heading=heading, title=posted.title)
    return Result(
        table, returned={"b": posted.e("b"), "V": posted.e("V"), "table": numbers, "level": style.level}
    )
