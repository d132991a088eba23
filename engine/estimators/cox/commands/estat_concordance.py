from engine.commands.shared.menus import DIAGNOSTICS
from engine.commands.shared.st_options import GBSG, NOSHOW
from engine.errors import Code, UserError
from engine.estimators.cox.discrimination import Subjects, check_for_gonen_heller, subjects_of
from engine.estimators.cox.model import cox_model
from engine.estimators.cox.solver.concordance import gonen_heller, harrell, smoothed_gonen_heller
from engine.language.call import Call
from engine.language.fields import Flag, When
from engine.language.spec import Command
from engine.output.result import Block, Methods, Result
from engine.output.table import COUNT, Facts, Number
from engine.session import Session
from engine.times.st.records import settings_note

_SHARE = "%9.4f"
_LABELS = {
    "N": "Number of subjects",
    "n_P": "Comparable pairs (P)",
    "n_E": "Ordered as expected (E)",
    "n_T": "Tied predictions (T)",
    "C": "Harrell's C = (E + T/2) / P",
    "D": "Somers' D",
    "K": "Gönen and Heller's K",
    "D_K": "Somers' D",
    "K_s": "Smoothed K",
    "K_s_se": "Its standard error",
}

SPEC = Command(
    "estat concordance",
    title="Concordance (C statistic)",
    summary="Measures how often the model puts two subjects' failures in the right order.",
    menu=DIAGNOSTICS,
    order=40,
    short="estat con",
    after=("stcox",),
    options=[
        Flag(
            "harrell",
            "Harrell's C",
            short="h",
            preset="harrell",
            help="Given unless only Gönen and Heller's K is asked for.",
        ),
        Flag("gheller", "Gönen and Heller's K", short="gh"),
        Flag("se", "Add the smoothed K and its standard error", when=When("gheller")),
        Flag("all", "Use all the data, not only the rows of the fit"),
        NOSHOW,
    ],
    if_in=True,
    help="""
0.5 is no better than chance and 1 is perfect; Somers' D is the same on a scale from −1 to 1. Harrell's C
counts the pairs whose order is known, within strata, and so depends on the censoring. Gönen and Heller's K
does not, but takes the model to be right.

Both are too hopeful on the data that the model was fitted to. For other subjects, use `all` with an `if`.
They need unweighted data with no delayed entry and no covariates that change over time. K also needs one
record a subject, and no strata or frailty.
""",
    examples=[*GBSG, "stcox i.hormon nodes pgr", "estat concordance", "estat concordance, gheller se"],
    stores={
        "r(N)": "number of subjects",
        "r(n_P), r(n_E), r(n_T)": "comparable, concordant and tied pairs, if there are no strata",
        "r(C), r(D)": "Harrell's C, and its Somers' D",
        "r(K), r(D_K)": "Gönen and Heller's K, and its Somers' D",
        "r(K_s), r(K_s_se)": "the smoothed K, and its standard error",
    },
)


def run(session: Session, call: Call) -> Result:
    terms = cox_model(session.estimates).terms
    subjects = subjects_of(session.estimates, session.data, call.rows, everyone=call["all"])
    measures: dict[str, dict[str, float]] = {}
    if call["harrell"] or not call["gheller"]:
        measures["Harrell's C"] = _harrell(subjects)
    if call["gheller"]:
        check_for_gonen_heller(terms, subjects)
        measures["Gönen and Heller's K"] = _gonen_heller(session, subjects, call["se"])
    blocks: list[Block] = []
    stored: dict[str, float] = {"N": len(subjects.times)}
    for name, numbers in measures.items():
        shown = {"N": stored["N"], **numbers}.items()
        items = tuple(
            (_LABELS[key], Number(value, COUNT if key[0] in "Nn" else _SHARE)) for key, value in shown
        )
        within = ", within strata" if terms.strata else ""
        blocks.append(Facts(f"{name} concordance statistic{within}", items))
        stored |= {
            key: value for key, value in numbers.items() if not (terms.strata and key.startswith("n_"))
        }
    methods = Methods(f"Discrimination was measured by {' and by '.join(measures)}.")
    records = subjects.records
    return Result(
        settings_note(records.settings, call["noshow"]), records.note, *blocks, methods, returned=stored
    )


def _harrell(subjects: Subjects) -> dict[str, float]:
    pairs = harrell(subjects.times, subjects.failed, subjects.linear, subjects.strata)
    if not pairs.usable:
        raise UserError("There is no pair of subjects whose order of failure is known.", Code.NOT_ESTIMABLE)
    counts = {"n_P": pairs.usable, "n_E": pairs.concordant, "n_T": pairs.tied}
    return {**counts, "C": pairs.c, "D": 2 * pairs.c - 1}


def _gonen_heller(session: Session, subjects: Subjects, with_error: bool) -> dict[str, float]:
    k = gonen_heller(subjects.linear, session.monitor)
    numbers = {"K": k, "D_K": 2 * k - 1}
    if with_error:
        variance = session.estimates.subset(session.estimates.free()).V
        numbers["K_s"], numbers["K_s_se"] = smoothed_gonen_heller(
            subjects.linear, subjects.x, variance, session.monitor
        )
    return numbers
