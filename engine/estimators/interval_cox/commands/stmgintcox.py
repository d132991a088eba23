from dataclasses import replace

from engine.base.arrays import Ints
from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import (
    INTERVAL,
    MODEL,
    STRATA,
    SUBJECT,
    TEXP,
    TVC,
    VISIT_OPTIONS,
    layout_switch,
)
from engine.covariates.complete_rows import complete_rows
from engine.covariates.time_function import TIME, TimeFunction
from engine.data.dataset import Dataset
from engine.data.groups import group_by
from engine.errors import Code, UserError
from engine.estimators.interval_cox.commands import _options as options
from engine.estimators.interval_cox.commands._runner import IntervalRunner
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.request import EventRequest, equation_name
from engine.inference.fitted_model import Outcome
from engine.inference.outcomes import outcome_named
from engine.language.binding import Arguments, Nested, blaming
from engine.language.call import Call
from engine.language.model_fields import EventTerms
from engine.language.spec import Command
from engine.language.terms import Term
from engine.language.variable_fields import Variable

MOST_EVENTS = 100
OWN_OPTIONS = Nested("own", "Options of one event", options=[TVC, TEXP, STRATA]).within("stmgintcox")

SPEC = Command(
    "stmgintcox",
    title="Interval-censored Cox PH model for several events",
    summary="Fits an interval-censored Cox model to each of several events that the same subjects can have.",
    fits=IntervalModel,
    menu=REGRESSION_MODELS,
    order=11,
    arguments=[EventTerms("covariates", "Covariates", tab=MODEL)],
    options=[
        layout_switch("subject and event"),
        SUBJECT,
        Variable("event", "Which event the row is about", kind="grouping", required=True, tab=MODEL),
        INTERVAL,
        *VISIT_OPTIONS,
        STRATA,
        *options.BASELINE_OPTIONS,
        TVC,
        TEXP,
        options.variance_option({"robust": "Robust, by subject", "cluster": "Robust, by cluster"}, "robust"),
        *options.REPORT_OPTIONS,
        *options.EM_OPTIONS,
        *options.LOG_OPTIONS,
    ],
    replays=True,
    if_in=True,
    by="repeat",
    help="""
Use this model when each subject can have several events, such as two complications, or disease in each eye.
The data are laid out as for `stintcox`, with a further variable that says which event a row is about. A
subject may lack the rows of some events.

Each event has its own baseline hazard and coefficients. The standard errors allow for any correlation
between a subject's events, so effects can be compared across events with `test [1=2]: x`, or averaged with
`estat common`.

Covariates outside parentheses enter every event. Those in `("Label": x y)` enter only that one, and such a
parenthesis can have its own `tvc()`, `texp()` and `strata()` after a comma. An event is named by its value,
its quoted label, or its place as in `#2`.
""",
    examples=[
        "example complications, clear",
        "stmgintcox i.treat age hba1c, id(id) event(event) interval(ltime rtime)",
        'stmgintcox i.treat ("Retinopathy": hba1c) ("Nephropathy": sbp, tvc(sbp)), '
        "id(id) event(event) interval(ltime rtime)",
    ],
    stores={**options.STORES, "e(event), e(N_events)": "the event variable, and the number of events"},
    refused=dict.fromkeys(
        ("lrmodel", "lrphtest"), "A subject's events are correlated, so use the Wald test."
    ),
)


class Stmgintcox(IntervalRunner):
    def events(self, call: Call) -> list[EventRequest]:
        data, variable = call.scope.data, call["event"]
        outcomes = _events(data, variable, complete_rows(data, call.rows, [variable])[0])
        own: list[list[tuple[tuple[Term, ...], Arguments]]] = [[] for _ in outcomes]
        with blaming("covariates"):
            for group in call["covariates"].own:
                for typed in group.events:
                    own[outcome_named(outcomes, typed)].append(
                        (group.terms, OWN_OPTIONS.parse(group.options, data))
                    )
        events = [_request(call, outcome, groups) for outcome, groups in zip(outcomes, own, strict=True)]
        if call.given("texp") and not any(event.timed_terms for event in events):
            raise UserError("texp() can be used only with tvc().", field="texp")
        return events


run = Stmgintcox()


def _events(data: Dataset, variable: str, rows: Ints) -> list[Outcome]:
    values = data[variable].values[group_by(data, [variable], rows).first_rows].tolist()
    if len(values) == 1:
        raise UserError(
            f"{variable} has only one value. For one event use stintcox.", Code.BAD_DATA, field="event"
        )
    if len(values) > MOST_EVENTS:
        message = f"{variable} has {len(values):,} different values, and there may be {MOST_EVENTS} events."
        raise UserError(message, Code.TOO_LARGE, field="event")
    labels = [data.show(variable, value) for value in values]
    if len(set(map(equation_name, labels))) < len(labels):
        raise UserError(f"Two values of {variable} have the same label.", Code.BAD_DATA, field="event")
    return [Outcome((), label, value) for label, value in zip(labels, values, strict=True)]


def _request(call: Call, outcome: Outcome, groups: list[tuple[tuple[Term, ...], Arguments]]) -> EventRequest:
    given = [own for _, own in groups]
    functions = {str(own.texts["texp"]) for own in given if own.given("texp")}
    request = EventRequest(
        call["covariates"].common + tuple(term for terms, _ in groups for term in terms),
        tuple(term for own in (call, *given) for term in own["tvc"]),
        strata=tuple(dict.fromkeys(name for own in (call, *given) for name in own["strata"])),
        label=outcome.label,
        value=outcome.value,
    )
    if len(functions) > 1 or (functions and not request.timed_terms):
        raise UserError(
            f"The event {outcome.label} can have one texp(), and needs tvc() for it.", field="covariates"
        )
    text = functions.pop() if functions else str(call.texts.get("texp", TIME))
    return replace(request, time_function=TimeFunction.of(text, call.scope))
