"""The penalties that only the search knows."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support.bench import benches, close_to

from drt_engine._kernels.core.routing import Totals, penalised_change
from drt_engine._kernels.core.solution import beats, new_solution


@given(benches(), st.randoms())
def test_seats_in_excess_and_trip_penalties_add_up_and_never_reach_the_best_plan(bench, rng):
    routing, vehicles = bench.routing, bench.routing.vehicles.array
    routing.excess_penalty, vehicles["trip_penalty"] = 0.5, [rng.choice([0, 3, -2]) for _ in bench.vehicles]
    routing.journal.totals.array["trip_penalties"] = vehicles["trip_penalty"] @ vehicles["trips"]
    for _ in range(5):
        bench.search(10)
        excess = sum(
            max(sum(bench.instance.requests[row].seats for row, _ in trip) - bench.kind(vehicle).seats, 0)
            for vehicle in bench.vehicles
            for trip in bench.duty(vehicle)
        )
        penalties = 0.5 * excess + np.dot(vehicles["trip_penalty"], [len(duty) for duty in bench.duties()])
        assert penalised_change(routing, Totals()) == close_to(bench.cost() + penalties)
        assert beats(routing, new_solution(bench.problem)) == (excess == 0)
    assert bench.worker.best.running_cost < math.inf
