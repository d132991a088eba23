from collections.abc import Sequence

import numpy as np

from engine.commands.shared.menus import SURVIVAL_SUMMARIES
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.data.dataset import Dataset
from engine.data.groups import Groups, group_by
from engine.data.matrix import Matrix
from engine.errors import Code, UserError, listed
from engine.language.call import Call
from engine.language.fields import Flag, Numbers, OneOf, When
from engine.language.spec import Command
from engine.language.variable_fields import Variables
from engine.nonparametric.kaplan_meier.rank_tests import Comparison, RankTest
from engine.nonparametric.tables import chi_squared_facts
from engine.output.result import Block, Methods, Result
from engine.output.table import STATISTIC, Heading, Row, Table
from engine.session import Session
from engine.times.st.records import AMOUNT, Records, settings_note, st_records

MOST_GROUPS = 200
METHODS = {
    "logrank": "Log-rank",
    "wilcoxon": "Wilcoxon–Breslow–Gehan",
    "tware": "Tarone–Ware",
    "peto": "Peto–Peto–Prentice",
}

SPEC = Command(
    "sts test",
    title="Log-rank and other tests",
    summary="Tests whether groups have the same survivor function, when event times are known.",
    menu=SURVIVAL_SUMMARIES,
    order=22,
    needs_stset=True,
    short="sts t",
    arguments=[Variables("groups", "Groups", kind="grouping", required=True)],
    options=[
        OneOf("method", "Test", METHODS, default="logrank"),
        Numbers(
            "fh",
            "Or Fleming–Harrington weights",
            parts=("p", "q"),
            minimum=0,
            excludes=("method",),
            help="Each time is weighted by S^p (1 − S)^q, so q above 0 stresses late differences.",
        ),
        Variables(
            "strata", "Strata", kind="grouping", short="st", help="Groups are compared only within strata."
        ),
        Flag("detail", "Also show each stratum", short="d", when=When("strata")),
        Flag("trend", "Also test for a trend over the groups' values"),
        NOSHOW,
    ],
    if_in=True,
    by="repeat",
    help="""
The log-rank test weighs all times alike, and is strongest when hazards are proportional. The Wilcoxon,
Tarone–Ware and Peto tests give more weight to early times. Choose the test before you look at the curves.
None of them is good at finding curves that cross.

A group with fewer events than expected survives longer. The test for trend uses the values of the grouping
variable as scores, so they should be ordered and sensibly spaced.
""",
    examples=[*GBSG, "sts test hormon", "sts test grade, wilcoxon strata(meno) trend"],
    stores={
        "r(chi2), r(df), r(p)": "the test",
        "r(chi2_tr), r(df_tr), r(p_tr)": "the test for trend",
        "r(u), r(V)": "weighted observed less expected events, and their variance",
    },
    refused={"cox": "Fit stcox with the groups as a categorical covariate.", "mat": "Use r(u) and r(V)."},
)


def run(session: Session, call: Call) -> Result:
    data = session.data
    records = st_records(data, call.rows, (*call["groups"], *call["strata"]))
    groups, strata = (group_by(data, call[name], records.rows) for name in ("groups", "strata"))
    _check(call, data, records, groups, strata)
    method = "fh" if call["fh"] else call["method"]
    times = records.entry, records.exit, records.failed, records.weights_or_ones
    test = RankTest(*times, groups.codes, strata.codes, method, call["fh"] or (0.0, 0.0))
    found = test.compare()
    overall = found.chi_squared()
    if not overall.df:
        raise UserError(
            "No test is possible: at no failure are two groups at risk together.", Code.NOT_ESTIMABLE
        )
    name = METHODS.get(method) or "Fleming–Harrington ({:g}, {:g})".format(*call["fh"])
    labels = [", ".join(data.show(n, data[n].values[row]) for n in groups.names) for row in groups.first_rows]
    heading = ", ".join(data[variable].short_caption for variable in groups.names)
    blocks: list[Block] = []
    for stratum in range(len(strata) if call["detail"] else 0):
        own = test.compare(stratum)
        blocks.append(_table(strata.caption(data, stratum), heading, labels, own, method))
        blocks.append(chi_squared_facts("", own.chi_squared()))
    stratified = f", stratified by {listed(call['strata'])}" if call["strata"] else ""
    blocks.append(_table(f"{name} test{stratified}", heading, labels, found, method))
    blocks.append(chi_squared_facts("Test of equal survivor functions", overall))
    stored = overall.numbers | {"u": Matrix.of(found.score), "V": Matrix.of(found.variance)}
    if call["trend"]:
        trend = found.trend(data.numbers(groups.names[0])[groups.first_rows])
        blocks.append(chi_squared_facts("Test for trend", trend))
        stored |= {"chi2_tr": trend.chi2, "df_tr": 1, "p_tr": trend.p}
    methods = Methods(
        f"Survival was compared between groups with the {name.replace('Log', 'log')} test{stratified}."
    )
    return Result(
        settings_note(records.settings, call["noshow"]), records.note, *blocks, methods, returned=stored
    )


def _check(call: Call, data: Dataset, records: Records, groups: Groups, strata: Groups) -> None:
    names = listed(groups.names)
    if records.settings.weight_kind in ("pweight", "iweight"):
        raise UserError(
            f"Rank tests count subjects, and do not hold for {records.settings.weight_kind}s. Fit stcox with "
            f"{names} as a categorical covariate instead.",
            offer="stcox",
        )
    if not 2 <= len(groups) <= MOST_GROUPS:
        message = f"The test needs 2 to {MOST_GROUPS} groups, and there are {len(groups):,} by {names}."
        raise UserError(message, Code.BAD_DATA, field="groups")
    if call["detail"] and len(strata) > MOST_GROUPS:
        raise UserError(
            f"{len(strata):,} strata are too many to show one by one.", Code.TOO_LARGE, field="detail"
        )
    if call["trend"] and (len(groups.names) > 1 or len(groups) < 3 or data[groups.names[0]].is_text):
        raise UserError("A trend needs one numeric variable with three or more values.", field="trend")


def _table(title: str, heading: str, labels: Sequence[str], found: Comparison, method: str) -> Table:
    columns = [found.observed, found.expected]
    headings = [Heading("Observed", AMOUNT, "Events"), Heading("Expected", STATISTIC, "Events")]
    if method != "logrank":
        columns.append(found.score)
        headings.append(Heading("Sum of ranks", STATISTIC))
    rows = [Row((label, *cells)) for label, cells in zip(labels, np.transpose(columns).tolist(), strict=True)]
    total = Row(("Total", *(float(column.sum()) for column in columns)), style="total")
    return Table(title, (Heading(heading), *headings), (*rows, total))
