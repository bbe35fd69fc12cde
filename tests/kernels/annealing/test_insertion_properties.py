"""The O(1) prices and their bounds, against pricing the whole duty afresh."""

import math
from itertools import accumulate, groupby, product

from hypothesis import given
from hypothesis import strategies as st
from support.bench import Bench, benches, close_to

from drt_engine._kernels.annealing.insertion import insertion_cost
from drt_engine._kernels.core.gaps import best_gap, cost_in_gap
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.trips import prepend, start_draft
from drt_engine._kernels.core.visits import revisits


def offers(bench, rng):
    """Takes a few requests off, and pairs each unserved one with each trip to its station."""
    for row in rng.sample(bench.rows, min(2, len(bench.rows))):
        bench.take_off(row)
    for row, vehicle in product(bench.rows, bench.vehicles):
        for trip in bench.trips(vehicle) if bench.trip_of(row) == NONE else ():
            if bench.routing.trips[trip].station == bench.problem.requests[row].station:
                yield row, vehicle, trip


def insertions(bench, row, vehicle, trip):
    """Each candidate and position, with the trip that results and the true change in cost."""
    duty, order = bench.duty(vehicle), bench.trips(vehicle).index(trip)
    now, boardings = bench.slow_cost(vehicle, duty), duty[order]
    visits = bench.positions(trip)
    places = accumulate((len(bench.riders_at(visit)) for visit in visits[:-1]), initial=0)
    for candidate, (place, before) in product(bench.candidates(row), zip(places, visits, strict=True)):
        duty[order] = [*boardings[:place], bench.boarding(candidate), *boardings[place:]]
        yield candidate, before, duty[order], bench.slow_cost(vehicle, duty) - now


@given(benches(), st.randoms())
def test_an_insertion_costs_what_the_whole_duty_changes_by(bench, rng):
    """That includes another depot and the push on earlier trips. Seats are the caller's to check."""
    for row, vehicle, trip in offers(bench, rng):
        fits = (
            bench.routing.trips[trip].seats + bench.instance.requests[row].seats <= bench.kind(vehicle).seats
        )
        for candidate, before, boardings, change in insertions(bench, row, vehicle, trip):
            visits = [stop for stop, _ in groupby(stop for _, stop in boardings)]
            twice = len(set(visits)) < len(visits)
            assert revisits(bench.routing, bench.problem.candidates[candidate].stop, before) == twice
            if fits and not twice:
                request, chosen = bench.problem.requests[row], bench.problem.candidates[candidate]
                assert insertion_cost(bench.routing, request, chosen, before) == close_to(change)


def assert_scans_find_the_cheapest(bench, rng, thorough):
    for row, vehicle, trip in offers(bench, rng):
        lowest = min(change for *_, change in insertions(bench, row, vehicle, trip))
        # A limit just above the answer is the hardest on the bounds.
        for limit in (math.inf, lowest + 0.001):
            assert bench.scan(row, trip, limit, thorough) == close_to(lowest)


@given(benches(), st.randoms())
def test_a_thorough_scan_finds_the_cheapest_insertion_on_any_roads(bench, rng):
    assert_scans_find_the_cheapest(bench, rng, thorough=True)


@given(benches(metric=True), st.randoms())
def test_the_bounds_hide_no_cheapest_insertion_under_the_triangle_inequality(bench, rng):
    assert_scans_find_the_cheapest(bench, rng, thorough=False)


def test_a_detour_is_free_if_it_lets_a_nearer_depot_meet_the_minimum_mileage():
    """Alone, R0 needs the far depot for its 2 km. Fetching R1 beyond the station makes 2 km from the near."""
    data = {
        "format": "drt-instance/1",
        "rules": {"min_trip_metres": 2000},
        "weights": {"ride": 0, "drive": 1},
        "depots": [{"id": "near", "x": 1000, "y": 0}, {"id": "far", "x": 2000, "y": 0}],
        "stops": [{"id": "S0", "x": 1000, "y": 0}, {"id": "S1", "x": -500, "y": 0}],
        "stations": [{"id": "M", "x": 0, "y": 0}],
        "vehicles": [{"id": "bus", "seats": 8, "max_trips": 1}],
        "requests": [{"id": f"R{k}", "station": "M", "stops": {f"S{k}": 0}} for k in range(2)],
        "travel": {"speed_kmh": 36, "detour": 1},
    }
    bench = Bench(data, seed=0, iterations=0)
    bench.take_off(1)
    assert bench.scan(1, bench.trip_of(0), 0.5, thorough=False) == close_to(0)


@given(benches(), st.randoms(), st.integers(1, 3))
def test_a_new_trip_costs_what_the_whole_duty_changes_by(bench, rng, riders):
    """In every gap of every duty, and `best_gap` skips none that is cheaper."""
    rows, draft, boardings = rng.sample(bench.rows, min(riders, len(bench.rows))), bench.routing.draft, []
    start_draft(draft, bench.problem.requests[rows[0]].station)
    for row in rows:
        bench.take_off(row)
        candidate = rng.choice(bench.candidates(row))
        stop, stops = bench.boarding(candidate)[1], [stop for _, stop in boardings]
        allowed = bench.problem.requests[row].station == draft.station and (
            stop not in stops or stop == stops[0]
        )
        if allowed and prepend(bench.problem, draft, candidate):
            boardings.insert(0, (row, stop))
    for vehicle in bench.vehicles if boardings else ():
        duty, changes = bench.duty(vehicle), []
        for gap, following in enumerate([*bench.trips(vehicle), NONE]):
            longer = [*duty[:gap], boardings, *duty[gap:]]
            changes.append(bench.slow_cost(vehicle, longer) - bench.slow_cost(vehicle, duty))
            assert cost_in_gap(bench.routing, draft, vehicle, following) == close_to(changes[-1])
        assert best_gap(bench.routing, draft, vehicle)[0] == close_to(min(changes))
