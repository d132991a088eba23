"""What margins, contrast and pwcompare share."""

from engine.data.matrix import StoredValue
from engine.errors import UserError
from engine.estimation.display_options import REPORTING
from engine.inference.estimates import Estimates
from engine.language.binding import Nested
from engine.language.call import Call
from engine.language.fields import Choice
from engine.postestimation.effects import COMPARISON_METHODS, Adjustment

MCOMPARE = Nested(
    "mcompare",
    "Adjust for multiple comparisons",
    help="Makes the p-values and intervals hold for all of a term's comparisons together.",
    arguments=[
        Choice("method", "Method", COMPARISON_METHODS, default="noadjust"),
        Choice("scope", "Across", {"adjustall": "All the terms together"}, hidden=True),
    ],
    short="mcomp",
    tab=REPORTING,
)
REFUSED = {
    "df": "Tests here use the normal and chi-squared distributions.",
    **dict.fromkeys(
        ("noestimcheck", "estimtolerance", "emptycells"),
        "What rests on an empty cell is never given a number. Merge the sparse levels and fit again.",
    ),
}
COMMAND_STORES = {"r(cmd), r(cmdline), r(est_cmd), r(est_cmdline), r(level)": "this command and the model's"}


def adjustment_of(call: Call) -> Adjustment:
    typed = call["mcompare"]
    adjustment = Adjustment(typed["method"], bool(typed["scope"])) if typed else Adjustment()
    if adjustment.across_terms and adjustment.method not in ("bonferroni", "sidak"):
        raise UserError("adjustall goes with bonferroni or sidak.", field="mcompare")
    return adjustment


def command_results(call: Call, estimates: Estimates, level: float) -> dict[str, StoredValue]:
    return {
        "cmd": call.spec.name,
        "cmdline": call.line,
        "est_cmd": estimates.command,
        "est_cmdline": estimates.e("cmdline"),
        "level": level,
    }
