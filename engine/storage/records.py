"""The kinds of record that a file may hold, under the names that they have there.

These names and the classes' fields are the file format. A class may move or be renamed, and gain a field that
has a default; any other change needs a new format version and an entry in `archive.MIGRATIONS`.
Each estimator lists its own records, in records.py in its folder.
"""

from importlib import import_module

from engine.covariates.time_function import TimeFunction
from engine.data.column import Column
from engine.data.dataset import Dataset
from engine.data.matrix import Matrix
from engine.inference.estimates import Estimates, FittedModel
from engine.inference.request import Convergence, StartingValues, VarianceRequest
from engine.inference.sample import Sample
from engine.language.design import CategoricalVariable, Coefficient, Design, Part
from engine.language.expression import Node
from engine.language.terms import Factor, Term
from engine.numerics import npmle
from engine.numerics.spline import Spline
from engine.output import figure, result, table
from engine.runtime.registry import estimator_packages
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
    "term": Term,
    "term.factor": Factor,
    "request.variance": VarianceRequest,
    "request.convergence": Convergence,
    "request.start": StartingValues,
    "model": FittedModel,
    "interval.layout": Layout,
    "interval.fit": npmle.Fit,
    "interval.baseline": npmle.Baseline,
    "st_settings": StSettings,
    "flexible.timing": Timing,
    "flexible.spline": Spline,
}
for _package in estimator_packages():
    RECORDS |= import_module(f"{_package}.records").RECORDS
