"""estat ic and estimates stats: the information criteria of one model, or of several."""

from collections.abc import Mapping

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import REPORTS, STORED_MODELS
from engine.commands.shared.stored_models import TWO_MODELS, cautions_of, named_models
from engine.inference.estimates import Estimates
from engine.language.call import Call
from engine.language.fields import Number, OneOf
from engine.language.model_fields import StoredModels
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

ESTAT_IC = Command(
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


def run_estat_ic(session: Session, call: Call) -> Result:
    return _criteria_result(named_models(session, ()), call)


def _criteria_result(models: Mapping[str, Estimates], call: Call, *notes: Note) -> Result:
    table, numbers = criteria_table(models, _COLUMNS[call["criteria"]], call["n"], call["df"])
    return Result(*notes, table, returned={"S": numbers})


ESTIMATES_STATS = Command(
    "estimates stats",
    title="Compare models by AIC and BIC",
    summary="Shows the information criteria of stored models side by side.",
    menu=STORED_MODELS,
    order=31,
    short="est stat",
    needs_data=False,
    arguments=[StoredModels("models", "Models", current=True)],
    options=ESTAT_IC.options,
    help=ESTAT_IC.help,
    examples=[*TWO_MODELS, "estimates stats small large"],
    stores=ESTAT_IC.stores,
)


def run_estimates_stats(session: Session, call: Call) -> Result:
    models = named_models(session, call["models"])
    return _criteria_result(models, call, *cautions_of(models))


HANDLERS = {ESTAT_IC: run_estat_ic, ESTIMATES_STATS: run_estimates_stats}
