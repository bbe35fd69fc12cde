import pytest
from support.railway import Listener, instance, write_feed


@pytest.fixture(scope="session")
def feed(tmp_path_factory):
    return write_feed(tmp_path_factory.mktemp("railway"))


@pytest.fixture
def listener(feed):
    """Of the first eastbound train, whose arrival is a row of its own, and of the next."""
    trains = {"id": "T", "departure": "7:10", "line": "East"}, {"id": "A", "arrival": "7:09", "line": "West"}
    return Listener(instance(*trains, {"id": "next", "departure": "7:40", "line": "Coast"}), feed)
