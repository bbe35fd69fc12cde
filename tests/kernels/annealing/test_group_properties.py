"""Groups, the matching of duties and the ejection chains, against slow references."""

import math
from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st
from support.bench import Bench, benches, close_to
from support.mornings import crowd, line

from drt_engine._kernels.annealing.assignment import assign_duties
from drt_engine._kernels.annealing.ejection import eject
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.groups import SAME_STOP, SAME_TRAIN, form_groups, select_group
from drt_engine._kernels.annealing.placement import make_choice
from drt_engine._kernels.annealing.recreate import recreate
from drt_engine._kernels.annealing.scan import scan_trip
from drt_engine._kernels.core.edits import cancel_trip
from drt_engine._kernels.core.journal import undo
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.visits import add_to_pool


def members(groups, group):
    rows = [group.first]
    while len(rows) < group.size:
        rows.append(groups.next_member[rows[-1]])
    return rows


@given(benches(), st.randoms())
def test_a_group_is_priced_as_its_members_are_together(bench, rng):
    """Only the waits beyond the first of their trains are left out, as no choice changes them."""
    routing, worker, groups = bench.routing, bench.worker, bench.worker.groups
    for row in rng.sample(bench.rows, min(4, len(bench.rows))):
        bench.take_off(row)
    unserved = [row for row in bench.rows if bench.trip_of(row) == NONE]
    for row in unserved:
        add_to_pool(routing, row)
    form_groups(routing, groups, worker.rng, SAME_STOP)
    formed = [groups.waiting[place] for place in range(groups.count)]
    assert sorted(row for group in formed for row in members(groups, group)) == unserved
    trips = [trip for vehicle in bench.vehicles for trip in bench.trips(vehicle)]
    worker.thorough, worker.blink, worker.time_price = True, 0.0, 0.0
    for group, trip in ((group, trip) for group in formed for trip in trips if group.size > 1):
        select_group(bench.problem, groups, group)
        rows, before = members(groups, group), bench.cost()
        worker.choice.cost, worker.choice.stop = math.inf, NONE
        if routing.trips[trip].station == group.station:
            scan_trip(worker, trip)
        if make_choice(worker):
            bench.assert_sound()
            requests = [bench.problem.requests[row] for row in rows]
            waits = bench.problem.wait * sum(
                own.wait_weight * (own.latest - group.latest) for own in requests
            )
            if all(bench.trip_of(row) == trip for row in rows):
                assert bench.cost() - before == close_to(worker.choice.cost + waits)
        undo(routing)


def test_a_group_too_large_for_one_vehicle_fills_several():
    bench = Bench(
        line({"A": 3000}, crowd("A", 10), [{"id": "taxi", "seats": 4, "count": 3, "max_trips": 1}]), 0, 0
    )
    for vehicle in bench.vehicles:
        cancel_trip(bench.routing, bench.trips(vehicle)[0])
    assert recreate(bench.worker, math.inf, SAME_TRAIN)
    assert bench.worker.groups.count == 1
    assert sorted(len(duty[0]) for duty in bench.duties()) == [2, 4, 4]


@given(benches())
def test_the_duties_get_the_cheapest_of_all_assignments(bench):
    duties = [duty for duty in bench.duties() if duty]
    if len(bench.instance.vehicles) == 1 or len(duties) > 4:
        return
    costs = [[bench.slow_cost(vehicle, duty) for vehicle in bench.vehicles] for duty in duties]
    choices = permutations(bench.vehicles, len(duties))
    least = min(sum(own[vehicle] for own, vehicle in zip(costs, chosen, strict=True)) for chosen in choices)
    assign_duties(bench.routing, bench.worker.assignment, bench.worker.rng, 1e-9)
    bench.assert_sound()
    assert sorted(duty for duty in bench.duties() if duty) == sorted(duties)
    assert bench.cost() == close_to(least)


@given(benches(), st.randoms())
def test_an_ejection_chain_keeps_every_rule_loses_nobody_and_can_be_undone(bench, rng):
    bench.take_off(rng.choice(bench.rows))
    record_solution(bench.worker)
    routing, before = bench.routing, bench.snapshot()
    served = {row for row in bench.rows if bench.trip_of(row) != NONE}
    eject(bench.worker, rng.choice(sorted(set(bench.rows) - served)), 5)
    bench.assert_sound()
    pool = routing.pool.array[: routing.pool_size].tolist()
    assert len(set(pool)) == len(pool)
    assert {row for row in served if bench.trip_of(row) == NONE} <= set(pool)
    undo(routing)
    assert bench.snapshot() == before
