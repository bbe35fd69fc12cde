"""Calls beside each other, and the same calls again."""

import itertools
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from msgspec.structs import replace
from support.service import told

from drt_engine import Dispatcher, check, generate, solve
from drt_engine._live import day, tuning
from drt_engine._live.planning import improvement, places, searches
from drt_engine._live.trouble import repair
from drt_engine._solver import budget

RULES = {
    "hours": 3,
    "home_share": 0.5,
    "max_hold_seconds": 120,
    "wheelchair_share": 0.05,
    "break_seconds": 900,
}


@pytest.fixture(scope="module")
def town():
    return generate(150, seed=3, vehicles=4, seats=8, **RULES)


def a_bad_day():
    town = generate(30, seed=1, vehicles=2, seats=4)
    dispatcher = Dispatcher(town.replace(requests=[]), repeatable=True)
    answers = [(dispatcher.book(request), dispatcher.improve(0.003)) for request in town.requests]
    dispatcher.advance("7:00")
    dispatcher.delay_vehicle(town.vehicles[0].id, 1, 600)
    dispatcher.withdraw(town.vehicles[0].id, 2, at_once=True)
    return answers, dispatcher.plan, dispatcher.notices


def test_a_repeatable_day_does_not_depend_on_the_clock(monkeypatch):
    first, ticks, rng = a_bad_day(), itertools.count(), random.Random(0)
    assert first[2]
    assert not all(answer for answer, _ in first[0])  # so some have searched for room
    for module in (budget, day, improvement, repair, searches):
        monkeypatch.setattr(module, "perf_counter", lambda: next(ticks) + rng.random())
    assert a_bad_day() == first


def test_a_repair_lets_a_waiting_call_go_first(town, monkeypatch):
    """That call sees the riders who have no place yet, and cancels one of them."""
    dispatcher = Dispatcher(town, solve(town, iterations=500, workers=1), repeatable=True)
    promises, seen, keep = dispatcher.promises, [], places.keep

    def meanwhile():
        with dispatcher._day.turn():
            waiting = [entry.request for entry in dispatcher.plan.unserved if entry.reason == "replanning"]
            seen.extend([check(dispatcher.plan).valid, dispatcher.promises == promises, waiting[-1]])
            dispatcher.cancel(waiting[-1])

    def keep_once_another_waits(*args):
        if other.ident is None:
            other.start()
            while not dispatcher._day._turns.is_overdue():
                pass
        return keep(*args)

    other = threading.Thread(target=meanwhile)
    monkeypatch.setattr(tuning, "LONG_TURN", 0)
    monkeypatch.setattr(places, "keep", keep_once_another_waits)
    reports = dispatcher.withdraw(town.vehicles[0].id, 1)
    other.join()
    assert seen[:2] == [True, True]
    assert reports == dispatcher.notices
    assert seen[2] not in {*dispatcher.promises, *(one.request for one in reports)}
    assert check(dispatcher.plan).valid


@pytest.mark.parametrize("seed", range(2))
def test_threads_that_pause_at_every_step_break_no_promise_unreported(town, monkeypatch, seed):
    for name, value in {"LONG_TURN": 0, "REPAIR_SECONDS": 0.01, "ROOM_SECONDS": 0.003}.items():
        monkeypatch.setattr(tuning, name, value)
    known = town.replace(requests=town.requests[:100])
    dispatcher = Dispatcher(known, solve(known, iterations=500, workers=1), repeatable=True)
    first, rng, bus = dict(dispatcher.promises), random.Random(seed), town.vehicles[0].id
    cancelled, changed = rng.sample(sorted(first), 20), rng.sample(sorted(first), 10)
    rows = {request.id: request for request in town.requests}
    calls = [(dispatcher.book, request) for request in town.requests[100:]]
    calls += [(dispatcher.cancel, key) for key in cancelled]
    calls += [(dispatcher.change, replace(rows[key], seats=2)) for key in changed if key not in cancelled]
    calls += [(dispatcher.delay_train, train.id, rng.randrange(900)) for train in town.trains]
    calls += [(dispatcher.delay_vehicle, bus, number, 600) for number in (1, 2, 3)]
    calls += [(dispatcher.cancel_train, rng.choice(town.trains).id), (dispatcher.withdraw, bus, 4)]
    calls += [(dispatcher.improve, 0.003)] * 10 + [(lambda: dispatcher.advance(dispatcher.now + 100),)] * 30
    rng.shuffle(calls)
    dispatcher.advance("6:00")
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda call: call[0](*call[1:]), calls))
    plan, promises = dispatcher.plan, dispatcher.promises
    assert check(plan).violations == ()
    assert "replanning" not in {entry.reason for entry in plan.unserved}
    for notice in dispatcher.notices:
        if notice.request in first and notice.request not in changed:
            assert first[notice.request] == notice.promise
            first[notice.request] = told(notice.answer) if notice.answer else None
    others = first.keys() - {*cancelled, *changed}
    assert {key: promises.get(key) for key in others} == {key: first[key] for key in others}


def test_memory_follows_the_open_bookings_and_not_the_calls(town):
    dispatcher = Dispatcher(town.replace(requests=[]), repeatable=True)
    for number in range(2 * tuning.FIRST_ROWS):
        assert dispatcher.book(replace(town.requests[number % 100], id=f"x{number}"))
        dispatcher.cancel(f"x{number}")
    assert len(dispatcher._day.schedule.ids) == tuning.FIRST_ROWS
