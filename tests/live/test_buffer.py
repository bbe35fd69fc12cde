"""The buffer only moves the trains: the dispatcher and the colony treat it as more transfer time."""

import pytest
from msgspec.structs import replace

from drt_engine import Dispatcher, check, example, solve

BUFFER = 240


@pytest.fixture(scope="module")
def towns():
    """With a buffer, and with as much more transfer time."""
    town = example()
    stations = [replace(one, transfer_seconds=one.transfer_seconds + BUFFER) for one in town.stations]
    return town.replace(rules={"buffer_seconds": BUFFER}), town.replace(stations=stations)


def test_promises_allow_for_the_buffer(towns, tmp_path):
    buffered, further = (Dispatcher(town.replace(requests=[]), repeatable=True) for town in towns)
    for request in towns[0].requests[:15]:
        assert buffered.offer(request) == further.offer(request)
        assert buffered.book(request) == further.book(request)
        assert buffered.improve(iterations=20) == further.improve(iterations=20)
    assert len(buffered.promises) == 15
    assert check(buffered.instance, buffered.plan).valid
    buffered.save(tmp_path / "day.json")
    late = towns[0].requests[15]
    assert Dispatcher.load(tmp_path / "day.json").offer(late).arrival == further.offer(late).arrival


def test_the_colony_keeps_the_buffer(towns):
    buffered, further = (solve(town, method="aco", iterations=2, workers=1) for town in towns)
    assert buffered.trips == further.trips
    assert buffered.unserved_persons == 0
    assert check(towns[0], buffered).valid
