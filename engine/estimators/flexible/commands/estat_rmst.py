from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.menus import PREDICTIONS
from engine.data.matrix import StoredValue
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, table_style
from engine.estimators.flexible.commands._options import EXAMPLE_FIT
from engine.estimators.flexible.model import form_of
from engine.estimators.flexible.subjects import Subjects
from engine.inference.coefficient_table import coefficient_table
from engine.language.call import Call
from engine.language.design import Coefficient
from engine.language.fields import Number
from engine.language.model_fields import AtValues
from engine.language.spec import Command
from engine.output.result import Methods, Note, Result, warning
from engine.postestimation.at_values import Covariates, Setting, at_settings
from engine.postestimation.curves.patterns import setting_labels
from engine.postestimation.delta import derived_estimates
from engine.postestimation.linear import refuse_infinite
from engine.postestimation.margins.response import Population
from engine.session import Session
from engine.times.timing import Spans

SPEC = Command(
    "estat rmst",
    title="Restricted mean survival time",
    summary="Estimates the mean time free of the event up to a chosen time, and differences between groups.",
    menu=PREDICTIONS,
    order=12,
    after=("stpm",),
    options=[
        Number("time", "Up to the time", positive=True, required=True, aliases=("tmax",)),
        AtValues("at", "Covariate values", help="As in treat=(0 1). Others stay as observed.", repeats=True),
        LEVEL,
        *COLUMN_FORMATS,
    ],
    help="""
The restricted mean is the area under the survivor curve. It is averaged over the fitted subjects, after
giving all of them the values in `at()`, so a difference is adjusted for the other covariates. It needs no
proportional hazards. Standard errors come from the delta method, with the covariates taken as fixed.
""",
    examples=[*EXAMPLE_FIT, "estat rmst, time(5) at(hormon=(0 1))"],
    stores={
        "r(b), r(V), r(table)": "the means, their variance and the table's numbers",
        "r(table_vs)": "the same table for the differences from the first",
    },
)


def run(session: Session, call: Call) -> Result:
    estimates, data = session.estimates, session.data
    style, horizon = table_style(call, session), call["time"]
    timing, rows = form_of(estimates).timing, estimates.sample.locate(data)
    first = timing.first_records(data, rows)
    weights = data.numbers(timing.weight)[first] if timing.weight else None
    covariates = Covariates(estimates.model.outcomes()[0].designs, data, first, weights)
    settings = at_settings(call["at"], covariates, observed=True)
    found = np.array([_mean_and_gradient(session, covariates, setting, horizon) for setting in settings])
    means, gradient = found[:, 0], np.zeros((len(settings), len(estimates.b)))
    gradient[:, estimates.free()] = found[:, 1:]
    refuse_infinite(estimates, gradient)
    labels = [label or "As observed" for label in setting_labels(settings, covariates)]
    named = [Coefficient(f"{i + 1}._at", heading=label) for i, label in enumerate(labels)]
    each = derived_estimates(estimates, named, means, gradient)
    title = f"Restricted mean survival time up to {horizon:g}"
    table, numbers = coefficient_table(
        each, replace(style, tests=False), estimate_heading="Mean", title=title
    )
    returned: dict[str, StoredValue] = {"b": each.e("b"), "V": each.e("V"), "table": numbers}
    differences = None
    if len(settings) > 1:
        against = derived_estimates(estimates, named[1:], means[1:] - means[0], gradient[1:] - gradient[0])
        differences, returned["table_vs"] = coefficient_table(
            against, style, estimate_heading="Difference", title=f"Against {labels[0]}"
        )
    notes = []
    if len(first) < len(rows):
        notes.append(Note("Each subject counts once, with the covariates of the first record."))
    notes += _extrapolations(timing.spans(data, rows), horizon)
    methods = Methods(
        f"The restricted mean survival time up to {horizon:g} was standardised over the observed "
        "covariates, with standard errors by the delta method."
    )
    return Result(*notes, table, differences, methods, returned=returned)


def _extrapolations(spans: Spans, horizon: float) -> Iterator[Note]:
    if (first := spans.entry.min()) > 0:
        yield warning(f"Follow-up begins at {first:.4g}; before it the curve is extrapolated.")
    if horizon > (last := spans.times.max()):
        yield warning(f"Follow-up ends at {last:.4g}; beyond it the curve is extrapolated.")


def _mean_and_gradient(session: Session, covariates: Covariates, setting: Setting, horizon: float) -> Floats:
    session.monitor.check()
    estimates, rows = session.estimates, covariates.rows
    form, value_of = form_of(estimates), Population(covariates, setting.part_values(covariates)).value_of
    offset = session.data.numbers(form.offset)[rows] if form.offset else 0.0
    subjects = Subjects(form, estimates.free_b, form.imagined(value_of, len(rows), offset))
    return np.average(np.column_stack(subjects.restricted_means(horizon)), axis=0, weights=covariates.weights)
