from collections.abc import Iterator
from dataclasses import replace

from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_options import (
    COVARIATES,
    DECLARED,
    DECLARED_OR_INTERVALS,
    MODEL,
    MORE,
    NOCONSTANT,
    NOLOG,
    OFFSET,
    ROBUST_SPELLINGS,
    VCE,
)
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, listed
from engine.estimation.display_options import (
    COEFLEGEND,
    DISPLAY_OPTIONS,
    LEVEL,
    NOHEADER,
    NOHR,
    REPLAY_OPTIONS,
    REPORTING,
)
from engine.estimation.runner import Runner
from engine.estimation.variance import variance_request
from engine.estimators.flexible.commands import _options as options
from engine.estimators.flexible.commands._basis import add_basis
from engine.estimators.flexible.estimator import FlexibleEstimator
from engine.estimators.flexible.knots import KnotRule
from engine.estimators.flexible.model import FlexibleModel, form_of
from engine.estimators.flexible.request import FlexibleRequest
from engine.estimators.flexible.solver.fitting import NEWTON
from engine.inference.estimates import Estimates
from engine.inference.request import Convergence
from engine.language.binding import Nested
from engine.language.call import Call
from engine.language.fields import Flag, Number, When, Word
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.output.result import Note
from engine.session import Session
from engine.times.timing import Timing

COMPLEXITY = ("df", "stpmdf", "knots", "spline")
NEEDLESS = (
    Flag("difficult", "Step carefully where the likelihood is not concave"),
    *(Number(name, "Tolerance", minimum=0) for name in ("tolerance", "ltolerance", "nrtolerance")),
)
SHOWING = (
    Flag(
        "eform",
        "Report hazard or odds ratios, without the spline",
        aliases=("hr",),
        preset="yes",
        tab=REPORTING,
    ),
    replace(NOHR, hidden=True, excludes=("eform",), label="Report coefficients, as is done anyway"),
    LEVEL,
    NOHEADER,
    *DISPLAY_OPTIONS,
    COEFLEGEND,
)
_DF = Number("df", "Degrees of freedom of the spline", whole=True, minimum=1, maximum=6, tab=MODEL)

SPEC = Command(
    "stpm",
    title="Flexible parametric (Royston–Parmar) model",
    summary="Fits a survival model whose baseline is a smooth spline in log time.",
    fits=FlexibleModel,
    menu=REGRESSION_MODELS,
    order=30,
    needs_stset=DECLARED,
    arguments=[COVARIATES],
    options=[
        *DECLARED_OR_INTERVALS,
        options.SCALE,
        replace(
            _DF,
            preset="3",
            when=When("knots", negated=True),
            help="1 is a Weibull, log-logistic or lognormal model; each further one adds a knot.",
        ),
        options.STRATIFY,
        options.Knots(
            "knots",
            "Interior knots, in place of degrees of freedom",
            help="l 1 3 gives times; %25 75 centiles of the event times; plain numbers log times; u "
            "2 10 90 two "
            "at random between the 10th and 90th centiles.",
            short="k",
            tab=MORE,
        ),
        options.LEFT,
        options.Theta(
            "theta",
            "Theta of the odds scale",
            help="A positive number, or est to estimate it. 1 is proportional odds; near 0, "
            "proportional hazards.",
            default=1.0,
            when=When("scale", ("odds",)),
            short="th",
            tab=MORE,
        ),
        OFFSET,
        NOCONSTANT,
        Flag("noorthog", "Do not orthogonalise the spline basis", tab=MORE),
        Flag("all", "Create the basis variables for all rows", tab=MORE),
        options.Techniques(
            "technique",
            "Algorithm",
            default=NEWTON,
            suggestions={"nr": "Newton–Raphson", "bhhh": "BHHH", "dfp": "DFP", "bfgs": "BFGS"},
            short="tech",
            tab=MORE,
        ),
        VCE,
        *SHOWING,
        NOLOG,
        replace(_DF, name="stpmdf", help="The same as df().", hidden=True),
        *ROBUST_SPELLINGS,
        Variables(
            "spline",
            "A fixed baseline",
            help="Variables from predict, spline zero and predict, dzdy after an earlier fit.",
            kind="numeric",
            parts=("Spline", "Its derivative"),
            excludes=("stratify", "all"),
            short="sp",
            hidden=True,
        ),
        Word("q", "The matrix e(Q) of the fit that gave spline()", hidden=True),
        Nested(
            "mlmaxopts",
            "Maximisation",
            help="iterate(#) limits the iterations, 300 otherwise.",
            options=[Number("iterate", "Most iterations", whole=True, minimum=0, short="iter"), *NEEDLESS],
            short="ml",
            hidden=True,
        ),
    ],
    replays=True,
    if_in=True,
    by="repeat",
    help="""
Use this model for smooth hazards and survival curves, for predicted medians and restricted means, or for
effects that change over time. On the hazard scale its ratios are close to those of a Cox model. To choose a
scale and degrees of freedom, use `stpmcompare`.

The times are those of `stset`, with its late entry and weights, or intervals as for `stintcox`. With `stset`,
`left()` marks intervals in Stata's way:

| `left()` | event | meaning |
| --- | --- | --- |
| missing, or equal to `_t` | yes or no | an event, or censoring, at `_t` |
| 0 or above, and below `_t` | yes | an event between the two |
| below `_t` | no | entry at `left()`, censored at `_t` |

Knots lie at centiles of the event times, taking an interval's upper end. The equations `s0`, `s1`, ... hold
the spline, whose coefficients mean little one by one, and `xb` the covariates. The basis and its slopes are
added to the data as `_rcs#` and `_d_rcs#`. The log likelihood is that of log time, as in Stata.
""",
    examples=[
        *options.EXAMPLE_DATA,
        "stpm i.hormon nodes, scale(hazard) df(3) eform",
        "stpm i.hormon nodes, scale(odds) knots(%25 75) stratify(i.hormon)",
        "example cosmesis, clear",
        "stpm i.treat, interval(ltime rtime) scale(hazard) df(2)",
    ],
    stores={
        "e(b), e(V), e(k), e(rank), e(sample)": "coefficients, their variance, number and rank; rows used",
        "e(N), e(N_fail), e(N_late)": "numbers of rows, events and late entries",
        "e(N_unc), e(N_lc), e(N_rc), e(N_int)": "numbers of exact, left-, right- and interval-censored times",
        "e(ll), e(dev), e(aic)": "log likelihood, minus twice that, and AIC",
        "e(chi2), e(df_m), e(p), e(chi2type)": "the Wald test of all covariates",
        "e(df), e(knots), e(bknots)": "degrees of freedom; interior and boundary knots in log time",
        "e(Q)": "turns the plain basis's coefficients (s0, s1, ..., _cons) into those shown",
        "e(scale), e(theta), e(left), e(offset), e(stratify), e(technique)": "as given or estimated",
        "e(vce), e(vcetype), e(clustvar), e(N_clust), e(wtype)": "the type of standard error and of weight",
        "e(V_modelbased)": "the inverse information, after a robust fit",
        "e(converged), e(ic)": "1 if converged; number of iterations",
        "r(table)": "the table's numbers",
    },
)


class Stpm(Runner):
    replay_options = REPLAY_OPTIONS | {"eform"}

    def request(self, session: Session, call: Call) -> FlexibleRequest:
        given = [name for name in COMPLEXITY if call.given(name)]
        if len(given) != 1:
            problem = (
                f"{given[0]}() and {given[1]}() exclude each other"
                if given
                else "Say how flexible the spline is"
            )
            raise UserError(f"{problem}: give one of df() and knots().", field="df")
        scale, theta = _scale(session, call)
        if call["q"] and not (
            call["spline"] and isinstance(session.state.named_values.get(call["q"]), Matrix)
        ):
            raise UserError("q() goes with spline(), and names a matrix: matrix q = e(Q).", Code.NOT_FOUND)
        timing = (
            Timing(call["interval"])
            if call["interval"]
            else Timing.declared(session.data, call["left"] or "")
        )
        variance, df, maximisation = variance_request(call), call["df"] or call["stpmdf"], call["mlmaxopts"]
        if timing.weight_kind == "pweight" and not variance.is_robust:
            variance = replace(variance, kind="robust")
        is_limited = maximisation and maximisation.given("iterate")
        return FlexibleRequest(
            covariates=call["covariates"],
            timed=call["stratify"],
            variance=variance,
            convergence=Convergence(maximisation["iterate"]) if is_limited else Convergence(),
            timing=timing,
            scale=scale,
            knots=KnotRule.of_df(df) if df else call["knots"] and call["knots"].drawn(session.random),
            theta=theta,
            given_spline=call["spline"],
            offset=call["offset"] or "",
            constant=not call["noconstant"],
            orthogonal=not call["noorthog"],
            techniques=call["technique"],
        )

    def baselines(self, call: Call) -> dict[str, tuple[str, str]]:
        return {f"spline{df}": (f"Spline, {df} df", f"scale(hazard) df({df})") for df in map(int, call["df"])}

    def shows_ratios(self, call: Call, estimates: Estimates) -> bool:
        return call["eform"] and bool(estimates.ratio)

    def after_fit(self, session: Session, call: Call) -> list[Note]:
        add_basis(session, everywhere=call["all"])
        return [Note(text) for text in _on_options(call, form_of(session.estimates).scale)]

    def before_showing(self, session: Session, call: Call, estimates: Estimates) -> list[Note]:
        text = "Coefficients are shown: on this scale exp(b) is neither a hazard nor an odds ratio."
        return [Note(text)] if call["eform"] and not estimates.ratio else []


run = Stpm(FlexibleEstimator())


def _scale(session: Session, call: Call) -> tuple[str, float | None]:
    """The scale and theta. With spline() they may be left to the last fit."""
    if call["scale"]:
        return call["scale"], call["theta"]
    last = session.state.estimates
    if not (call["spline"] and last and last.command == SPEC.name):
        raise UserError("Choose a scale: scale(hazard), scale(odds) or scale(normal).", field="scale")
    scale = form_of(last).scale
    return scale, last.number("theta") if scale == "odds" else 1.0


def _on_options(call: Call, scale: str) -> Iterator[str]:
    """No option is ignored or assumed in silence."""
    if not call["scale"]:
        yield f"The scale is that of the last fit: {scale}."
    maximisation = call["mlmaxopts"]
    if maximisation and (needless := [field.name for field in NEEDLESS if maximisation.given(field.name)]):
        yield f"{listed(needless)} not needed: the fit always runs to the maximum, with care."
    if call["q"]:
        yield "q() not needed: the two variables of spline() hold all of the baseline."
