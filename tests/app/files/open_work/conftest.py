"""Two small studies on disk."""

import pytest

from engine.session import Session


@pytest.fixture(autouse=True)
def studies(scratch_settings):
    """Projects and Stata files a and b, in which x is 1, 2, 3 and 11, 12, 13."""
    for name, first in (("a", 0), ("b", 10)):
        lines = f"generate x = {first} + _n\ngenerate treat = 0\nproject save {name}\nsave {name}"
        Session().run(f"set obs 3\n{lines}")
