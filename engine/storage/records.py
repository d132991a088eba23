"""The kinds of record that a file may hold, under the names that they have there.

These names and the classes' fields are the file format. A class may move or be renamed, and gain a field that
has a default; any other change needs a new format version and an entry in `archive.MIGRATIONS`.
"""

from engine.covariates.time_function import TimeFunction
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix
from engine.estimators.cox.model import CoxModel
from engine.estimators.cox.terms import CoxTerms
from engine.estimators.flexible.form import Form
from engine.estimators.flexible.model import FlexibleModel
from engine.estimators.interval_cox.event import EventDesign, EventFit
from engine.estimators.interval_cox.model import IntervalModel
from engine.inference.estimates import Estimates, FittedModel
from engine.inference.sample import Sample
from engine.language.design import CategoricalVariable, Coefficient, Design, Part
from engine.language.expression import Node
from engine.numerics import npmle
from engine.numerics.spline import Spline
from engine.output import figure, result, table
from engine.times.intervals.layout import Layout
from engine.times.st.settings import StSettings
from engine.times.timing import Timing

RECORDS: dict[str, type] = {
    "dataset": Dataset,
    "column": Column,
    "matrix": Matrix,
    "entry": result.Entry,
    "note": result.Note,
    "page": result.Page,
    "methods": result.Methods,
    "table": table.Table,
    "table.heading": table.Heading,
    "table.row": table.Row,
    "table.number": table.Number,
    "facts": table.Facts,
    "figure": figure.Figure,
    "figure.panel": figure.Panel,
    "figure.series": figure.Series,
    "figure.axis": figure.Axis,
    "figure.row_label": figure.RowLabel,
    "figure.reference": figure.ReferenceLine,
    "figure.risk_table": figure.RiskTable,
    "estimates": Estimates,
    "sample": Sample,
    "design": Design,
    "design.coefficient": Coefficient,
    "design.part": Part,
    "design.factor": CategoricalVariable,
    "time_function": TimeFunction,
    "expression": Node,
    "model": FittedModel,
    "interval.model": IntervalModel,
    "interval.layout": Layout,
    "interval.event": EventFit,
    "interval.design": EventDesign,
    "interval.fit": npmle.Fit,
    "interval.baseline": npmle.Baseline,
    "st_settings": StSettings,
    "cox.model": CoxModel,
    "cox.terms": CoxTerms,
    "flexible.model": FlexibleModel,
    "flexible.form": Form,
    "flexible.timing": Timing,
    "flexible.spline": Spline,
}
