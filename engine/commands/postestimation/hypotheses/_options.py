"""What the Wald tests share."""

from engine.language.fields import Choice
from engine.postestimation.multiplicity import ADJUSTMENTS

MTEST = Choice(
    "mtest",
    "Also test each hypothesis alone",
    ADJUSTMENTS,
    help="The choice says how those p-values allow for the number of tests.",
    bare="noadjust",
    short="m",
)
TEST_STORES = {
    "r(chi2), r(df), r(p)": "the statistic, its degrees of freedom and the p-value",
    "r(drop), r(dropped_#)": "1 if constraints were dropped, and their numbers",
}
MTEST_STORES = {"r(mtest), r(mtmethod)": "the single tests and their adjustment, with mtest"}
