import numpy as np

from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import REPORTS
from engine.data.matrix import Matrix
from engine.inference.estimates import standard_errors
from engine.language.binding import blaming
from engine.language.call import Call
from engine.language.fields import DisplayFormat, OneOf
from engine.language.model_fields import EquationName
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Note, Result
from engine.output.table import ESTIMATE, Heading, Row, Table
from engine.session import Session

SPEC = Command(
    "estat vce",
    title="Covariances of the coefficients",
    summary="Shows the covariance or correlation matrix of the estimated coefficients.",
    menu=REPORTS,
    order=32,
    after=ANY_MODEL,
    needs_data=False,
    options=[
        OneOf(
            "kind",
            "Show",
            {"covariance": "Covariances", "correlation": "Correlations"},
            default="covariance",
            shorts={"correlation": "c"},
        ),
        EquationName("equation", "Only the equation", help="By name or as #2."),
        DisplayFormat("format", "Format", help="Such as %9.4f."),
    ],
    help="A correlation near 1 or −1 shows two covariates that the data can hardly tell apart.",
    examples=[*EXAMPLE_FIT, "estat vce, correlation"],
    stores={"r(V)": "the matrix shown, with zeros for reference levels and omitted terms"},
)


def run(session: Session, call: Call) -> Result:
    estimates, correlations = session.estimates, call["kind"] == "correlation"
    with blaming("equation"):
        wanted = estimates.equation_named(call["equation"]) if call["equation"] else None
    chosen = [i for i, c in enumerate(estimates.coefficients) if wanted in (None, c.equation)]
    matrix = estimates.V
    if correlations:
        errors = standard_errors(matrix)
        matrix = matrix / np.outer(*[np.where(errors > 0, errors, 1)] * 2)
    shown = [i for i in chosen if estimates.coefficients[i].status == "estimated"]
    style = call["format"] or ("%7.4f" if correlations else ESTIMATE)
    table = Table(
        "Correlations of the coefficients" if correlations else "Covariances of the coefficients",
        (Heading(""), *(Heading(estimates.names[j], style) for j in shown)),
        tuple(Row((estimates.names[i], *(matrix[i, j] for j in shown if j <= i))) for i in shown),
    )
    names = [estimates.names[i] for i in chosen]
    returned = {"V": Matrix.of(matrix[np.ix_(chosen, chosen)], names, names)}
    return Result(table if shown else Note("The model has no coefficients."), returned=returned)
