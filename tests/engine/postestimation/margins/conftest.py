import pytest


@pytest.fixture
def gbsg(session):
    session.run("example gbsg\nstset years, failure(recur)")
    return session


@pytest.fixture
def interaction(gbsg):
    gbsg.run("stcox hormon##grade nodes")
    return gbsg


@pytest.fixture
def empty_cell(gbsg):
    """Nobody with grade 3 had hormones."""
    gbsg.run("stcox hormon##grade nodes if !(hormon == 1 & grade == 3)")
    return gbsg


@pytest.fixture
def r(session):
    """A matrix of r(); one of a single row as a vector."""

    def values(name):
        matrix = session.state.returned[name].values
        return matrix[0] if len(matrix) == 1 else matrix

    return values
