"""Comparing fits: information criteria, the likelihood-ratio test and Hausman's test."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from engine.data.matrix import Matrix
from engine.errors import Code, UserError, counted, listed
from engine.inference.capabilities import Likelihood
from engine.inference.estimates import Estimates
from engine.inference.fitted_model import LikelihoodKey
from engine.inference.wald import ChiSquaredTest
from engine.output.table import COUNT, Heading, Row, Table

_ROUNDING = 1e-8
CRITERIA = {"aic": "AIC", "bic": "BIC", "aicc": "AICc", "caic": "CAIC"}  # By the names that are typed.
WEIGHTED_CRITERIA = (
    "With these weights AIC and BIC are only a rough guide: larger weights favour larger models."
)


def information_criteria(
    estimates: Estimates, n: float | None = None, df: float | None = None
) -> dict[str, float]:
    ll = estimates.number("ll")
    if math.isnan(ll):
        raise UserError(f"The results of {estimates.command} have no log likelihood.", Code.WRONG_MODEL)
    n = n or estimates.number("N_ic" if "N_ic" in estimates.stored else "N")
    k = len(estimates.free()) if df is None else df
    aic = 2 * (k - ll)
    return {
        "N": n,
        "ll0": estimates.number("ll_0"),
        "ll": ll,
        "df": k,
        "AIC": aic,
        "BIC": k * math.log(n) - 2 * ll,
        "AICc": aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.nan,
        "CAIC": k * (math.log(n) + 1) - 2 * ll,
    }


def criteria_table(
    models: Mapping[str, Estimates], criteria: Sequence[str], n: float | None = None, df: float | None = None
) -> tuple[Table, Matrix]:
    """The table, and r(S)."""
    columns = ("N", "ll0", "ll", "df", *criteria)
    values = [[information_criteria(model, n, df)[column] for column in columns] for model in models.values()]
    titles = {"ll0": "Log likelihood, null", "ll": "Log likelihood"}
    shown = [j for j, c in enumerate(columns) if c != "ll0" or not all(math.isnan(row[j]) for row in values)]
    names = (columns[j] for j in shown)
    headings = (Heading(titles.get(c, c), COUNT if c in ("N", "df") else "%12.3f") for c in names)
    rows = (
        Row((name, *(None if math.isnan(row[j]) else row[j] for j in shown)))
        for name, row in zip(models, values, strict=True)
    )
    notes = ["A lower criterion is better."]
    first, *others = models.values()
    if reasons := [reason for other in others for reason in incomparable(first, other)]:
        notes = [f"These criteria cannot be compared: {reasons[0]}."]
    if any(fit.model.has_scaling_weights() for fit in models.values()):
        notes = [*(notes if reasons else ()), WEIGHTED_CRITERIA]
    table = Table("Information criteria", (Heading("Model"), *headings), tuple(rows), tuple(notes))
    return table, Matrix.of(values, list(models), columns)


def likelihood_key(estimates: Estimates) -> LikelihoodKey:
    """The fit's key. Results that have no likelihood are of a kind of their own."""
    model = estimates.model
    return model.likelihood_key() if isinstance(model, Likelihood) else LikelihoodKey(estimates.command)


def incomparable(one: Estimates, other: Estimates) -> Iterator[str]:
    """The reasons, if any, why the two log likelihoods cannot be compared. The first is the main one."""
    our_key, their_key = likelihood_key(one), likelihood_key(other)
    if our_key.kind != their_key.kind:
        yield f"one model is from {one.command} and the other from {other.command}"
    if our_key.weight_kind != their_key.weight_kind:
        kinds = [key.weight_kind or "none" for key in (our_key, their_key)]
        yield f"the models have different weights ({kinds[0]} and {kinds[1]})"
    if not one.sample.has_rows_of(other.sample):
        sizes = [f"{len(model.sample.row_ids):,}" for model in (one, other)]
        counts = f" ({sizes[0]} and {sizes[1]} rows)" if sizes[0] != sizes[1] else ""
        yield f"the models were fitted to different samples{counts}"
        return
    ours, theirs = _fingerprints(one, our_key), _fingerprints(other, their_key)
    if our_key.spans and our_key.spans == their_key.spans:
        del ours["times"], ours["events"]
    yield from (
        f"the models have different {meaning}" for meaning in ours if ours[meaning] != theirs[meaning]
    )
    if our_key.ties != their_key.ties:
        yield "the models have different ways of handling ties"
    if changed := one.sample.changed_in(other.sample):
        yield f"the models were fitted to different samples: the values of {listed(changed)} differ"


def _fingerprints(estimates: Estimates, key: LikelihoodKey) -> dict[str, list[str]]:
    """Fingerprints of the key's variables, by their meaning. Values count, and names do not."""
    variables = {
        "weights": estimates.model.weight_variable().split(),
        "times": key.times,
        "events": key.events,
        "subjects": key.subjects,
        "strata": key.strata,
        "shared frailties": key.frailties,
    }
    known = estimates.sample.fingerprints
    return {meaning: sorted(known.get(name, name) for name in names) for meaning, names in variables.items()}


def objections_to_ratio_test(models: Mapping[str, Estimates]) -> list[str]:
    objections = list(incomparable(*models.values()))
    for name, model in models.items():
        if model.variance_request.is_robust:
            objections.append(
                f"{name} has robust standard errors, so its likelihood is not a true one; use test"
            )
        if model.stored.get("converged") == 0:
            objections.append(f"{name} did not converge")
    return objections


def likelihood_ratio_test(smaller: Estimates, larger: Estimates, df: int | None) -> ChiSquaredTest:
    small, large = information_criteria(smaller), information_criteria(larger)
    df = df or int(large["df"] - small["df"])
    if not df:
        raise UserError(
            f"Both models have {counted(int(large['df']), 'coefficient')}, so neither is nested in the "
            "other. Compare them by AIC, with estimates stats.",
            Code.NOT_ESTIMABLE,
        )
    gain = large["ll"] - small["ll"]
    if gain < -_ROUNDING * abs(large["ll"]):
        raise UserError(
            "The larger model fits worse, so the smaller is not nested in it.", Code.NOT_ESTIMABLE
        )
    return ChiSquaredTest(max(2 * gain, 0.0), df)


def nesting_doubt(smaller: Estimates, larger: Estimates) -> str:
    variables = [
        {p.variable for c in model.coefficients if c.is_free for p in c.parts} for model in (smaller, larger)
    ]
    if only_smaller := sorted(variables[0] - variables[1]):
        return f"The larger model lacks {listed(only_smaller)}. The test holds only if the models are nested."
    if not isinstance(larger.model, Likelihood) or type(smaller.model) is not type(larger.model):
        return "The models are of different families. The test holds only if they are nested."
    if doubt := larger.model.nesting_doubt(smaller, larger):
        return doubt
    if _time_functions(smaller) not in ([], _time_functions(larger)):
        return "The models have different functions of time. The test holds only if they are nested."
    offsets = {outcome.offset for fit in (smaller, larger) for outcome in fit.model.outcomes()}
    if len(offsets) > 1 and (unmatched := offsets - {"", *variables[1]}):
        return f"Only one model has the offset {min(unmatched)}. The test holds only if they are nested."
    return ""


def _time_functions(estimates: Estimates) -> list[str]:
    used = (outcome.time_function for outcome in estimates.model.outcomes() if outcome.timed_designs)
    return list(dict.fromkeys(filter(None, used)))


def hausman_test(consistent: Estimates, efficient: Estimates) -> ChiSquaredTest | None:
    """Hausman's test of two estimates of the same coefficients; none if it has a negative variance."""
    scale = np.sqrt(np.diag(consistent.V))
    eigenvalues, vectors = np.linalg.eigh((consistent.V - efficient.V) / np.outer(scale, scale))
    positive = eigenvalues > _ROUNDING
    if eigenvalues[0] < -_ROUNDING or not positive.any():
        return None
    projected = ((consistent.b - efficient.b) / scale) @ vectors[:, positive]
    return ChiSquaredTest(float(projected**2 @ (1 / eigenvalues[positive])), int(positive.sum()))
