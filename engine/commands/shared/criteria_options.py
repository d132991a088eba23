"""What estat ic and estimates stats share."""

from collections.abc import Mapping

from engine.inference.estimates import Estimates
from engine.language.binding import Arguments
from engine.language.fields import Number, OneOf
from engine.output.result import Note, Result
from engine.postestimation.comparison import criteria_table

_COLUMNS = {
    None: ("AIC", "BIC"),
    "aiccorrected": ("AICc", "BIC"),
    "aicconsistent": ("CAIC", "BIC"),
    "all": ("AIC", "BIC", "AICc", "CAIC"),
}
CRITERIA_OPTIONS = (
    OneOf(
        "criteria",
        "Show",
        {"aiccorrected": "Corrected AIC", "aicconsistent": "Consistent AIC", "all": "All four criteria"},
        unchosen="AIC and BIC",
    ),
    Number(
        "n", "Sample size for BIC", positive=True, help="The number of rows if empty; some prefer the events."
    ),
    Number("df", "Number of parameters", minimum=0, help="The number of estimated coefficients if empty."),
)
CRITERIA_HELP = """
With k coefficients and N rows, AIC = −2 ll + 2k and BIC = −2 ll + k ln N. The corrected AIC adds
2k(k + 1)/(N − k − 1) to AIC, and the consistent AIC adds k to BIC. Lower is better, among models of one kind
fitted to the same rows.
"""
CRITERIA_STORES = {"r(S)": "a row for each model: N, ll0, ll, df and the criteria shown"}


def criteria_result(models: Mapping[str, Estimates], call: Arguments, *notes: Note) -> Result:
    table, numbers = criteria_table(models, _COLUMNS[call["criteria"]], call["n"], call["df"])
    return Result(*notes, table, returned={"S": numbers})
