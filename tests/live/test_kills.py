"""SIGKILL at any moment loses nothing that a caller has been told."""

import itertools
import os
import random
import signal
import threading
from functools import partial

import pytest
from support import bad_days
from support.bad_days import Child, die, make, random_call, row, rows_in, statements_traced

from drt_engine import Dispatcher, InputError, check, read_instance
from drt_engine._live import tuning

DAYS, KILLS_A_DAY = 10, 20


class Callers:
    """All that they have asked for and heard, in the many lives of one day's process."""

    def __init__(self):
        self.booked, self.notices = {}, {}
        self.asked, self.done = set(), set()

    def hear(self, when, name, subject, result=None):
        (self.asked if when == "asks" else self.done).add((name, subject))
        if name == "book" and result and result["accepted"]:
            self.booked[subject] = terms(result)
        elif isinstance(result, list):
            self.notices |= {notice["id"]: notice for notice in result}

    def assert_nothing_is_lost(self, dispatcher):
        promises = {key: terms(promise.to_dict()) for key, promise in dispatcher.promises.items()}
        listed = {notice.id: notice.to_dict() for notice in dispatcher.notices}
        for number, notice in self.notices.items():
            if ("acknowledge", number) in self.done:
                assert number not in listed
            elif ("acknowledge", number) not in self.asked:
                assert listed[number] == notice
        self.notices |= listed
        # No number is skipped, so the notices of calls that never returned are all there too.
        assert sorted(self.notices) == list(range(1, len(self.notices) + 1))
        expected = dict(self.booked)
        for _, notice in sorted(self.notices.items()):
            if notice["request"] in expected:
                expected[notice["request"]] = terms(notice["answer"]) if notice["how"] == "moved" else None
        for key, promise in expected.items():
            if ("cancel", key) in self.done:
                assert key not in promises
            elif not self.asked & {("cancel", key), ("change", key)}:
                assert promises.get(key) == promise
        assert check(dispatcher.plan).violations == ()
        assert "replanning" not in {entry.reason for entry in dispatcher.plan.unserved}


def terms(promise):
    return [promise[field] for field in ("stop", "train", "earliest", "latest")]


def serve(dispatcher, name, known, tell):
    """Until it is killed. Only notices that the callers know of are acknowledged."""
    rng = random.Random(name)
    for number in itertools.count():
        call, *arguments = random_call(rng, dispatcher, f"{name}-{number}")
        subject = arguments and (arguments[0]["id"] if isinstance(arguments[0], dict) else arguments[0])
        if call == "acknowledge" and subject not in known:
            continue
        tell("asks", call, subject or None)
        result = make(dispatcher, call, *arguments)
        if call in ("book", "change"):
            tell("hears", call, subject, None if result is None else result.to_dict())
        elif call == "acknowledge":
            tell("hears", call, subject)
        elif call not in ("advance", "improve") and result is not None:
            tell("hears", call, subject, [notice.to_dict() for notice in result])


@pytest.mark.parametrize("day", range(DAYS))
def test_kills_at_random_moments_lose_no_booking_and_no_notice(tmp_path, monkeypatch, day):
    """Half come from outside. The others come inside a transaction, or at a pause of a repair."""
    path, callers, rng = tmp_path / "today.db", Callers(), random.Random(day)
    village, cut_off = read_instance(bad_days.village()), 0
    for name in ("REPAIR_ITERATIONS", "ROOM_ITERATIONS"):  # the searches would take most of the time
        monkeypatch.setattr(tuning, name, 25)
    with Dispatcher.open(path, village, repeatable=True) as dispatcher:
        for number in range(20):
            answer = dispatcher.book(row(f"r{number}", f"T{number // 2}", "ABC"[number % 3]))
            callers.hear("hears", "book", answer.request, answer.to_dict())

    def live(tell):
        def trace(_):
            if next(statements) == luck and way == "statement":
                die()

        def keep_and_die(journal):
            keep(journal)
            if way == "repair" and dispatcher._day.ledger.displaced:
                die()

        def fail(error):
            threading.__excepthook__(error)
            os._exit(1)

        dispatcher, statements, threading.excepthook = (
            Dispatcher.open(path, village),
            itertools.count(1),
            fail,
        )
        dispatcher._database._writer._connection.set_trace_callback(trace)
        keep, dispatcher._day.keep = dispatcher._day.keep, keep_and_die
        dispatcher._day._turns.is_overdue = lambda: True
        threading.Thread(target=serve, args=(dispatcher, f"{day}b{life}", callers.notices, tell)).start()
        serve(dispatcher, f"{day}a{life}", callers.notices, tell)

    for life in range(KILLS_A_DAY):
        way, luck = ("outside", "statement", "outside", "repair")[life % 4], rng.randrange(1, 16)
        child = Child(live)
        told = child.hear(luck if way == "outside" else 200)
        child.kill()
        for message in told + child.hear():
            callers.hear(*message)
        assert child.wait() == -signal.SIGKILL
        cut_off += way == "repair" and bool(rows_in(path, "displaced"))
        with Dispatcher.open(path) as dispatcher:
            callers.assert_nothing_is_lost(dispatcher)
    assert len(callers.booked) > 20
    assert callers.notices
    assert cut_off


def test_a_kill_at_each_pause_of_a_repair_leaves_it_to_the_next_start(tmp_path):
    """The only bus is withdrawn. Each of its three riders is reported once, whoever gets to it."""
    village = bad_days.village()
    village["vehicles"][0]["count"] = 1

    def work(_):
        def pause():
            dispatcher._day._commit()
            if next(pauses) == last:
                die()

        dispatcher, pauses = Dispatcher.open(path, village, repeatable=True), itertools.count()
        for number in range(3):
            dispatcher.book(row(f"r{number}", f"T{number}"))
        dispatcher._day.pause = pause
        dispatcher.withdraw("bus", 1)

    reported = set()
    for last in itertools.count():
        path = tmp_path / f"{last}.db"
        if (status := Child(work).wait()) == 0:
            break
        assert status == -signal.SIGKILL
        reported.add(len(rows_in(path, "notices")))
        assert len(rows_in(path, "displaced")) + len(rows_in(path, "notices")) == 3
        with Dispatcher.open(path) as dispatcher:
            assert sorted(one.request for one in dispatcher.notices) == ["r0", "r1", "r2"]
            assert [one.id for one in dispatcher.notices] == [1, 2, 3]
    assert reported == {0, 1, 2}


def test_a_kill_while_the_file_is_made_leaves_all_of_the_day_or_none(
    tmp_path, monkeypatch, village, village_plan
):
    def work(last, path, _):
        with statements_traced(monkeypatch, lambda statement: statement.startswith(last) and die()):
            Dispatcher.open(path, village, village_plan)

    for number, last in enumerate(
        ("BEGIN", "INSERT", "REPLACE INTO duties", "COMMIT", "PRAGMA journal_mode")
    ):
        path = tmp_path / f"{number}.db"
        assert Child(partial(work, last, path)).wait() == -signal.SIGKILL
        if number < 4:
            with pytest.raises(InputError, match="holds no day yet"):
                Dispatcher.open(path)
        with Dispatcher.open(path, village, village_plan) as dispatcher:
            assert dispatcher.promises.keys() == {"R1", "R2", "R3"}
