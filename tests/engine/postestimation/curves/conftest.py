import pytest

from engine.output.figure import Figure


@pytest.fixture
def figures(session):
    return lambda line: [block for block in session.run(line).blocks if isinstance(block, Figure)]


@pytest.fixture
def drawn(figures):
    """The series of a command's first figure."""
    return lambda line: [series for panel in figures(line)[0].panels for series in panel.series]


@pytest.fixture
def fitted(ascites):
    ascites.run("stintcox age bili i.stage i.treat, interval(ltime rtime)")
    return ascites


@pytest.fixture
def two_events(events):
    events.run('stmgintcox age i.treat ("Nephropathy": sbp), id(id) event(event) interval(ltime rtime)')
    return events
