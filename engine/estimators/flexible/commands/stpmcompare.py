from dataclasses import replace
from itertools import product

import numpy as np

from engine.base.monitor import NotEstimable
from engine.commands.shared.graph_options import GRAPH_OPTIONS, styled
from engine.commands.shared.menus import REGRESSION_MODELS
from engine.curves.time_axis import model_time_title, timed
from engine.data.matrix import Matrix
from engine.errors import Code, UserError
from engine.estimators.flexible.commands import _options as options
from engine.estimators.flexible.commands import stpm
from engine.estimators.flexible.estimation import Request, estimate
from engine.estimators.flexible.knots import CENTILES_BY_DF, KnotRule
from engine.estimators.flexible.overlay import overlay_figure
from engine.estimators.flexible.report import with_header
from engine.inference.cautions import keeping_warnings, with_cautions
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Choice, Flag, Numbers
from engine.language.spec import Command
from engine.language.syntax import compose_command
from engine.language.variable_fields import Variable
from engine.output.result import Methods, Note, Result, is_warning
from engine.output.table import COUNT, Heading, Row, Table
from engine.postestimation.comparison import WEIGHTED_CRITERIA, has_weighted_counts, information_criteria
from engine.session import Session

SCALES = options.SCALE.choices
COLUMNS = ("ll", "df", "AIC", "BIC")

SPEC = Command(
    "stpmcompare",
    title="Choose a flexible parametric model",
    summary="Compares scales and degrees of freedom by AIC and BIC, and draws the best over the "
    "observed curve.",
    menu=REGRESSION_MODELS,
    order=31,
    needs_stset=options.DECLARED,
    arguments=[options.COVARIATES],
    options=[
        *options.TIMES,
        Choice("criterion", "Choose by", {"aic": "AIC", "bic": "BIC"}, default="aic", tab=options.MODEL),
        Variable("by", "A pair of curves for each value of", kind="grouping", tab=options.MODEL),
        *(
            Flag(
                name,
                f"Try only: {label.lower()}",
                help="All three scales if none is ticked.",
                tab=options.MORE,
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
            tab=options.MORE,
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
    candidates = list(product(scales, sorted(set(call["df"] or CENTILES_BY_DF))))
    fits: dict[tuple[str, int], Estimates] = {}
    remarks: dict[tuple[str, int], str] = {}
    notes_on: dict[tuple[str, int], list[Note]] = {}
    for done, candidate in enumerate(candidates):
        session.monitor.progress(done, len(candidates))
        try:
            fits[candidate], notes_on[candidate] = estimate(
                session.data, _request(call, *candidate), session.monitor, session.random
            )
            remarks[candidate] = " ".join(fits[candidate].cautions)
        except (UserError, NotEstimable) as error:
            if isinstance(error, UserError) and error.field != "df":
                raise
            remarks[candidate] = str(error)
    criteria = {key: [information_criteria(fit)[name] for name in COLUMNS] for key, fit in fits.items()}
    criterion = call["criterion"].upper()
    if not (sound := [key for key in fits if not remarks[key]]):
        raise UserError(f"No model could be chosen. {remarks[candidates[0]]}", Code.NOT_ESTIMABLE)
    best = min(sound, key=lambda key: criteria[key][COLUMNS.index(criterion)])
    notes = notes_on[best]
    session.estimates = with_header(keeping_warnings(fits[best], notes))
    if has_weighted_counts(fits[best]):
        notes.append(Note(WEIGHTED_CRITERIA, "warning"))
    title = f"{SCALES[best[0]]}, {best[1]} df"
    figure = overlay_figure(session.estimates, session.data, call["by"], title, session.monitor)
    figure = styled(timed(figure, model_time_title(session.estimates, session.data)), call)
    methods = Methods(
        f"The scale and degrees of freedom were chosen by {criterion} among {len(candidates)} models."
    )
    numbers = Matrix.of(
        np.array(list(criteria.values())), [f"{scale}:{df}" for scale, df in criteria], COLUMNS
    )
    return Result(
        *with_cautions(
            [*notes, _table(criteria, remarks, best, criterion), figure], session.estimates.cautions
        ),
        *(block for block in session.execute("stpm, eform").blocks if not is_warning(block)),
        methods,
        returned={"S": numbers, "scale": best[0], "df": best[1]},
    )


def _request(call: Call, scale: str, df: int) -> Request:
    shared = {
        name: text
        for name, text in call.texts.items()
        if name in ("covariates", "if", "in", "interval", "left", "stratify")
    }
    line = compose_command(stpm.SPEC, shared | {"scale": scale, "df": str(df)})
    request = Request(call.rows, call["covariates"], scale, KnotRule.of_df(df), line, call["stratify"])
    return replace(request, interval=call["interval"], left=call["left"] or "")


def _table(
    criteria: dict[tuple[str, int], list[float]],
    remarks: dict[tuple[str, int], str],
    best: tuple[str, int],
    criterion: str,
) -> Table:
    problems = list(dict.fromkeys(filter(None, remarks.values())))
    rows = []
    for key, remark in remarks.items():
        mark = f"Lowest {criterion}" if key == best else remark and f"See ({problems.index(remark) + 1})"
        rows.append(Row((SCALES[key[0]], key[1], *criteria.get(key, [None] * len(COLUMNS)), mark)))
    numbers = zip(
        ("Log likelihood", "Coefficients", "AIC", "BIC"), ("%12.2f", COUNT, "%12.2f", "%12.2f"), strict=True
    )
    headings = (
        Heading("Scale"),
        Heading("Spline df", COUNT),
        *(Heading(*pair) for pair in numbers),
        Heading(""),
    )
    return Table(
        "Models compared",
        headings,
        tuple(rows),
        tuple(f"({i + 1}) {text}" for i, text in enumerate(problems)),
    )
