"""Which control a field gets. A subclass of a field gets that of its nearest ancestor."""

from dialogs.editors import compound, model_parts, names, plain, rows
from dialogs.editors.at_values import AtValuesEditor
from dialogs.editors.base import Context, Editor
from dialogs.editors.covariates import CovariatesEditor
from dialogs.editors.event_terms import EventTermsEditor
from dialogs.editors.expressions import CoefficientsEditor, ExpressionEditor
from dialogs.editors.files import FileEditor, FilePartEditor
from dialogs.editors.names import DataValuesEditor
from dialogs.editors.variables import ModelVariableEditor, TimeEditor, VariablesEditor
from dialogs.editors.weights import WeightEditor, WeightField
from engine.language import data_fields, fields, model_fields
from engine.language.binding import Nested
from engine.language.data_fields import FilePart
from engine.language.variable_fields import Terms, Variables
from engine.times.visits.fields import TimeVariable, TimeVariables

EDITORS: dict[type, type[Editor]] = {
    fields.Field: plain.LineEditor,
    fields.Word: plain.WordEditor,
    fields.Text: plain.TextEditor,
    fields.Flag: plain.FlagEditor,
    fields.Choice: plain.ChoiceEditor,
    fields.Number: plain.NumberEditor,
    fields.Numbers: plain.NumbersEditor,
    fields.DisplayFormat: plain.FormatEditor,
    fields.Expression: ExpressionEditor,
    fields.File: FileEditor,
    FilePart: FilePartEditor,
    Nested: compound.NestedEditor,
    Variables: VariablesEditor,
    TimeVariable: TimeEditor,
    TimeVariables: TimeEditor,
    Terms: CovariatesEditor,
    WeightField: WeightEditor,
    data_fields.CodeLabels: rows.CodeLabelsEditor,
    data_fields.CoefficientNames: names.CoefficientNamesEditor,
    data_fields.LabelSet: names.LabelSetsEditor,
    data_fields.LabelSets: names.LabelSetsEditor,
    data_fields.MarkedNumbers: plain.MarkedEditor,
    data_fields.RecodeRules: rows.RecodeRulesEditor,
    data_fields.SortKeys: rows.SortKeysEditor,
    data_fields.Stubs: names.StubsEditor,
    data_fields.VariableValues: names.VariableValuesEditor,
    data_fields.VariablesText: names.VariablesTextEditor,
    model_fields.AtValues: AtValuesEditor,
    model_fields.CoefficientText: CoefficientsEditor,
    model_fields.ContrastTerms: model_parts.ContrastEditor,
    model_fields.DataValues: DataValuesEditor,
    model_fields.EquationName: model_parts.EquationEditor,
    model_fields.Events: model_parts.EventsEditor,
    model_fields.EventsFlag: model_parts.EventsFlagEditor,
    model_fields.EventTerms: EventTermsEditor,
    model_fields.FrameName: model_parts.FrameEditor,
    model_fields.MarginDimensions: model_parts.MarginDimensionsEditor,
    model_fields.ModelVariable: ModelVariableEditor,
    model_fields.StoredModels: model_parts.StoredModelsEditor,
}


def make_editor(field: fields.Field, context: Context) -> Editor:
    if field.repeats:
        return compound.RepeatedEditor(field, context)
    if field.bare is not None and not isinstance(field, fields.Flag):
        return compound.OptionalValueEditor(field, context)
    if field.suggestions:
        return plain.SuggestedEditor(field, context)
    if isinstance(field, Terms) and field.in_model:
        return model_parts.ModelTermsEditor(field, context)
    return next(EDITORS[kind] for kind in type(field).__mro__ if kind in EDITORS)(field, context)
