import pytest

import cutwise
from tests.servers import Up


@pytest.fixture(scope="session")
def day():
    return cutwise.read("rts24")


@pytest.fixture(scope="session")
def undisturbed(day):
    return cutwise.solve(day)


@pytest.fixture
def assert_right(day, undisturbed, tmp_path):
    """A result brackets the same optimum as the embedded solve, and passes the checker."""

    def check(result, status="optimal"):
        assert result.status == status
        assert status != "optimal" or result.gap <= 0.001
        assert result.lower_bound <= undisturbed.objective
        assert result.objective >= undisturbed.lower_bound
        cutwise.write(result, tmp_path / "checked")
        assert cutwise.check(tmp_path / "checked", day).faults == ()

    return check


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    """For the tests of a module that leave it in working order."""
    with Up(tmp_path_factory.mktemp("up")) as running:
        yield running


@pytest.fixture
def client(up):
    with up.client() as connected:
        yield connected
