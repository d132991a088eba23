"""Reading the options that stintcox and stmgintcox share."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from engine.data.writers import write_dataset
from engine.errors import Code, UserError, listed
from engine.estimation.iteration_log import FitLog, Pace
from engine.estimation.runner import Runner
from engine.estimation.starting_values import starting_values
from engine.estimators.interval_cox.baseline_data import baseline_dataset
from engine.estimators.interval_cox.changing_covariates import later_value_notes
from engine.estimators.interval_cox.commands import _options as options
from engine.estimators.interval_cox.estimator import IntervalEstimator
from engine.estimators.interval_cox.model import IntervalModel
from engine.estimators.interval_cox.request import EventRequest, IntervalRequest, ProfileSteps
from engine.inference.estimates import Estimates
from engine.inference.request import Convergence, VarianceRequest
from engine.language.call import Call
from engine.output.result import Note
from engine.session import Session
from engine.times.intervals.layout import Layout

LOOSE_TOLERANCE = 1e-4
PLAIN_EM_EVERY = 100


@dataclass(frozen=True)
class IntervalRunner(Runner):
    estimator: IntervalEstimator = field(default_factory=IntervalEstimator)
    replay_options = frozenset(
        {"vce", *(one.name for one in (*options.REPORT_OPTIONS, *options.LOG_OPTIONS))}
    )
    output_options = ("saving",)

    @abstractmethod
    def events(self, call: Call) -> Sequence[EventRequest]: ...

    def request(self, session: Session, call: Call) -> IntervalRequest:
        if call.is_replay:
            raise self._without_times(session, call)
        events = tuple(self.events(call))
        if call["vce"]["post"]:
            raise UserError("post is used only on replay; a new fit always keeps its variance.", field="vce")
        variance, steps = _variance(call), _steps(call)
        for test in ("lrmodel", "lrphtest"):
            if call.get(test) and variance.is_robust:
                reason = "a likelihood-ratio test needs independent subjects and a correct model"
                raise UserError(
                    f"{test} and robust standard errors exclude each other: {reason}.", field=test
                )
        gradient = None if call["noemhsgtolerance"] else call["emhsgtolerance"]
        convergence = Convergence(call["emiterate"], call["emtolerance"], call["emltolerance"], gradient)
        return IntervalRequest(
            variance=variance,
            start=starting_values(call["from"], session.state.named_values),
            convergence=convergence,
            layout=Layout(
                call["interval"],
                id=call["id"] or "",
                time=call["time"] or "",
                status=call["status"] or "",
                imputation=call["tvcovimpute"],
                keeps_missing_status=call["statussysmissok"],
            ),
            events=events,
            event_variable=call.get("event", ""),
            full=call["jumps"] == "full",
            technique=call["technique"],
            hurried=_hurried(call, convergence) if call["favor"] == "favorspeed" else None,
            steps=steps,
            lr_model_test=call.get("lrmodel", False),
            lr_hazards_test=call.get("lrphtest", False),
        )

    def pace(self, call: Call) -> Pace:
        usual, vce = PLAIN_EM_EVERY if call["technique"] == "em" else 1, call["vce"]
        if call["logging"]:
            return Pace() if call["logging"] == "nolog" else Pace(usual, call["logging"] == "dots", 1)
        if call["emlog"] and call["emdots"]:
            raise UserError("The options emlog() and emdots() exclude each other.", field="emdots")
        return Pace(
            iterations=call["emdots"] or (0 if call["noemlog"] else call["emlog"] or usual),
            dots=bool(call["emdots"]),
            variance_steps=0 if call["novcedots"] or vce["nodots"] else call["vcedots"] or vce["dots"] or 1,
        )

    def after_fit(self, session: Session, call: Call) -> list[Note]:
        return later_value_notes(session.estimates, session.data, session.monitor)

    def replayed(self, session: Session, call: Call, log: FitLog) -> tuple[Estimates, list[Note]]:
        estimates = session.estimates
        if not call.given("vce"):
            return estimates, []
        estimates = estimates if estimates.request else self.estimator.upgraded(estimates)
        request = estimates.request
        assert isinstance(request, IntervalRequest)
        variance = _variance(call) if call["vce"].given("kind") else request.variance
        request = replace(request, variance=variance, steps=_steps(call))
        if variance.is_robust and (request.lr_model_test or request.lr_hazards_test):
            raise UserError(
                "Robust standard errors do not go with this fit's likelihood-ratio test.", field="vce"
            )
        estimates, notes = self.estimator.with_other_variance(estimates, session.data, request, log)
        if call["vce"]["post"]:
            session.estimates = estimates
            return estimates, notes
        shown = "These standard errors are only shown. Add post inside vce() to use them in later commands."
        return estimates, [Note(shown), *notes]

    def before_showing(self, session: Session, call: Call, estimates: Estimates) -> list[Note]:
        notes = [Note(text) for text in _on_options(call, estimates)]
        if saving := call["saving"]:
            assert isinstance(estimates.model, IntervalModel)
            write_dataset(baseline_dataset(estimates.model), saving["file"], replace=saving["replace"])
            current = session.estimates
            session.estimates = replace(current, stored={**current.stored, "filename": str(saving["file"])})
            notes.append(Note(f"The baseline hazard was saved as {saving['file']}."))
        return notes

    def _without_times(self, session: Session, call: Call) -> UserError:
        last = session.state.estimates
        if last is None or last.command != call.spec.name:
            message = (
                "Say when the events happened: give interval(lower upper), or id(), time() and status()."
            )
            return UserError(message, Code.NO_ESTIMATES, field="interval")
        extra = next(one for one in call.spec.options if one.name in call.texts.keys() - self.replay_options)
        message = f'"{extra.label}" needs a new fit, with interval() or with id(), time() and status().'
        return UserError(message, field="interval")


def _variance(call: Call) -> VarianceRequest:
    """As in Stata, these sandwiches have no small-sample factor."""
    return VarianceRequest(call["vce"]["kind"], call["vce"]["cluster"] or "", adjust=False)


def _hurried(call: Call, asked: Convergence) -> Convergence:
    """favorspeed loosens the tolerances that were not given."""
    return Convergence(
        iterations=asked.iterations,
        tolerance=asked.tolerance if call.given("emtolerance") else LOOSE_TOLERANCE,
        likelihood_tolerance=asked.likelihood_tolerance if call.given("emltolerance") else LOOSE_TOLERANCE,
        gradient_tolerance=asked.gradient_tolerance if call.given("emhsgtolerance") else None,
    )


def _steps(call: Call) -> ProfileSteps:
    vce, hurried = call["vce"], call["favor"] == "favorspeed"
    multiplier = options.USUAL_MULTIPLIER if hurried and not vce.given("stepsize") else vce["stepsize"]
    if multiplier and (wrong := [one.name for one in options.NEEDLESS_WHEN_EXACT if vce.given(one.name)]):
        raise UserError(f"{wrong[0]}() and a fixed step size exclude each other.", field="vce")
    tolerance = LOOSE_TOLERANCE if hurried and not vce.given("tolerance") else vce["tolerance"]
    return ProfileSteps(multiplier, vce["iterate"], tolerance)


def _on_options(call: Call, estimates: Estimates) -> Iterator[str]:
    """No option is ignored in silence."""
    needless = [f"{one.name}()" for one in options.NEEDLESS_WHEN_EXACT if call["vce"].given(one.name)]
    if estimates.e("stepsize") == "adaptive":
        needless += [f"{name}()" for name in ("iterate", "tolerance") if call["vce"].given(name)]
    if needless:
        yield f"{listed(needless)} in vce() not needed: the derivatives are computed exactly."
    if call["technique"] == "em":
        return
    if tolerances := [one.name for one in options.EM_TOLERANCES if call.given(one.name)]:
        yield f"{listed(tolerances)} not needed: without technique(em) the fit runs to the maximum."
    if call["favor"] == "favorspeed":
        yield "favorspeed saves time only with technique(em). This fit ran to the maximum."
