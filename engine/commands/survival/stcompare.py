from dataclasses import replace

from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_choice import CRITERION, Candidate, choose_model
from engine.commands.shared.model_options import COVARIATES, DECLARED, DECLARED_OR_INTERVALS, MODEL, VCE
from engine.commands.shared.st_options import GBSG
from engine.curves.time_axis import model_time_title, timed
from engine.estimation.runner import Runner
from engine.inference.cautions import with_cautions
from engine.language.call import Call
from engine.language.fields import Numbers
from engine.language.spec import Command
from engine.language.syntax import compose_command
from engine.language.variable_fields import Variable
from engine.output.result import Methods, Result, is_warning
from engine.output.table import Heading, Table
from engine.postestimation.curves.overlay import several_models_figure
from engine.runtime.registry import all_commands
from engine.session import Session

_OF_EVERY_MODEL = ("covariates", "if", "in", "interval", "vce")
_ONE_SCALE = "Every log likelihood is that of log time, on the same rows. A lower criterion is better."

SPEC = Command(
    "stcompare",
    title="Compare distributions",
    summary="Fits six distributions and a spline, compares them by AIC and BIC, and draws them over the "
    "observed curve.",
    menu=REGRESSION_MODELS,
    order=42,
    needs_stset=DECLARED,
    arguments=[COVARIATES],
    options=[
        *DECLARED_OR_INTERVALS,
        replace(CRITERION, tab=MODEL),
        Variable("by", "A panel for each value of", kind="grouping", tab=MODEL),
        Numbers(
            "df",
            "Degrees of freedom of the spline",
            help="Such as 3, or 2 3 4 to try several.",
            default=(3,),
            whole=True,
            minimum=1,
            maximum=6,
            tab=MODEL,
        ),
        VCE,
        *GRAPH_OPTIONS,
    ],
    if_in=True,
    help="""
Fits the exponential, Weibull, Gompertz, lognormal, log-logistic and generalised gamma models of `streg` or
`stintreg`, and the spline of `stpm` on the hazard scale, all with the same covariates and rows. Their log
likelihoods are on one scale, so their criteria can be compared. A Cox model's cannot.

Each model's survivor curve, averaged over the subjects, is drawn over the Kaplan–Meier or Turnbull estimate.
The model with the lowest criterion becomes the current one. A model that does not converge is listed with the
reason, and is neither drawn nor chosen.

Differences of less than about 2 mean little: then prefer the simpler model. Models that fit alike can differ
widely beyond the end of follow-up. N in BIC is the number of rows. Confidence intervals of the chosen model
do not allow for its having been chosen.
""",
    examples=[
        *GBSG,
        "stcompare i.hormon nodes, by(hormon)",
        "example cosmesis, clear",
        "stcompare i.treat, interval(ltime rtime) df(2)",
    ],
    stores={
        "r(S)": "a row for each model fitted: log likelihood, coefficients, AIC and BIC",
        "r(best)": "the row name of the model chosen",
    },
)


def run(session: Session, call: Call) -> Result:
    choice = choose_model(session, call, _candidates(call))
    best, data = session.estimates, session.data
    sound = {str(each.labels[0]): None if each.fault else each.fit for each in choice.candidates}
    figure = several_models_figure(sound, data, call["by"], session.monitor)
    figure = styled(timed(figure, model_time_title(best, data)), call)
    table = choice.table([Heading("Distribution")], [_ONE_SCALE])
    shown = (block for block in session.execute(f"{best.command}, eform").blocks if not is_warning(block))
    names = "; ".join(label for label, fit in sound.items() if fit)
    return Result(
        *with_cautions([*choice.notes(), table, choice.verdict(), figure], best.cautions),
        *(replace(b, title=best.title) if isinstance(b, Table) and not b.title else b for b in shown),
        Methods(f"The distribution was chosen by {choice.criterion} among these models: {names}."),
        returned={"S": choice.matrix(), "best": choice.best.name},
    )


def _candidates(call: Call) -> list[Candidate]:
    """The baselines that the models offer for these times. The spline comes last."""
    texts = {name: text for name, text in call.texts.items() if name in _OF_EVERY_MODEL}
    found = []
    for command in sorted(all_commands(), key=lambda command: -command.spec.order):
        if isinstance(command.run, Runner):
            start = compose_command(command.spec, texts) + (
                " " if texts.keys() & {"interval", "vce"} else ", "
            )
            offered = command.run.baselines(call).items()
            found += [Candidate(name, (label,), start + options) for name, (label, options) in offered]
    return found
