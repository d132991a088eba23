from dataclasses import replace

from engine.commands.postestimation.margins import _comparing as comparing
from engine.commands.postestimation.margins import _options as options
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.estimation.display_options import level_of
from engine.language.call import Call
from engine.language.fields import OneOf
from engine.language.model_fields import ContrastTerms
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.postestimation.effects import numbers_of, stored_effects
from engine.postestimation.multiplicity import Family
from engine.session import Session

SPEC = Command(
    "pwcompare",
    title="Pairwise comparisons",
    summary="Compares every level of a categorical covariate with every other.",
    menu=TESTS,
    order=41,
    after=ANY_MODEL,
    needs_data=False,
    arguments=[ContrastTerms("terms", "Terms", required=True, operators={})],
    options=[
        OneOf(
            "columns",
            "Show comparisons",
            comparing.COLUMNS,
            default="cieffects",
            shorts=comparing.COLUMN_SHORTS,
        ),
        replace(comparing.EFORM, preset="eform"),
        *comparing.OTHER_OPTIONS,
    ],
    help="""
Name a covariate, or an interaction such as `treat#stage` to compare all its cells. With many levels some
comparison will look significant by chance, so choose an adjustment: Šidák's is a little sharper than
Bonferroni's, and Scheffé's also covers any contrast that you think of after seeing the data.

Comparisons are of the linear prediction. Where a term is part of an interaction, the levels of the other
factor count equally, and a continuous partner is zero.
""",
    examples=[*EXAMPLE_FIT, "pwcompare stage, effects eform mcompare(sidak)"],
    stores={
        "r(b_vs), r(V_vs), r(L), r(table_vs)": "the differences, their variance, weights and table",
        "r(b), r(V), r(M), r(table)": "the same for the linear prediction of each level",
        "r(error), r(error_vs)": "8 for what cannot be estimated, else 0",
        "r(k_terms), r(mcmethod_vs), r(mctitle_vs)": "number of terms; the adjustment",
        **options.COMMAND_STORES,
    },
    refused={
        **options.REFUSED,
        **comparing.REFUSED,
        "cimargins": "Use margins with predict(xb) and asbalanced.",
        "groups": "Read the p-values of the option effects instead.",
    },
)


def run(session: Session, call: Call) -> Result:
    estimates, level = session.estimates, level_of(call, session)
    terms = comparing.compare(session, call, pairwise=True)
    tables, numbers = comparing.comparison_tables(session, call, terms)
    cells = [cell for term in terms for cell in term.source.cells()]
    stored = stored_effects(estimates, cells, numbers_of(estimates, cells, Family(), level), "M")
    stored |= stored_effects(estimates, comparing.compared_effects(terms), numbers, "L", "_vs")
    stored |= options.adjustment_of(call).stored("_vs")
    what = "Pairwise differences between levels"
    return comparing.comparison_result(session, call, terms, tables, stored, what)
