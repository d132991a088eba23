"""A coefficient with no finite estimate has a variance of zero in e(V), which must not pass for certainty."""

import numpy as np
import pytest
from numpy.testing import assert_allclose


@pytest.mark.parametrize(
    "model",
    [
        "stcox age spared",
        "streg age spared, distribution(weibull)",
        "stpm age spared, scale(hazard) df(2)",
        "stintcox age spared, interval(left right)",
    ],
)
def test_a_prediction_that_rests_on_it_has_no_standard_error(session, model):
    session.run(f"""
        example gbsg
        stset years, failure(recur)
        generate spared = _d == 0 & _n < 60
        generate left = floor(_t)
        generate right = left + 1 if _d
        {model}
        predict error, stdp
        predictnl index = predict(xb), se(by_delta_method)
    """)
    error, spared = session.data.numbers("error"), session.data.numbers("spared") == 1
    assert np.array_equal(np.isnan(error), spared)
    assert_allclose(error, session.data.numbers("by_delta_method"), rtol=1e-6)
