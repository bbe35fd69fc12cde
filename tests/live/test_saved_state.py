"""`save` and `load`."""

import json
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bad_days
from support.bad_days import Child, row, state_of

import drt_engine
from drt_engine import Dispatcher, InputError, Promise
from drt_engine._base.clock import parse_time as at
from drt_engine._live.storage import overwriting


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


def test_a_day_that_uses_nothing_new_is_written_as_ever(samples, tmp_path):
    Dispatcher.load(samples / "dispatcher-1.json").save(tmp_path / "state.json")
    assert (tmp_path / "state.json").read_bytes() == (samples / "dispatcher-1.json").read_bytes()
    assert os.listdir(tmp_path) == ["state.json"]


def test_the_sample_of_a_bad_day_opens_whole(samples):
    bad_days.assert_is_the_sample(Dispatcher.load(samples / "dispatcher-1-bad-day.json"))


def test_a_bad_day_is_saved_whole_and_its_first_members_keep_their_meaning(tmp_path):
    def compare():
        dispatcher.save(tmp_path / "state.json")
        assert bad_days.saved(tmp_path / "state.json") == state_of(dispatcher)
        saved = json.loads((tmp_path / "state.json").read_text(encoding="utf-8"))
        assert (saved["instance"], saved["plan"]) == (
            dispatcher.instance.to_dict(),
            dispatcher.plan.to_dict(),
        )
        told = {one["request"]: at(one["earliest"]) for one in saved["promises"]}
        assert {key: one.earliest for key, one in dispatcher.promises.items()}.items() <= told.items()

    dispatcher = Dispatcher(bad_days.village(), repeatable=True)
    bad_days.with_every_table(dispatcher, compare)
    assert (tmp_path / "state.json").exists()


def test_an_end_depot_that_the_plan_leaves_out_comes_back(tmp_path):
    """After the cancellation the bus ends at A, from where no road leads to its depot."""
    village, home = bad_days.village(), {"direction": "from_station"}
    village["vehicles"][0]["count"], village["travel"]["seconds"][2][1] = 1, None
    dispatcher = Dispatcher(village, repeatable=True)
    assert dispatcher.book(row("b", "T2", "B", **home))
    assert dispatcher.book(row("a", "T0", "A", **home))
    dispatcher.advance("7:05")
    dispatcher.cancel("b")
    assert dispatcher.instance.vehicles[0].end_depot is None
    dispatcher.save(tmp_path / "state.json")
    assert state_of(Dispatcher.load(tmp_path / "state.json")) == state_of(dispatcher)


def test_a_process_that_dies_while_saving_leaves_the_last_state(samples, tmp_path):
    def work(_):
        saved.cancel("R5")
        os.fsync = bad_days.die
        saved.save(tmp_path / "state.json")

    saved = Dispatcher.load(samples / "dispatcher-1.json")
    saved.save(tmp_path / "state.json")
    assert Child(work).wait() == -signal.SIGKILL
    assert Dispatcher.load(tmp_path / "state.json").promises == saved.promises
    saved.save(tmp_path / "state.json")  # its lock has died with it


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state.json"


def booked(dispatcher, key, train="T0"):
    assert dispatcher.book(row(key, train))
    return dispatcher


def test_save_refuses_what_another_has_saved_since(path):
    first = Dispatcher(bad_days.village())
    first.save(path)
    second, third = Dispatcher.load(path), Dispatcher.load(path)
    booked(second, "a").save(path)
    path.with_name("link").symlink_to(path)
    for late, name in ((first, path), (third, path.with_name("link"))):
        with pytest.raises(InputError, match="another process or dispatcher has changed it"):
            booked(late, "b").save(name)
    assert Dispatcher.load(path).promises.keys() == {"a"}
    booked(second, "c").save(path)
    path.unlink()
    first.save(path)


def test_forked_workers_that_share_a_new_file_lose_nothing_in_silence(path):
    def worker(number):
        def work(tell):
            for key in (f"{number}a", f"{number}b"):
                with suppress(InputError):
                    booked(dispatcher, key).save(path)
                    tell(key)

        return Child(work)

    dispatcher = Dispatcher(bad_days.village())
    workers = [worker(number) for number in range(4)]
    told = {key for one in workers for (key,) in one.hear()}
    assert [one.wait() for one in workers] == [0] * 4
    assert len(told) == 2
    assert Dispatcher.load(path).promises.keys() == told


def test_nobody_saves_between_the_check_and_the_replacement(path, monkeypatch):
    """The first stops there until the second either waits for the lock or has saved."""
    Dispatcher(bad_days.village()).save(path)
    first, second = booked(Dispatcher.load(path), "a"), booked(Dispatcher.load(path), "b")
    asked, take, write = threading.Event(), overwriting.FileLock.take, overwriting.open_atomically

    def take_and_tell(lock, *, wait):
        try:
            take(lock, wait=False)
        except BlockingIOError:
            asked.set()
            take(lock, wait=wait)

    def write_later(name):
        monkeypatch.setattr(overwriting, "open_atomically", write)
        saves.append(pool.submit(second.save, path))
        saves[0].add_done_callback(lambda _: asked.set())
        asked.wait()
        return write(name)

    saves = []
    monkeypatch.setattr(overwriting.FileLock, "take", take_and_tell)
    monkeypatch.setattr(overwriting, "open_atomically", write_later)
    with ThreadPoolExecutor(1) as pool:
        first.save(path)
    assert isinstance(saves[0].exception(), InputError)
    assert Dispatcher.load(path).promises.keys() == {"a"}


@pytest.mark.parametrize("clock_error", [0, 3600])
def test_a_new_dispatcher_saves_over_the_file_of_an_earlier_run(path, clock_error):
    assert Child(lambda _: booked(Dispatcher(bad_days.village()), "old").save(path)).wait() == 0
    if clock_error:
        os.utime(path, (time.time() + clock_error,) * 2)
    booked(Dispatcher(bad_days.village()), "new").save(path)
    assert Dispatcher.load(path).promises.keys() == {"new"}


def test_one_program_saves_its_dispatchers_in_turn_to_a_file_that_it_has_just_made(path):
    dispatchers = {key: booked(Dispatcher(bad_days.village()), key) for key in "ab"}
    path.touch()
    for key, dispatcher in dispatchers.items():
        dispatcher.save(path)
        assert Dispatcher.load(path).promises.keys() == {key}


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
    name = data.draw(st.sampled_from(["dispatcher-1.json", "dispatcher-1-bad-day.json"]))
    node = state = json.loads((samples / name).read_text(encoding="utf-8"))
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
