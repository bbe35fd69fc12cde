"""A dispatcher's answers. `extra_info` has the median and the 99th percentile of single calls."""

from time import perf_counter

import numpy as np
import pytest

from drt_engine import Dispatcher, check, generate, solve

BOOKED, NEWCOMERS = 1000, 200


@pytest.fixture(scope="module", params=[None, 22], ids=["ample-fleet", "short-fleet"])
def morning(request):
    """1,000 requests with their plan, and others yet to book. A short fleet makes many of those search."""
    town = generate(BOOKED + NEWCOMERS, vehicles=request.param)
    rows = [town.requests[k] for k in np.random.default_rng(0).permutation(len(town.requests))]
    known = town.replace(requests=rows[:BOOKED])
    return known, solve(known, iterations=20_000, workers=1), rows[BOOKED:]


@pytest.mark.parametrize("call", [Dispatcher.offer, Dispatcher.book], ids=["offer", "book"])
def test_answer(benchmark, morning, call):
    known, plan, newcomers = morning
    dispatcher, waiting, seconds = Dispatcher(known, plan), iter(newcomers), []
    answers = []

    def answer():
        row, asked = next(waiting), perf_counter()
        answers.append(call(dispatcher, row))
        seconds.append(perf_counter() - asked)

    benchmark.pedantic(answer, rounds=NEWCOMERS)
    assert all(answer.accepted or answer.reason == "no_room" for answer in answers)
    assert check(dispatcher.instance, dispatcher.plan).valid
    median, high = 1000 * np.percentile(seconds, (50, 99))
    benchmark.extra_info.update(median_ms=median, p99_ms=high, accepted=sum(map(bool, answers)))
