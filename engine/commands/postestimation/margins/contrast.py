import math
from collections.abc import Sequence

from engine.commands.postestimation.margins import _comparing as comparing
from engine.commands.postestimation.margins import _options as options
from engine.commands.postestimation.margins._comparing import Compared, compared_effects
from engine.commands.shared.examples import EXAMPLE_FIT
from engine.commands.shared.menus import TESTS
from engine.data.matrix import Matrix, Stored
from engine.errors import UserError
from engine.estimation.display_options import REPORTING, table_style
from engine.inference.estimates import Estimates
from engine.inference.wald import ChiSquaredTest, wald_headings
from engine.language.call import Call
from engine.language.fields import Flag, OneOf
from engine.language.model_fields import ContrastTerms
from engine.language.spec import ANY_MODEL, Command
from engine.output.result import Result
from engine.output.table import Cell, Heading, Row, Table
from engine.postestimation.contrasts.comparisons import joint_wald_test
from engine.postestimation.effects import COMPARISON_METHODS, reasons, stored_effects
from engine.postestimation.multiplicity import Family
from engine.session import Session

NOT_TESTABLE = "(not testable)"

SPEC = Command(
    "contrast",
    title="Contrasts and trends",
    summary="Tests main effects, interactions and trends of categorical covariates, and estimates contrasts.",
    menu=TESTS,
    order=40,
    after=ANY_MODEL,
    needs_data=False,
    arguments=[ContrastTerms("terms", "Terms", required=True)],
    options=[
        OneOf(
            "columns",
            "Show each contrast",
            {**comparing.COLUMNS, "noeffects": "Never"},
            shorts={**comparing.COLUMN_SHORTS, "noeffects": "noeff"},
            help="Otherwise they are shown, with intervals, where a comparison was chosen.",
        ),
        comparing.EFORM,
        Flag("overall", "Also test all the terms together", short="over"),
        *comparing.OTHER_OPTIONS,
        Flag("nowald", "Leave out the table of tests", tab=REPORTING),
        Flag("noatlevels", "After @, test only all the levels together", short="noatlev", hidden=True),
    ],
    help="""
| type | for |
| --- | --- |
| `stage`, `treat#stage`, `treat##stage` | one test of a main effect, an interaction, or each of them |
| `r.stage`, `rb3.stage` | each level against the reference, or against level 3 |
| `a.stage`, `ar.stage` | each level against the next, or the one before |
| `g.stage`, `h.stage`, `j.stage` | each level against the mean of all, of the later, or of the earlier ones |
| `p.stage`, `q.stage`, `p1.stage` | trends in the levels' values, or in their order; the linear one alone |
| `{stage -1 .5 .5}` | weights of your own |
| `r.treat@stage` | the effect of treatment within each stage |
| `stage#c.age` | whether the slope of age differs between stages |
| `treat#_eqns` | whether an effect differs between the events of `stmgintcox` |

Contrasts are of the linear prediction. Where a term is part of an interaction, the levels of the other factor
count equally, and a continuous partner is zero. Use `margins` to average over the subjects as they are.
""",
    examples=[*EXAMPLE_FIT, "contrast p.stage", "contrast ar.stage, effects eform mcompare(bonferroni)"],
    stores={
        "r(chi2), r(df), r(p)": "a column for each row of the table of tests; p is unadjusted",
        "r(b), r(V), r(L), r(table)": "the contrasts, their variance, their weights and their table",
        "r(error)": "8 for a contrast that cannot be estimated, else 0",
        "r(k_terms), r(mcmethod), r(mctitle)": "number of terms; the adjustment",
        **options.COMMAND_STORES,
    },
    refused=options.REFUSED | comparing.REFUSED | {"lincom": "Use the command lincom."},
)


def run(session: Session, call: Call) -> Result:
    estimates, terms = session.estimates, comparing.compare(session, call, pairwise=False)
    named = any(piece.is_named for term in terms for piece in term.source.term.pieces)
    asked = any(call.given(name) for name in ("columns", "eform", "sort", "nowald", "mcompare", "level"))
    shows_effects = (named or asked) and call["columns"] != "noeffects"
    if not shows_effects and (idle := [name for name in ("nowald", "eform", "sort") if call[name]]):
        raise UserError(f"The options noeffects and {idle[0]} exclude each other.", field=idle[0])
    tables, numbers = comparing.comparison_tables(session, call, terms)
    tests, of_tests = _tests(session, call, terms)
    shown = [*([] if call["nowald"] else [tests]), *(tables if shows_effects else ())]
    stored = {**of_tests, **stored_effects(estimates, compared_effects(terms), numbers, "L")}
    stored |= options.adjustment_of(call).stored()
    what = "Contrasts between the levels of categorical covariates"
    return comparing.comparison_result(session, call, terms, shown, stored, what)


def _tests(session: Session, call: Call, terms: Sequence[Compared]) -> tuple[Table, Stored]:
    estimates, style = session.estimates, table_style(call, session)
    method = options.adjustment_of(call).method
    rows, tests = [], []
    for term in terms:
        parts = {} if call["noatlevels"] and term.source.term.within else _part_tests(estimates, term)
        whole = joint_wald_test(estimates, compared_effects([term]))
        if len(parts) > 1:
            count = term.family.count * len(parts) // len(term.comparisons)
            family = Family(method, max(count, sum(test.df > 0 for test in parts.values())), term.family.rank)
            rows.append(Row((term.title,)))
            rows += [Row((label, *_cells(test, family)), indent=1) for label, test in parts.items()]
            rows.append(Row(("Joint", *_cells(whole)), indent=1))
            tests += [*parts.values(), whole]
        else:
            rows.append(Row((": ".join([term.title, *parts]), *_cells(whole))))
            tests.append(whole)
    if call["overall"]:
        tests.append(joint_wald_test(estimates, compared_effects(terms)))
        rows.append(Row(("Overall", *_cells(tests[-1])), style="total"))
    of_tests = wald_headings(estimates.degrees_of_freedom, style.statistic_format, style.p_format)
    headings = [Heading("Term"), *of_tests]
    if any(len(row.cells) > len(headings) for row in rows):
        headings.append(Heading(f"{COMPARISON_METHODS[method]} {headings[-1].text}", style.p_format))
    stored = {name: Matrix.of([test.numbers[name] for test in tests]) for name in tests[0].numbers}
    return Table("Wald tests", tuple(headings), tuple(rows), reasons(compared_effects(terms))), stored


def _part_tests(estimates: Estimates, term: Compared) -> dict[str, ChiSquaredTest]:
    labels = dict.fromkeys(one.test for one in term.comparisons if one.test)
    return {
        label: joint_wald_test(estimates, [one.effect for one in term.comparisons if one.test == label])
        for label in labels
    }


def _cells(test: ChiSquaredTest, family: Family | None = None) -> tuple[Cell, ...]:
    if math.isnan(test.p):
        return (NOT_TESTABLE,)
    if family is None or family.method == "noadjust":
        return tuple(test.numbers.values())
    return *test.numbers.values(), float(family.p_values(test.chi2, test.df, test.degrees))
