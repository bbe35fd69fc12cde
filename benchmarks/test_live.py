"""A dispatcher that keeps 10,000 bookings in SQLite. `extra_info` has the figures of single calls.

``--benchmark-json FILE`` saves them. With ``--benchmark-disable`` nothing is timed, so the towns are smaller.
"""

import random
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count, cycle
from time import perf_counter, thread_time

import numpy as np
import pytest
from msgspec.structs import replace

from drt_engine import Dispatcher, Plan, check, generate, solve

BOOKED, NEWCOMERS = 10_000, 1000
NOW = 6 * 3600 + 1800  # the first buses are on the road, and nearly all bookings are still to be served
RULES = {
    "home_share": 0.5,
    "hours": 16,
    "max_hold_seconds": 180,
    "return_to_depot": True,
    "wheelchair_share": 0.03,
    "bike_share": 0.03,
    "max_ride_factor": 2,
    "buffer_seconds": 60,
    "break_seconds": 1800,
}
TOWNS = {"morning": (215, {}), "day": (90, RULES)}  # with a fleet that is too small
FLEETS = {"ample": 2, "short": 1}


@cache
def crowded(name, scale):
    """A first plan that fills the fleet, and random other requests that are yet to book."""
    vehicles, rules = TOWNS[name]
    whole = generate(12_500 // scale, stops=2000 // scale, vehicles=vehicles // scale, **rules)
    times = {train.id: train.departure or train.arrival for train in whole.trains}
    rows = random.Random(0).sample(whole.requests, len(whole.requests))
    newcomers = [row for row in rows if times[row.train] >= NOW + 1800][: NEWCOMERS // scale]
    later = {row.id for row in newcomers}
    known = whole.replace(requests=[row for row in rows if row.id not in later])
    return solve(known, iterations=0, workers=1), newcomers


@pytest.fixture(scope="module", params=[f"{town}-{fleet}" for town in TOWNS for fleet in FLEETS])
def service(request, tmp_path_factory):
    """The benchmarks share it, and each leaves it about as full as it was."""
    town, fleet = request.param.split("-")
    scale = 4 if request.config.getoption("benchmark_disable") else 1
    plan, newcomers = crowded(town, scale)
    vehicles = [replace(kind, count=FLEETS[fleet] * kind.count) for kind in plan.instance.vehicles]
    instance = plan.instance.replace(vehicles=vehicles)
    plan = Plan(instance, plan.cost, plan.trips, plan.unserved, returns=plan.returns)
    with Dispatcher.open(tmp_path_factory.mktemp("live") / "day.sqlite", instance, plan) as dispatcher:
        dispatcher.advance(NOW)
        assert len(dispatcher.promises) >= BOOKED // scale
        yield dispatcher, newcomers


def milliseconds(seconds):
    median, high, most = 1000 * np.percentile(seconds, (50, 99, 100))
    return {"median_ms": median, "p99_ms": high, "max_ms": most, "calls": len(seconds)}


@pytest.mark.parametrize("call", [Dispatcher.offer, Dispatcher.book], ids=["offer", "book"])
def test_answer(benchmark, service, call):
    """With a short fleet, many bookings search for room."""
    dispatcher, newcomers = service
    waiting, seconds, answers, booked = iter(newcomers), [], [], len(dispatcher.promises)

    def answer():
        row, asked = next(waiting), perf_counter()
        answers.append(call(dispatcher, row))
        seconds.append(perf_counter() - asked)

    benchmark.pedantic(answer, rounds=NEWCOMERS)
    accepted, promises = [answer for answer in answers if answer], dispatcher.promises
    assert all((answer.request in promises) == (call is Dispatcher.book) for answer in accepted)
    benchmark.extra_info.update(milliseconds(seconds), booked=booked, accepted=len(accepted))


def withdrawals(dispatcher):
    trips = dispatcher.plan.trips
    for bus in dict.fromkeys((trip.vehicle, trip.number) for trip in trips if trip.departure <= NOW):
        yield lambda bus=bus: dispatcher.withdraw(*bus, at_once=True)


def train_delays(dispatcher):
    """The fullest trains first."""
    trains, riders = np.unique([one.train for one in dispatcher.promises.values()], return_counts=True)
    for train in trains[np.argsort(-riders, kind="stable")].tolist():
        yield lambda train=train: dispatcher.delay_train(train, 600)


def improvements(dispatcher):
    while True:
        yield lambda: dispatcher.improve(0.3)


@pytest.mark.parametrize("trouble", [train_delays, withdrawals, improvements], ids=lambda one: one.__name__)
def test_held_up(benchmark, service, trouble):
    """A second thread asks for offers a millisecond apart. `max_ms` is the longest that one of them took."""
    dispatcher, newcomers = service
    calls, seconds, over = trouble(dispatcher), [], threading.Event()
    ahead = iter([next(calls) for _ in range(8)])

    def ask():
        for row in cycle(newcomers):
            asked = perf_counter()
            dispatcher.offer(replace(row, id="asking"))
            seconds.append(perf_counter() - asked)
            if over.wait(0.001):
                return

    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(ask)
        try:
            benchmark.pedantic(lambda: next(ahead)(), rounds=8)
        finally:
            over.set()
        asking.result()
    benchmark.extra_info.update(milliseconds(seconds))


def test_drift(benchmark):
    """Riders book and cancel all day, 200 at a time. A late call should cost what an early one did."""
    town, rng, numbers = generate(400), random.Random(0), count()
    dispatcher, booked, medians = Dispatcher(town.replace(requests=[])), [], []
    dispatcher.advance(3600)

    def timed(seconds, call, argument):
        started = thread_time()
        result = call(argument)
        seconds.setdefault(call.__name__, []).append(thread_time() - started)
        return result

    def block():
        seconds = {}
        for step in range(500):
            row = replace(rng.choice(town.requests), id=f"rider-{next(numbers)}")
            timed(seconds, dispatcher.offer, row)
            if timed(seconds, dispatcher.book, row):
                booked.append(row.id)
            if len(booked) > 200:
                timed(seconds, dispatcher.cancel, booked.pop(rng.randrange(len(booked))))
            if step % 100 == 0:
                dispatcher.advance(dispatcher.now + 1)
                dispatcher.improve(0.01)
        medians.append({name: 1000 * np.median(times) for name, times in seconds.items()})

    benchmark.pedantic(block, rounds=40)
    assert check(dispatcher.instance, dispatcher.plan).valid
    quarter = max(len(medians) // 4, 1)
    for name in ("offer", "book", "cancel"):
        for label, blocks in (("first", medians[:quarter]), ("last", medians[-quarter:])):
            benchmark.extra_info[f"{name}_{label}_quarter_ms"] = np.median([one[name] for one in blocks])
