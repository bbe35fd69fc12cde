"""After a fork the child works or raises, and leaves its parent's file and lock alone."""

import gc
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest
from support import bad_days
from support.bad_days import Child, row, rows_in

from drt_engine import Dispatcher, InputError, check
from drt_engine._live.planning import part, places, searches
from drt_engine._live.storage import overwriting


@pytest.fixture
def path(tmp_path):
    return tmp_path / "today.db"


def with_bookings(dispatcher):
    for number in range(6):
        assert dispatcher.book(row(f"r{number}", f"T{number // 2}", "ABC"[number % 3]))
    return dispatcher


@contextmanager
def stopped_in(monkeypatch, owner, name, call):
    """Meanwhile another thread makes `call`, and stands still where that first uses `owner.name`."""
    real, there, go = getattr(owner, name), threading.Event(), threading.Event()

    def stop(*arguments, **options):
        if not there.is_set():
            there.set()
            go.wait()
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, stop)
    (thread := threading.Thread(target=call)).start()
    try:
        assert there.wait(300)
        yield
    finally:
        go.set()
        thread.join()


@pytest.mark.parametrize(
    ("owner", "name", "call"),
    [
        (places, "seat_of", ("book", row("half done", "T5"))),
        (places, "keep", ("withdraw", "bus", 1)),
        (searches, "lower_cost", ("improve",)),
        (part, "neighbours_of", ("improve",)),  # inside a cached property
    ],
)
def test_a_child_goes_on_from_before_another_threads_call(monkeypatch, owner, name, call):
    def work(_):
        assert dispatcher.promises == promises
        assert dispatcher.book(row("new", "T6"))
        dispatcher.improve(iterations=20)
        assert check(dispatcher.plan).valid

    dispatcher = with_bookings(Dispatcher(bad_days.village(), repeatable=True))
    promises = dispatcher.promises
    with stopped_in(monkeypatch, owner, name, lambda: bad_days.make(dispatcher, *call)):
        assert Child(work).wait() == 0


def test_a_child_saves_once_its_parents_thread_has(monkeypatch, tmp_path):
    dispatcher, path = Dispatcher(bad_days.village()), tmp_path / "state.json"
    with stopped_in(monkeypatch, overwriting, "open_atomically", lambda: dispatcher.save(path)):
        child = Child(lambda _: dispatcher.save(path))
    assert child.wait() == 0


def test_no_call_imports_what_a_fork_could_find_half_imported(root):
    program = """
import random, sys
from support.bad_days import *
dispatcher, rng = Dispatcher(village()), random.Random(0)
before = set(sys.modules)
for number in range(100):
    make(dispatcher, *random_call(rng, dispatcher, str(number)))
dispatcher.plan
print(*set(sys.modules) - before)
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(root), str(root / "tests")])}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment, text=True).split() == []


@pytest.mark.parametrize("stored", [False, True])
def test_forks_beside_a_busy_thread(path, stored):
    """A child's copy of a stored day answers, refuses changes, and can be closed and thrown away."""

    def background():
        while not stop.is_set():
            dispatcher.improve(iterations=20)
            dispatcher.book(row(f"x{len(kept)}", "T8"))
            dispatcher.cancel(f"x{len(kept)}")
            kept.append({"request": f"x{len(kept)}"})

    def work(_):
        assert dispatcher.offer(row("new", "T6"))
        if stored:
            with pytest.raises(InputError, match="forked copy"):
                dispatcher.book(row("new", "T6"))
            dispatcher.close()
            with pytest.raises(InputError, match="another dispatcher has it open"):
                Dispatcher.open(path)
        else:
            assert dispatcher.book(row("new", "T6"))

    village, stop, kept = bad_days.village(), threading.Event(), []
    with with_bookings(Dispatcher.open(path, village) if stored else Dispatcher(village)) as dispatcher:
        (thread := threading.Thread(target=background)).start()
        try:
            assert [Child(work).wait() for _ in range(10)] == [0] * 10
        finally:
            stop.set()
            thread.join()
        assert dispatcher.book(row("last", "T6"))
        if stored:
            assert rows_in(path, "cancelled") == kept
            assert [one["request"] for one in rows_in(path, "promises")][-1] == "last"


def test_the_lock_dies_with_its_process_while_a_child_lives_on(path):
    """That child can take the day over later, as a daemon would."""
    waiting, go = os.pipe()

    def parent(tell):
        def orphan(ready):
            ready()
            os.read(waiting, 1)
            with Dispatcher.open(path) as own:
                dispatcher.close()
                tell(own.book(row("orphan", "T7")).accepted)

        dispatcher = with_bookings(Dispatcher.open(path, bad_days.village()))
        Child(orphan).hear(1)
        bad_days.die()

    child = Child(parent)
    try:
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        with Dispatcher.open(path) as dispatcher:
            assert dispatcher.book(row("next", "T6"))
    finally:
        os.write(go, b"x")
        told = child.hear()
        os.close(go)
        os.close(waiting)
    assert (told, child.wait()) == ([[True]], -signal.SIGKILL)
    assert [one["request"] for one in rows_in(path, "promises")][5:] == ["r5", "next", "orphan"]


def test_a_dispatcher_that_is_thrown_away_frees_its_file(path):
    with_bookings(Dispatcher.open(path, bad_days.village()))
    gc.collect()
    with Dispatcher.open(path) as dispatcher:
        assert len(dispatcher.promises) == 6
