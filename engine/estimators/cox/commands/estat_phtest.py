import math
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.commands.shared.graph_options import GRAPH_OPTIONS, MARKER_OPTIONS, marked, styled
from engine.commands.shared.menus import DIAGNOSTICS
from engine.commands.shared.smoother_options import BANDWIDTH
from engine.commands.shared.st_options import GBSG
from engine.curves.smooth_plot import smooth_note, smooth_series
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, listed
from engine.estimators.cox.in_sample import InSample
from engine.estimators.cox.model import cox_model
from engine.estimators.cox.proportional_hazards import TIME_FUNCTIONS, HazardsTest, hazards_test, time_scale
from engine.inference.wald import ChiSquaredTest, wald_headings
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import Flag, OneOf, When
from engine.language.model_fields import ModelVariable
from engine.language.spec import Command
from engine.language.variable_fields import Variable
from engine.language.varlist import one_variable
from engine.numerics.smoothing.lowess import lowess
from engine.output.figure import Axis, Figure, Panel, ReferenceLine, Series
from engine.output.result import Methods, Note, Result, warning
from engine.output.table import Heading, Row, Table
from engine.session import Session

_PLOT = When("plot")
_SOURCE = (
    "Grambsch PM, Therneau TM. Proportional hazards tests and diagnostics based on weighted residuals. "
    "Biometrika 1994;81:515–526."
)

MOST_PANELS = 12
MISLEADING_RATIO = 3.0  # Of two statistics. In pairs it is about 2, and the truth lies between them.


@dataclass(frozen=True)
class Plotted(ModelVariable):
    """The handler reads the text, which may also name a coefficient."""

    def parse(self, text: str, data: Dataset) -> str:
        return text


SPEC = Command(
    "estat phtest",
    title="Test proportional hazards",
    summary="Tests whether each hazard ratio stays the same over time, by the Schoenfeld residuals.",
    menu=DIAGNOSTICS,
    order=12,
    short="estat pht",
    aliases=("stphtest",),
    after=("stcox",),
    options=[
        Flag("detail", "Test each covariate as well as the whole model", short="d", preset="detail"),
        OneOf("scale", "Look for a trend with", TIME_FUNCTIONS, default="identity"),
        Variable(
            "time", "Or with the variable", kind="numeric", excludes=("scale",), help="A function of _t."
        ),
        Plotted("plot", "Plot the residuals of", help="A covariate, or one coefficient such as 2.stage."),
        replace(BANDWIDTH, when=_PLOT),
        *(replace(field, when=_PLOT) for field in (*MARKER_OPTIONS, *GRAPH_OPTIONS)),
    ],
    help="""
A small p-value says that a hazard ratio drifts with time. Rho is the correlation between time and the scaled
Schoenfeld residuals: above zero, the log hazard ratio rises. In the plot, the smooth estimates the log hazard
ratio at each time, and the level line is the model's single value.

With many events, a drift too small to matter is significant; with few, a large one can be missed. So look at
the plot too. To allow for a drift, put the covariate in `strata()` or in `tvc()`.

The test assumes that the covariates vary about as much in every risk set. If they differ between strata, test
each stratum by itself. After robust standard errors or sampling weights it is a robust score test, which
needs no such assumption and allows for the same clusters as the fit.
""",
    examples=[*GBSG, "stcox i.hormon age pgr", "estat phtest, detail", "estat phtest, log plot(pgr)"],
    stores={
        "r(chi2), r(df), r(p)": "the global test",
        "r(phtest)": "rho, chi2, df and p for each coefficient",
    },
)


def run(session: Session, call: Call) -> Result:
    sample = cox_model(session.estimates).in_sample(session.estimates, session.data)
    for refuse in (sample.refuse_tvc, sample.refuse_exact_ties, sample.refuse_null_model):
        refuse("estat phtest")
    scale = time_scale(sample, call["scale"], call["time"])
    label = session.data[call["time"]].caption if call["time"] else TIME_FUNCTIONS[call["scale"]]
    test = hazards_test(sample, scale)
    pairs = zip(test.correlations, test.statistics, strict=True)
    each = np.array([(rho, *ChiSquaredTest(chi2, 1).numbers.values()) for rho, chi2 in pairs])
    names = [coefficient.name for coefficient in sample.terms.main.free]
    by_coefficient = Matrix.of(each, names, ("rho", "chi2", "df", "p"))
    methods = Methods(
        "Proportional hazards were tested by the trend of the scaled Schoenfeld residuals (Grambsch and "
        f"Therneau 1994) with {label if call['time'] else label[0].lower() + label[1:]}"
        f"{f', in a score test with {_robustness(sample)}' if sample.is_robust else ''}.",
        (_SOURCE,),
    )
    figure = _figure(session, call, sample, scale, label) if call["plot"] else None
    table = _table(sample, test, each if call["detail"] else None, label)
    remark = _remark(sample, test, scale, call["detail"])
    return Result(table, remark, figure, methods, returned={**test.overall.numbers, "phtest": by_coefficient})


def _remark(sample: InSample, test: HazardsTest, scale: Floats, detail: bool) -> Note | None:
    if sample.is_robust and math.isnan(test.overall.chi2):
        return warning(
            "There is no global test: it needs more clusters, and more failure times, than these data have "
            "for so many coefficients. Look at each covariate with detail and plot()."
        )
    if sample.effects is None:
        return None
    safe = hazards_test(sample, scale, given_frailties=True)
    pairs = {"the global test": (test.overall, safe.overall)}
    for c, *both in zip(sample.terms.main.free, test.statistics, safe.statistics, strict=True):
        pairs |= {c.name: (ChiSquaredTest(both[0], 1), ChiSquaredTest(both[1], 1))} if detail else {}
    doubted = {name: (shown, own) for name, (shown, own) in pairs.items() if shown.p < 0.05 <= own.p}
    others = listed([f"{own.p:.3f} for {name}" for name, (_, own) in doubted.items()])
    text = (
        "After shared(), this test rejects too often for covariates that differ between the groups. One that "
        f"errs on the safe side gives p = {others}."
    )
    if any(shown.chi2 > MISLEADING_RATIO * own.chi2 for shown, own in doubted.values()):
        return warning(f"{text} Report that instead.")
    return Note(text) if doubted else None


def _robustness(sample: InSample) -> str:
    cluster = sample.estimates.stored.get("clustvar")
    return f"a robust variance{f', clustered by {cluster}' if cluster else ''}"


def _table(sample: InSample, test: HazardsTest, each: Floats | None, label: str) -> Table:
    overall, headings = test.overall.numbers.values(), [*wald_headings()]
    rows = [Row(("Global test", *overall))]
    if each is not None:
        headings.insert(0, Heading("rho", "%9.3f"))
        rows = [
            Row((c.caption, "(not finite)") if math.isnan(cells[1]) else (c.caption, *cells))
            for c, cells in zip(sample.terms.main.free, each.tolist(), strict=True)
        ]
        rows.append(Row(("Global test", None, *overall), style="total"))
    notes = [f"Function of time: {label}."]
    notes += [f"Score tests with {_robustness(sample)}."] if sample.is_robust else []
    return Table("Test of proportional hazards", (Heading(""), *headings), tuple(rows), tuple(notes))


def _figure(session: Session, call: Call, sample: InSample, scale: Floats, label: str) -> Figure:
    with blaming("plot", "plot()"):
        places = _places_of(sample, call["plot"])
    failed, data = sample.records.failed, session.data
    scaled, panels = sample.scaled_schoenfeld()[failed], []
    for place in places:
        residuals = scaled[:, place].copy()
        smooth = lowess(scale, residuals, call["bwidth"], mean=True, weighted=False, monitor=session.monitor)
        points = marked(Series("scatter", scale, residuals), call, data, sample.records.rows[failed])
        axes = Axis(label), Axis("Scaled Schoenfeld residual")
        level = ReferenceLine("horizontal", float(sample.b[place]))
        caption = sample.terms.main.free[place].caption
        panels.append(Panel((points, smooth_series(scale, smooth)), *axes, caption, (level,)))
    note = smooth_note(call["bwidth"], len(scale), mean=True, weighted=False)
    note += " Level line: the coefficient."
    figure = Figure("Test of proportional hazards", tuple(panels), note=note, lineage=data.lineage)
    return styled(figure, call)


def _places_of(sample: InSample, text: str) -> list[int]:
    """Places among the free coefficients. A categorical variable stands for all of its levels."""
    estimates, free = sample.estimates, sample.terms.main.free
    if text.removeprefix("i.").isidentifier():
        name = one_variable(text.removeprefix("i."), sample.data)
        involved = [c for c in free if name in (part.variable for part in c.parts)]
        wanted = [c for c in involved if len(c.parts) == 1] or involved
    else:
        wanted = [estimates.coefficients[estimates.find(text)[0]]]
    places = [free.index(c) for c in wanted if c.status == "estimated"]
    if not 1 <= len(places) <= MOST_PANELS:
        choices = listed([c.name for c in (wanted if places else free) if c.status == "estimated"], "or")
        problem = "too many coefficients" if places else "no estimated coefficient"
        raise UserError(f"{text} has {problem} to plot. Choose {choices}.", Code.NOT_FOUND)
    return places
