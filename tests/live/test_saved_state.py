"""`save` and `load`."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drt_engine
from drt_engine import Dispatcher, InputError, Promise
from drt_engine._base.clock import parse_time as at


def test_the_sample_of_version_1_opens_whole(samples):
    dispatcher = Dispatcher.load(samples / "dispatcher-1.json")
    assert dispatcher.now == at("6:45")
    assert dispatcher.promises == {
        "R1": Promise(request="R1", stop="A", train="T1", earliest=at("6:47"), latest=at("6:51")),
        "R5": Promise(request="R5", stop="B", train="T3", earliest=at("7:52:30"), latest=at("7:56:30")),
    }
    assert dispatcher.plan.trips[0].visits[1].no_shows == ("R2",)
    assert [entry.request for entry in dispatcher.plan.unserved] == ["R4"]
    assert dispatcher.instance.requests[-1].extra == {"phone": "555 0100"}
    assert dispatcher.cancel("R3") == ()
    # Bus 2 is withdrawn, and bus 1 is taken at that time.
    late = {"id": "R6", "persons": 4, "train": "T3", "window": ["7:54", None], "stops": {"A": 0}}
    assert dispatcher.book(late).reason == "no_room"


def test_large_matrices_are_written_once_beside_the_state(tmp_path):
    town = drt_engine.generate(20, stops=1001)
    seconds, metres = town.matrices()
    town = town.replace(travel={"ids": list(town.places), "seconds": seconds, "metres": metres})
    dispatcher = Dispatcher(town, drt_engine.solve(town, iterations=10))
    dispatcher.save(tmp_path / "state.json")
    (beside,) = tmp_path.glob("*.npz")
    written = beside.stat().st_mtime_ns
    dispatcher.cancel(next(iter(dispatcher.promises)))
    Dispatcher.load(tmp_path / "state.json").save(tmp_path / "state.json")
    dispatcher.save(tmp_path / "state.json")
    assert (list(tmp_path.glob("*.npz")), beside.stat().st_mtime_ns) == ([beside], written)
    loaded = Dispatcher.load(tmp_path / "state.json")
    assert loaded.plan == dispatcher.plan
    assert np.array_equal(loaded.instance.matrices()[0], seconds)


KILLED = """
import os, sys, drt_engine
dispatcher = drt_engine.Dispatcher.load(sys.argv[1])
dispatcher.cancel("R5")
os.fsync = lambda _: os._exit(9)
dispatcher.save(sys.argv[1])
"""


def test_a_process_that_dies_while_saving_leaves_the_last_state(samples, tmp_path):
    saved = Dispatcher.load(samples / "dispatcher-1.json")
    saved.save(tmp_path / "state.json")
    assert (
        subprocess.run([sys.executable, "-c", KILLED, tmp_path / "state.json"], timeout=300).returncode == 9
    )
    assert Dispatcher.load(tmp_path / "state.json").promises == saved.promises


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"format": "drt-dispatcher/2"}, "upgrade"),
        ({"promises": []}, '"R1" is on a trip but has none'),
        ({"promises": [{"request": "R1", "earliest": "6:40", "latest": "6:41"}]}, "does not keep it"),
        ({"withdrawn": [{"vehicle": "bus", "number": 1}]}, "still has trips"),
        ({"plan": {"trips": []}}, "R1"),
        ({"instance": None}, '"instance" is missing'),
    ],
)
def test_a_state_that_contradicts_itself_is_refused(samples, tmp_path, change, fault):
    state = json.loads((samples / "dispatcher-1.json").read_text(encoding="utf-8"))
    (tmp_path / "state.json").write_text(json.dumps(state | change))
    with pytest.raises(InputError, match=r"state\.json") as error:
        Dispatcher.load(tmp_path / "state.json")
    assert fault in str(error.value)


@given(st.data())
def test_a_damaged_state_is_usable_or_refused(samples, tmp_path_factory, data):
    node = state = json.loads((samples / "dispatcher-1.json").read_text(encoding="utf-8"))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 3))):
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([None, 0, 2, True, -1, "", "R1", "6:00", "8:00", [], {}, [0]]))
    path = tmp_path_factory.mktemp("state") / "state.json"
    path.write_text(json.dumps(state))
    try:
        dispatcher = Dispatcher.load(path)
    except InputError:
        return
    dispatcher.improve(iterations=20)
    assert drt_engine.check(dispatcher.instance, dispatcher.plan).valid
