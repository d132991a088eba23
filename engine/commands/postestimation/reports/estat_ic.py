from collections.abc import Mapping

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import REPORTS
from engine.commands.shared.stored_models import named_models
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Number, OneOf
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result
from engine.postestimation.comparison import criteria_table
from engine.session import Session

_COLUMNS = {
    None: ("AIC", "BIC"),
    "aiccorrected": ("AICc", "BIC"),
    "aicconsistent": ("CAIC", "BIC"),
    "all": ("AIC", "BIC", "AICc", "CAIC"),
}

SPEC = Command(
    "estat ic",
    title="AIC and BIC",
    summary="Shows the information criteria of the current model.",
    menu=REPORTS,
    order=30,
    after=ANY_MODEL,
    needs_data=False,
    options=[
        OneOf(
            "criteria",
            "Show",
            {"aiccorrected": "Corrected AIC", "aicconsistent": "Consistent AIC", "all": "All four criteria"},
            unchosen="AIC and BIC",
        ),
        Number(
            "n",
            "Sample size for BIC",
            positive=True,
            help="The number of rows if empty; some prefer the events.",
        ),
        Number(
            "df", "Number of parameters", minimum=0, help="The number of estimated coefficients if empty."
        ),
    ],
    help="""
With k coefficients and N rows, AIC = −2 ll + 2k and BIC = −2 ll + k ln N. The corrected AIC adds
2k(k + 1)/(N − k − 1) to AIC, and the consistent AIC adds k to BIC. Lower is better, among models of one kind
fitted to the same rows.
""",
    examples=[*EXAMPLE_FIT, "estat ic, all"],
    stores={"r(S)": "a row for each model: N, ll0, ll, df and the criteria shown"},
)


def run(session: Session, call: Call) -> Result:
    return criteria_result(named_models(session, ()), call)


def criteria_result(models: Mapping[str, Estimates], call: Call, *notes: Note) -> Result:
    table, numbers = criteria_table(models, _COLUMNS[call["criteria"]], call["n"], call["df"])
    return Result(*notes, table, returned={"S": numbers})
