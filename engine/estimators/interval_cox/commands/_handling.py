"""Running stintcox and stmgintcox: a new fit, or a replay of the last."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from engine.data.writers import write_dataset
from engine.errors import Code, UserError, listed
from engine.estimation.display_options import table_style
from engine.estimation.few_clusters import cluster_remedies
from engine.estimation.starting_values import starting_values
from engine.estimators.interval_cox.baseline_data import baseline_dataset
from engine.estimators.interval_cox.changing_covariates import later_value_notes
from engine.estimators.interval_cox.commands import _options as options
from engine.estimators.interval_cox.commands._log import IntervalLog
from engine.estimators.interval_cox.estimation import Request, estimate, reestimate_variance
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.preparation import EventRequest
from engine.estimators.interval_cox.report import report, with_header
from engine.estimators.interval_cox.variance import VarianceRequest
from engine.inference.cautions import keeping_warnings
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.numerics.npmle import Settings
from engine.output.result import Note, Result
from engine.session import Session
from engine.times.intervals.layout import Layout

LOOSE_TOLERANCE = 1e-4
REPLAY_OPTIONS = {"vce", *(field.name for field in (*options.REPORT_OPTIONS, *options.LOG_OPTIONS))}


def fit(session: Session, call: Call, events: Sequence[EventRequest]) -> Result:
    if call["vce"]["post"]:
        raise UserError("post is used only on replay; a new fit always keeps its variance.", field="vce")
    variance = _variance_request(call, call["vce"]["kind"])
    for test in ("lrmodel", "lrphtest"):
        if call.get(test) and variance.is_robust:
            reason = "a likelihood-ratio test needs independent subjects and a correct model"
            raise UserError(f"{test} and robust standard errors exclude each other: {reason}.", field=test)
    layout = Layout(
        call["interval"],
        id=call["id"] or "",
        time=call["time"] or "",
        status=call["status"] or "",
        imputation=call["tvcovimpute"],
        keeps_missing_status=call["statussysmissok"],
    )
    initial = partial(starting_values, call["from"], matrices=session.state.named_values)
    request = Request(
        call.spec.name,
        call.line,
        layout,
        events,
        _settings(call),
        variance,
        event_variable=call.get("event", ""),
        initial=initial if call["from"] else None,
        lr_model_test=call.get("lrmodel", False),
        lr_hazards_test=call.get("lrphtest", False),
    )
    estimates, notes = estimate(session.data, request, IntervalLog(session, call))
    notes += later_value_notes(estimates, session.data, session.monitor)
    session.estimates = with_header(keeping_warnings(estimates, notes))
    return _shown(session, call, session.estimates, notes)


def replay(session: Session, call: Call) -> Result:
    name = call.spec.name
    if session.state.estimates is None or session.estimates.command != name:
        raise UserError(
            "Say when the events happened: give interval(lower upper), or id(), time() and status().",
            Code.NO_ESTIMATES,
            field="interval",
        )
    if extra := [field for field in call.spec.options if field.name in call.texts.keys() - REPLAY_OPTIONS]:
        message = f'"{extra[0].label}" needs a new fit, with interval() or with id(), time() and status().'
        raise UserError(message, field="interval")
    estimates = session.estimates
    if call.given("vce"):
        vce = call["vce"]
        request = _variance_request(call, vce["kind"] if vce.given("kind") else str(estimates.e("vce")))
        if not vce.given("kind"):
            request = replace(request, cluster=str(estimates.stored.get("clustvar", "")))
        estimates = with_header(
            reestimate_variance(estimates, session.data, request, IntervalLog(session, call))
        )
        if vce["post"]:
            session.estimates = estimates
    kept = call["vce"]["post"] or not call.given("vce")
    note = Note("These standard errors are only shown. Add post inside vce() to use them in later commands.")
    return _shown(session, call, estimates, [] if kept else [note])


def _settings(call: Call) -> Settings:
    hurried = call["favor"] == "favorspeed"
    tolerance, likelihood_tolerance = (
        LOOSE_TOLERANCE if hurried and not call.given(name) else call[name]
        for name in ("emtolerance", "emltolerance")
    )
    unchecked = call["noemhsgtolerance"] or (hurried and not call.given("emhsgtolerance"))
    return Settings(
        full=call["jumps"] == "full",
        technique=call["technique"],
        iterations=call["emiterate"],
        tolerance=tolerance,
        likelihood_tolerance=likelihood_tolerance,
        gradient_tolerance=None if unchecked else call["emhsgtolerance"],
    )


def _variance_request(call: Call, kind: str) -> VarianceRequest:
    vce, hurried = call["vce"], call["favor"] == "favorspeed"
    multiplier = options.USUAL_MULTIPLIER if hurried and not vce.given("stepsize") else vce["stepsize"]
    if multiplier and (
        wrong := [field.name for field in options.NEEDLESS_WHEN_EXACT if vce.given(field.name)]
    ):
        raise UserError(f"{wrong[0]}() and a fixed step size exclude each other.", field="vce")
    tolerance = LOOSE_TOLERANCE if hurried and not vce.given("tolerance") else vce["tolerance"]
    return VarianceRequest(kind, vce["cluster"] or "", multiplier, vce["iterate"], tolerance)


def _shown(session: Session, call: Call, estimates: Estimates, notes: Sequence[Note]) -> Result:
    style = table_style(call, session)
    blocks, table = report(estimates, style, ratios=not call["nohr"], header=not call["noheader"])
    notes = [*notes, *cluster_remedies(estimates), *_notes_on_options(call, estimates)]
    if saving := call["saving"]:
        assert isinstance(estimates.model, IntervalModel)
        write_dataset(baseline_dataset(estimates.model), saving["file"], replace=saving["replace"])
        current = session.estimates
        session.estimates = replace(current, stored={**current.stored, "filename": str(saving["file"])})
        notes.append(Note(f"The baseline hazard was saved as {saving['file']}."))
    return Result(*notes, *blocks, returned={"table": table, "level": style.level})


def _notes_on_options(call: Call, estimates: Estimates) -> Iterator[Note]:
    """No option is ignored in silence."""
    needless = [f"{f.name}()" for f in options.NEEDLESS_WHEN_EXACT if call["vce"].given(f.name)]
    if estimates.e("stepsize") == "adaptive":
        needless += [f"{name}()" for name in ("iterate", "tolerance") if call["vce"].given(name)]
    if needless:
        yield Note(f"{listed(needless)} in vce() not needed: the derivatives are computed exactly.")
    if call["technique"] == "em":
        return
    if tolerances := [field.name for field in options.EM_TOLERANCES if call.given(field.name)]:
        yield Note(f"{listed(tolerances)} not needed: without technique(em) the fit runs to the maximum.")
    if call["favor"] == "favorspeed":
        yield Note("favorspeed saves time only with technique(em). This fit ran to the maximum.")
