from engine.base.arrays import Floats
from engine.commands.shared.menus import TESTS
from engine.data.matrix import Matrix, StoredValue
from engine.estimation.display_options import COLUMN_FORMATS, LEVEL, table_style
from engine.inference.coefficient_table import coefficient_table
from engine.inference.wald import coefficient_test, wald_headings
from engine.language.call import Call
from engine.language.fields import Flag
from engine.language.spec import Command
from engine.language.variable_fields import Terms
from engine.output.result import Result
from engine.output.table import Heading, Row, Table
from engine.postestimation.common_effect import average_effects
from engine.session import Session

SPEC = Command(
    "estat common",
    title="Average effect across events",
    summary="Averages a covariate's coefficients over the events, and tests whether the average is zero.",
    menu=TESTS,
    order=10,
    after=("stmgintcox",),
    arguments=[Terms("terms", "Covariates", required=True, in_model=True)],
    options=[
        Flag("chi2", "Also report a one-degree chi-squared test"),
        Flag("hr", "Report hazard ratios, not coefficients"),
        LEVEL,
        *COLUMN_FORMATS,
    ],
    help="""
The weights are those that give the average the least variance; they can be negative. When the effects are
alike, this test has more power than testing them jointly. First see whether they are, with `test [1=2]: x`.
""",
    examples=[
        "example complications, clear",
        "stmgintcox i.treat hba1c, id(id) event(event) interval(ltime rtime)",
        "estat common i.treat hba1c, chi2",
    ],
    stores={
        "r(b), r(V)": "the averages and their variance",
        "r(weights)": "a row for each average, a column for each event",
        "r(table)": "the table's numbers",
        "r(chi2table)": "chi2, df and p for each average, with chi2",
    },
)


def run(session: Session, call: Call) -> Result:
    estimates, style = session.estimates, table_style(call, session)
    averages, weights = average_effects(estimates, call["terms"])
    names, events = averages.names, estimates.model.outcomes()
    formulas = [
        f"{name} = {_formula(row, estimates.names)}" for name, row in zip(names, weights, strict=True)
    ]
    ratio = estimates.ratio if call["hr"] else ""
    table, numbers = coefficient_table(averages, style, ratio=ratio, footnotes=formulas)
    membership = [[c in event.main.coefficients for event in events] for c in estimates.coefficients]
    returned: dict[str, StoredValue] = {
        "b": averages.e("b"),
        "V": averages.e("V"),
        "weights": Matrix.of(weights @ membership, names, [event.label for event in events]),
        "table": numbers,
        "level": style.level,
    }
    if not call["chi2"]:
        return Result(table, returned=returned)
    tests = [coefficient_test(averages, [place]).numbers for place in range(len(names))]
    headings = wald_headings(averages.degrees_of_freedom, style.statistic_format, style.p_format)
    rows = tuple(
        Row((c.caption, *test.values())) for c, test in zip(averages.coefficients, tests, strict=True)
    )
    returned["chi2table"] = Matrix.of([list(test.values()) for test in tests], names, list(tests[0]))
    tests_table = Table("Tests that each average is zero", (Heading(""), *headings), rows)
    return Result(table, tests_table, returned=returned)


def _formula(weights: Floats, names: tuple[str, ...]) -> str:
    terms = (f"{weight:.3f} × {name}" for weight, name in zip(weights, names, strict=True) if weight)
    return " + ".join(terms).replace("+ -", "− ")
