from dataclasses import replace
from itertools import product

from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import REGRESSION_MODELS
from engine.commands.shared.model_choice import CRITERION, Candidate, choose_model
from engine.commands.shared.model_options import (
    COVARIATES,
    DECLARED,
    DECLARED_OR_INTERVALS,
    MODEL,
    MORE,
)
from engine.curves.time_axis import model_time_title, timed
from engine.estimators.flexible.commands import _options as options
from engine.estimators.flexible.commands import stpm
from engine.estimators.flexible.knots import CENTILES_BY_DF
from engine.inference.cautions import with_cautions
from engine.language.call import Call
from engine.language.fields import Flag, Numbers
from engine.language.spec import Command
from engine.language.syntax import compose_command
from engine.language.variable_fields import Variable
from engine.output.result import Methods, Result, is_warning
from engine.output.table import COUNT, Heading
from engine.postestimation.curves.overlay import one_model_figure
from engine.session import Session

SCALES = options.SCALE.choices
_OF_THE_MODEL = ("covariates", "if", "in", "interval", "left", "stratify")

SPEC = Command(
    "stpmcompare",
    title="Choose a flexible parametric model",
    summary="Compares scales and degrees of freedom by AIC and BIC, and draws the best over the "
    "observed curve.",
    menu=REGRESSION_MODELS,
    order=31,
    needs_stset=DECLARED,
    arguments=[COVARIATES],
    options=[
        *DECLARED_OR_INTERVALS,
        options.LEFT,
        replace(CRITERION, tab=MODEL),
        Variable("by", "A pair of curves for each value of", kind="grouping", tab=MODEL),
        *(
            Flag(
                name,
                f"Try only: {label.lower()}",
                help="All three scales if none is ticked.",
                tab=MORE,
            )
            for name, label in SCALES.items()
        ),
        Numbers(
            "df",
            "Degrees of freedom to try",
            help="Such as 2 3, or 1/4; from 1 to 6 if empty.",
            whole=True,
            minimum=1,
            maximum=6,
            tab=MORE,
        ),
        options.STRATIFY,
        *GRAPH_OPTIONS,
    ],
    if_in=True,
    help="""
Fits `stpm` on each scale with each number of degrees of freedom. The best becomes the current model, and its
survivor curve, averaged over the subjects, is drawn over the Kaplan–Meier or Turnbull estimate. A model that
does not converge, or whose hazard turns negative, is listed but never chosen.

Differences of less than about 2 mean little: then prefer fewer degrees of freedom, and hazard ratios for
being easier to read. To see one particular model, try only its scale and degrees of freedom. N in BIC is
the number of rows. Confidence intervals of the chosen model do not allow for its having been chosen.
""",
    examples=[*options.EXAMPLE_DATA, "stpmcompare i.hormon nodes, by(hormon) df(1/4)"],
    stores={
        "r(S)": "a row for each model fitted: log likelihood, coefficients, AIC and BIC",
        "r(scale), r(df)": "those of the model chosen",
    },
)


def run(session: Session, call: Call) -> Result:
    scales = [name for name in SCALES if call[name]] or list(SCALES)
    forms = list(product(scales, sorted(set(call["df"] or CENTILES_BY_DF))))
    choice = choose_model(session, call, [_candidate(call, scale, df) for scale, df in forms])
    scale, df = forms[choice.candidates.index(choice.best)]
    figure = one_model_figure(
        session.estimates, session.data, call["by"], f"{SCALES[scale]}, {df} df", session.monitor
    )
    figure = styled(timed(figure, model_time_title(session.estimates, session.data)), call)
    table = choice.table((Heading("Scale"), Heading("Spline df", COUNT)))
    return Result(
        *with_cautions([*choice.notes(), table, figure], session.estimates.cautions),
        *(block for block in session.execute("stpm, eform").blocks if not is_warning(block)),
        Methods(
            f"The scale and degrees of freedom were chosen by {choice.criterion} among {len(forms)} models."
        ),
        returned={"S": choice.matrix(), "scale": scale, "df": df},
    )


def _candidate(call: Call, scale: str, df: int) -> Candidate:
    shared = {name: text for name, text in call.texts.items() if name in _OF_THE_MODEL}
    line = compose_command(stpm.SPEC, shared | {"scale": scale, "df": str(df)})
    return Candidate(f"{scale}:{df}", (SCALES[scale], df), line)
