from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from engine.postestimation.comparison import information_criteria

INTERVAL = "interval(ltime rtime)"


@pytest.fixture
def stored(ascites):
    ascites.run(f"stintcox i.treat bili, {INTERVAL}\nestimates store small\nsort age")
    ascites.run(f"stintcox i.treat bili i.stage, {INTERVAL}\nestimates store large")
    return ascites


def test_the_likelihood_ratio_test_in_either_order(stored):
    models = stored.state.stored_estimates
    expected = 2 * (models["large"].number("ll") - models["small"].number("ll"))
    for command in ("lrtest small large", "lrtest large small, stats", "lrtest small", "lrtest . small"):
        stored.run(command)
        assert stored.state.returned == pytest.approx({"chi2": expected, "df": 2, "p": chi2.sf(expected, 2)})


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ("stintcox i.treat bili age if _n > 5,", r"different samples \(\d+ and \d+ rows\)"),
        ("replace ltime = ltime / 2\nstintcox i.treat bili age,", "different times"),
        ("stintcox i.treat age,", "Both models have 2 coefficients"),
        ("stintcox i.treat bili age, vce(robust)", "robust standard errors"),
        ("stintcox i.treat bili age, strata(female)", "different strata"),
        ("stintcox i.treat bili age, emiterate(1)", "did not converge"),
        ("stintcox i.treat age female,", "larger model fits worse"),
    ],
)
def test_an_invalid_likelihood_ratio_test_is_refused(stored, refused, fit, message):
    stored.run(f"{fit} {INTERVAL}")
    refused("lrtest small", message)


def test_criteria_reproduce_a_published_table(stored):
    # Stata's manual: N = 87, ll = -70.36684 and k = 8.
    found = information_criteria(replace(stored.estimates, stored={"ll": -70.36684, "N": 87}), df=8)
    expected = [156.7337, 176.4609, 158.5798, 184.4609]
    assert [found[name] for name in ("AIC", "BIC", "AICc", "CAIC")] == pytest.approx(expected, abs=1e-4)
    stored.run("estat ic, all n(50)")
    ll = stored.evaluate("e(ll)")
    assert stored.state.returned["S"].values[0, 2:6] == pytest.approx(
        [ll, 4, 8 - 2 * ll, 4 * np.log(50) - 2 * ll]
    )


def test_criteria_of_different_samples_are_marked(stored, shown):
    assert "A lower criterion is better" in shown("estimates stats _all")
    assert "cannot be compared" in shown(f"stintcox bili if age > 40, {INTERVAL}\nestimates stats small .")


def test_hausman(stored, shown):
    stored.run(f"stintcox bili, {INTERVAL}\nestimates store all\nstintcox bili if mod(id, 2), {INTERVAL}")
    half, whole = stored.estimates, stored.state.stored_estimates["all"]
    stored.run("hausman . all")
    assert stored.evaluate("r(chi2)") == pytest.approx(
        (half.b[0] - whole.b[0]) ** 2 / (half.V - whole.V)[0, 0]
    )
    assert "There is no test" in shown("hausman all .")
    assert np.isnan(stored.evaluate("r(chi2)"))


def test_a_restored_model_predicts_as_it_did(stored, shown):
    stored.run("predict before, mgale\nestimates save model\nestimates restore small\npredict other, mgale")
    assert "Model large" in shown("estimates replay large, nohr")
    assert stored.estimates is stored.state.stored_estimates["small"]
    stored.run("estimates save model, append\nestimates clear\nestimates use model\npredict after, mgale")
    stored.run("assert before == after & before[1] != other[1]\nexample ascites, clear")
    stored.run("estimates use model, number(2)\nassert e(sample) & e(df_m) == 2\nstcurve, survival")


def test_listing_and_dropping(stored, refused):
    stored.run("estimates drop s*\nestimates dir")
    assert stored.evaluate("r(names)") == "large"
    refused("estimates restore small", "No stored model is called small. There is large")


def test_the_table_lines_models_up(stored, shown):
    text = shown("estimates table small large, b(%9.4f) se star stats(N aic) keep(bili i.stage)")
    small, large = (model.look_up("bili") for model in stored.state.stored_estimates.values())
    assert f"bili {small:.4f} *** {large:.4f} *** std. err." in text
    assert "treat" not in text
    assert stored.state.returned["coef"].values[0, ::2] == pytest.approx([small, large])
    assert np.isnan(stored.state.returned["coef"].values[-1, 0])


def test_estat_summarize_and_vce(stored):
    stored.run(f"stintcox bili i.stage if age > 50, {INTERVAL}\nestat summarize")
    stats, used = stored.state.returned["stats"], stored.data["age"].values > 50
    bili = stored.data["bili"].values[used]
    assert stats.row_names == ("ltime", "rtime", "bili", "2.stage", "3.stage")
    assert stats.values[2] == pytest.approx([bili.mean(), bili.std(ddof=1), bili.min(), bili.max()])
    assert stats.values[4, 0] == pytest.approx((stored.data["stage"].values[used] == 3).mean())
    stored.run("estat vce, correlation")
    variance = stored.estimates.V
    assert stored.evaluate("r(V)[3,4]") == pytest.approx(
        variance[2, 3] / np.sqrt(variance[2, 2] * variance[3, 3])
    )
