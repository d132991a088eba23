import pytest


@pytest.fixture
def gbsg(session):
    session.run("example gbsg\nstset years, failure(recur)")
    return session


@pytest.fixture
def cosmesis(session):
    session.run("example cosmesis")
    return session
