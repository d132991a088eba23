"""The statistics of predict after stcox."""

import re

import numpy as np

from engine.base.arrays import Floats
from engine.data.dataset import Dataset
from engine.errors import Code, UserError, name_rows
from engine.estimators.cox.in_sample import InSample
from engine.estimators.cox.solver import influence
from engine.estimators.cox.terms import CoxTerms, linear_predictor
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import Prediction
from engine.inference.residuals import deviance_residuals
from engine.language.binding import Arguments, blaming
from engine.language.numlist import NUMBER, parse_number
from engine.language.varlist import one_variable
from engine.numerics.wide import product, summed
from engine.postestimation.delta import row_errors

STATISTICS = {
    "hr": "Hazard ratio",
    "xb": "Linear prediction",
    "stdp": "Standard error of the linear prediction",
    "basesurv": "Baseline survivor function",
    "basechazard": "Baseline cumulative hazard",
    "basehc": "Baseline hazard contribution",
    "mgale": "Martingale residual",
    "csnell": "Cox–Snell residual",
    "deviance": "Deviance residual",
    "ldisplace": "Likelihood displacement",
    "lmax": "LMAX influence",
    "effects": "Log frailty",
    "scores": "Efficient score residual",
    "esr": "Efficient score residual",
    "dfbeta": "DFBETA",
    "schoenfeld": "Schoenfeld residual",
    "scaledsch": "Scaled Schoenfeld residual",
}
FROM_COEFFICIENTS = ("hr", "xb", "stdp")
BASELINES = ("basesurv", "basechazard", "basehc")
BY_SUBJECT = ("mgale", "csnell", "deviance", "ldisplace", "lmax", "scores", "esr", "dfbeta")
BY_COVARIATE = ("scores", "esr", "dfbeta", "schoenfeld", "scaledsch")


def from_coefficients(estimates: Estimates, terms: CoxTerms, data: Dataset, options: Arguments) -> Prediction:
    statistic, free, matrix = options["statistic"], estimates.free(), terms.matrix(data)
    if statistic == "stdp":
        return Prediction(row_errors(estimates.subset(free), matrix), STATISTICS[statistic])
    linear = linear_predictor(matrix, estimates.b[free])
    if terms.offset and not options.get("nooffset"):
        linear += data.numbers(terms.offset)
    with np.errstate(over="ignore"):
        return Prediction(np.exp(linear) if statistic == "hr" else linear, STATISTICS[statistic])


def in_sample_statistic(sample: InSample, options: Arguments) -> tuple[Prediction, ...]:
    statistic, records = options["statistic"], sample.records
    rows, partial = records.rows, bool(options.get("partial"))
    if statistic != "effects":
        sample.refuse_tvc(statistic)
    if statistic in (*BY_COVARIATE, "ldisplace", "lmax"):
        sample.refuse_null_model(statistic)
    if statistic in BASELINES:
        values = _baseline(sample, statistic, _frailties(sample, options))
    elif statistic == "effects":
        values = _effects(sample, "effects")
    elif statistic in BY_SUBJECT:
        whole = bool(records.settings.id) and not partial
        values, rows = _by_subject(sample, statistic, whole), rows[records.last_records] if whole else rows
    else:
        sample.refuse_exact_ties(statistic)
        values = sample.scaled_schoenfeld() if statistic == "scaledsch" else sample.residuals.schoenfeld()
    label = STATISTICS[statistic] + (" (partial)" if partial else "")
    labels = [f"{label}: {c.name}" for c in sample.terms.main.free] if statistic in BY_COVARIATE else [label]
    filled = np.full((len(labels), len(sample.data)), np.nan)
    filled[:, rows] = values.T
    if statistic in ("dfbeta", "scaledsch"):
        filled[[c.status == "infinite" for c in sample.terms.main.free]] = np.nan
    return tuple(Prediction(*pair) for pair in zip(filled, labels, strict=True))


def _by_subject(sample: InSample, statistic: str, whole: bool) -> Floats:
    records = sample.records

    def gathered(values: Floats) -> Floats:
        return summed(values, records.subjects) if whole else values

    if statistic in ("mgale", "csnell", "deviance"):
        failures, expected = gathered(np.c_[records.failed, sample.residuals.cox_snell()]).T
        if statistic == "deviance":
            return deviance_residuals(failures, expected)
        return expected if statistic == "csnell" else failures - expected
    scores = gathered(sample.residuals.scores())
    if statistic == "ldisplace":
        return influence.likelihood_displacement(scores, sample.variance)
    if statistic == "lmax":
        copies = records.weights_or_ones[records.last_records if whole else slice(None)]
        return influence.lmax(
            scores, sample.variance, copies if records.settings.weight_kind == "fweight" else None
        )
    return product(scores, sample.model_variance) if statistic == "dfbeta" else scores


def _baseline(sample: InSample, statistic: str, frailties: Floats | float) -> Floats:
    baseline = sample.residuals.baseline()
    with np.errstate(over="ignore"):
        jumps = np.exp(baseline.log_hazard if statistic == "basechazard" else baseline.log_product_limit)
        total, own = (part * frailties for part in sample.residuals.at_exits(jumps))
    return {"basechazard": total, "basesurv": np.exp(-total), "basehc": -np.expm1(-own)}[statistic]


def _effects(sample: InSample, option: str) -> Floats:
    if sample.effects is None:
        raise UserError(f"{option} is for a model with a shared frailty, fitted with shared().")
    return sample.effects[sample.problem.groups]


def _frailties(sample: InSample, options: Arguments) -> Floats | float:
    if not options.given("atfrailty"):
        return 1.0
    estimated, typed = _effects(sample, "atfrailty"), options.texts["atfrailty"]
    if not isinstance(typed, str):
        return np.exp(estimated)
    with blaming("atfrailty", "atfrailty()"):
        if re.fullmatch(f"[+-]?{NUMBER}", typed):
            if parse_number(typed) <= 0:
                raise UserError(f"A frailty is above zero, and {typed} is not.")
            return parse_number(typed)
        rows = sample.records.rows
        values = sample.data.numbers(one_variable(typed, sample.data))[rows]
        if (values <= 0).any():
            raise UserError(
                f"A frailty is above zero, and {typed} is not in {name_rows(rows[values <= 0])}.",
                Code.BAD_DATA,
            )
        return values
