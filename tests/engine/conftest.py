import pytest

from engine.errors import UserError
from engine.output.text import as_text


@pytest.fixture
def ascites(session):
    session.run("example ascites")
    return session


@pytest.fixture
def visits(session):
    session.run("example biomarker")
    return session


@pytest.fixture
def events(session):
    session.run("example complications")
    return session


@pytest.fixture
def shown(session):
    """Run commands, and give the last one's output on one line."""
    return lambda commands: " ".join(as_text(session.run(commands).blocks).split())


@pytest.fixture
def refused(session):
    """Check that a command fails with this message and changes nothing."""

    def check(command, message):
        before = session.state
        with pytest.raises(UserError, match=message) as caught:
            session.run(command)
        assert session.state is before
        return caught.value

    return check
