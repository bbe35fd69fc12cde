"""The moves that change whole stretches, and the penalties that only the search knows."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support.bench import Bench, benches, close_to

from drt_engine._kernels.annealing.relink import relink, swap_openings
from drt_engine._kernels.annealing.restop import choose_stops_again
from drt_engine._kernels.core.edits import open_trip, schedule_trip
from drt_engine._kernels.core.journal import undo
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.routing import Totals, penalised_change, terminus_of
from drt_engine._kernels.core.solution import beats, clear, new_solution
from drt_engine._kernels.core.visits import link


def street(stops, requests, vehicle):
    """A depot and a station at x = 0, driven between at 10 m a second."""
    return {
        "format": "drt-instance/1",
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "stops": [{"id": stop, "x": x, "y": 0} for stop, x in stops.items()],
        "vehicles": [{"id": "bus", "max_trips": 1} | vehicle],
        "requests": [{"id": f"R{k}", "station": "M", "stops": walks} for k, walks in enumerate(requests)],
        "travel": {"speed_kmh": 36, "detour": 1},
    }


@given(benches(), st.randoms())
def test_relinking_keeps_every_rule_loses_nobody_and_can_be_undone(bench, rng):
    before, served = bench.snapshot(), {row for row in bench.rows if bench.trip_of(row) != NONE}
    for _ in range(3):
        relink(bench.worker, rng.choice(bench.rows))
        bench.assert_sound()
    pool = bench.routing.pool.array[: bench.routing.pool_size].tolist()
    assert sorted(pool) == sorted(row for row in served if bench.trip_of(row) == NONE)
    undo(bench.routing)
    assert bench.snapshot() == before


def test_two_trips_swap_their_openings():
    stops = {"A": 2000, "B": 1000, "C": -2000, "E": -1000}
    bench = Bench(street(stops, [{stop: 0} for stop in stops], {"seats": 2, "count": 2}), 0, 200)
    swap_openings(bench.worker, bench.routing.riders[0].visit, bench.routing.riders[3].visit)
    assert sorted([stop for _, stop in duty[0]] for duty in bench.duties()) == [["A", "E"], ["C", "B"]]


@given(benches())
def test_choosing_stops_again_keeps_every_rule_and_never_costs_more(bench):
    for vehicle in bench.vehicles:
        for trip in bench.trips(vehicle):
            cost = bench.cost()
            choose_stops_again(bench.worker, trip)
            bench.assert_sound()
            assert bench.cost() <= cost + 1e-6


def test_the_dp_moves_two_riders_to_a_stop_that_they_can_share():
    """Their own stops mean 2 km of driving; the one near the station 0.2 km, for 30 s of walking each."""
    data = street({"A": 500, "B": -500, "C": 100}, [{"A": 0, "C": 30}, {"B": 0, "C": 30}], {"seats": 2})
    bench = Bench(data | {"weights": {"ride": 0, "km": 1}}, 0, 0)
    clear(bench.routing)
    trip = open_trip(bench.routing, 0, NONE, bench.problem.requests[0].station)
    for row in (0, 1):
        link(bench.routing, bench.candidates(row)[0], terminus_of(bench.routing, trip))
    schedule_trip(bench.routing, trip)
    assert [stop for _, stop in bench.duty(0)[0]] == ["A", "B"]
    choose_stops_again(bench.worker, trip)
    assert [stop for _, stop in bench.duty(0)[0]] == ["C", "C"]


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
