"""The options of stintcox and stmgintcox."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.commands.shared.file_options import saving_option
from engine.commands.shared.model_options import (
    MODEL,
    TIME_VARYING,
)
from engine.data.dataset import Dataset
from engine.errors import UserError
from engine.estimation.display_options import COEFLEGEND, DISPLAY_OPTIONS, LEVEL, NOHEADER, NOHR, REPORTING
from engine.language.fields import Choice, Field, Flag, Number, Numbers, OneOf, Raw
from engine.language.model_fields import vce_option
from engine.language.numlist import parse_number

EM = "EM options"
USUAL_MULTIPLIER = 5.0


@dataclass(frozen=True)
class StepSize(Field):
    """The value is the multiplier of a fixed step, or None for adaptive."""

    placeholder = "adaptive | fixed [#]"

    def parse(self, text: str, data: Dataset) -> float | None:
        kind, _, size = re.sub(r"\s+", " ", text).partition(" ")
        if "adaptive".startswith(kind) and not size:
            return None
        if not "fixed".startswith(kind) or (size and parse_number(size) <= 0):
            raise UserError("use adaptive, fixed, or fixed with a positive multiplier, as in fixed 3.")
        return parse_number(size) if size else USUAL_MULTIPLIER


BASELINE_OPTIONS = (
    OneOf(
        "jumps",
        "The baseline hazard may jump at",
        {
            "reduced": "Reduced intervals (Turnbull's innermost)",
            "full": "All intervals (every observed time)",
        },
        help="With fixed covariates both give one fit. With time-varying ones, every time can fit better.",
        default="reduced",
        tab=MODEL,
    ),
    OneOf(
        "favor",
        "Favour",
        {"favoraccuracy": "Accuracy", "favorspeed": "Speed of plain EM"},
        help="Speed loosens the EM tolerances to 0.0001 and takes a fixed step for standard errors. It saves "
        "time only with plain EM.",
        default="favoraccuracy",
        tab=MODEL,
    ),
)
LRPHTEST = Flag("lrphtest", "Test proportional hazards by likelihood ratio, not Wald", tab=TIME_VARYING)
LRMODEL = Flag("lrmodel", "Test the model by likelihood ratio, not Wald", tab=REPORTING)

NEEDLESS_WHEN_EXACT = (
    Choice("search", "Search for a step", {name: name for name in ("interpolate", "bracket", "off")}),
    Raw("h", "Multipliers of the step"),
    Raw("scale", "Starting scale of the step"),
    Numbers("bounds", "Bounds of the scale", parts=("Least", "Most"), positive=True),
)


def variance_option(kinds: Mapping[str, str], default: str) -> Field:
    needless = "Accepted for Stata's do-files. Adaptive derivatives are exact here, so it is not needed."
    options = [
        StepSize(
            "stepsize",
            "Step size",
            help="adaptive gives exact derivatives. fixed takes steps of 5/√n, and fixed 3 of 3/√n.",
            suggestions={"adaptive": "Exact derivatives", "fixed": "Steps of 5/√n"},
            short="step",
        ),
        Number("iterate", "Most iterations for each fixed step", default=5000, whole=True, minimum=0),
        Number("tolerance", "Tolerance for each fixed step", default=1e-6, positive=True),
        *(replace(field, hidden=True, help=needless) for field in NEEDLESS_WHEN_EXACT),
        Number("dots", "Show a dot every so many steps", bare=1, whole=True, positive=True, hidden=True),
        Flag("nodots", "Show no dots", hidden=True, excludes=("dots",)),
        Flag("post", "On replay, keep these standard errors for later commands", hidden=True),
    ]
    return vce_option(kinds, default, options)


def _every(name: str, label: str, bare: int) -> tuple[Field, Field]:
    shown = Number(name, label, bare=bare, whole=True, positive=True, tab=EM)
    return shown, Flag(f"no{name}", f"Turn off {name}", excludes=(name,), hidden=True)


LOG_OPTIONS = (
    OneOf(
        "logging", "Iteration log", {"log": "Show it", "nolog": "Hide it", "dots": "As dots"}, tab=REPORTING
    ),
    *_every("emlog", "Show the log likelihood every so many iterations", 100),
    *_every("emdots", "Show a dot every so many iterations", 100),
    *_every("vcedots", "Show a dot every so many steps for standard errors", 1),
)
REPORT_OPTIONS = (
    LEVEL,
    NOHR,
    NOHEADER,
    saving_option("saving", "Save the baseline hazard", help="Stored fits keep their baseline without this."),
    *DISPLAY_OPTIONS,
    COEFLEGEND,
)
EM_TOLERANCES = (
    Number("emtolerance", "Tolerance for the coefficients", default=1e-6, minimum=0, tab=EM),
    Number("emltolerance", "Tolerance for the log likelihood", default=1e-7, minimum=0, tab=EM),
    Number("emhsgtolerance", "Tolerance for the scaled gradient", default=1e-5, positive=True, tab=EM),
    Flag("noemhsgtolerance", "Do not check the scaled gradient", excludes=("emhsgtolerance",), tab=EM),
)
EM_OPTIONS = (
    Choice(
        "technique",
        "Algorithm",
        {"newton": "EM, then Newton steps to the exact maximum", "em": "Plain EM, as Stata runs it"},
        help="Plain EM takes hundreds of iterations and stops short. The tolerances apply to it alone.",
        default="newton",
        tab=EM,
    ),
    Number("emiterate", "Most iterations", default=5000, whole=True, minimum=0, tab=EM),
    *EM_TOLERANCES,
    Raw("from", "Starting values", help="As in age=0.1 1.treat=-0.5, or the name of a matrix.", tab=EM),
)
STORES = {
    "e(N), e(N_sub)": "numbers of rows and of subjects",
    "e(N_unc), e(N_lc), e(N_rc), e(N_int)": "numbers of exact, left-, right- and interval-censored times",
    "e(b), e(V), e(rank), e(sample)": "coefficients, their variance, its rank, and the rows used",
    "e(ll), e(ll_0), e(ll_c)": "log likelihood; without covariates (lrmodel); without tvc() (lrphtest)",
    "e(chi2), e(df_m), e(p), e(chi2type), e(chi2vce)": "the model test, and the variance that it used",
    "e(chi2_tvc), e(df_tvc), e(p_tvc), e(phtest)": "the test of proportional hazards",
    "e(converged), e(ic), e(technique)": "1 if converged; number of iterations; the algorithm",
    "e(k), e(k_eq), e(k_eq_model), e(k_dv)": "numbers of coefficients, equations and time variables",
    "e(vce), e(vcetype), e(clustvar), e(N_clust)": "the type of standard error, and its clusters",
    "e(stepsize), e(delta), e(delta_n)": "adaptive or fixed; the multiplier and size of a fixed step",
    "e(emiterate), e(emtolerance), e(emltolerance), e(emhsgtolerance), e(noemhsgtolerance)": "EM settings",
    "e(vceiterate), e(vcetolerance)": "settings of the fixed step",
    "e(cmd), e(cmdline), e(title), e(title2)": "the command and its titles",
    "e(depvar), e(id), e(status), e(strata), e(tvc), e(texp), e(intervals), e(filename)": "as given",
    "e(tvvariables), e(tvcovimpute)": "covariates that change at visits, and their rule",
    "e(properties), e(predict), e(estat_cmd), e(marginsok), e(marginsnotok)": "what postestimation may do",
    "r(table)": "the table's numbers",
}
