"""Changes to a routing leave it as a slow evaluation finds it, and can be undone."""

import math
from itertools import permutations, product

from hypothesis import given
from hypothesis import strategies as st
from support.bench import benches, close_to

from drt_engine._kernels.annealing.anneal import rebuild
from drt_engine._kernels.annealing.tails import swap_tails, try_tails
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import undo
from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.solution import cost_of, load, new_solution, save
from drt_engine._kernels.core.visits import unlink


@given(benches())
def test_every_state_that_the_search_accepts_is_sound(bench):
    for _ in range(4):
        bench.assert_sound()
        bench.search(3)


@given(benches(), st.randoms())
def test_repair_restores_every_rule_and_removes_nobody_needlessly(bench, rng):
    """Those whom it does remove are all in the pool, and the others keep their order and stops."""
    for vehicle in bench.vehicles:
        for trip in bench.trips(vehicle):
            before, riders = bench.duty(vehicle), bench.riders(trip)
            removed = rng.sample(riders, rng.randint(1, len(riders)))
            for row in removed:
                unlink(bench.routing, row)
            repair_trip(bench.routing, trip)
            bench.assert_sound()
            pool = bench.routing.pool.array[: bench.routing.pool_size].tolist()
            assert bench.duty(vehicle) == without(before, pool)
            if bench.slow_cost(vehicle, without(before, removed)) < math.inf:
                assert pool == removed
            undo(bench.routing)


def without(duty, rows):
    trips = ([boarding for boarding in trip if boarding[0] not in rows] for trip in duty)
    return [trip for trip in trips if trip]


@given(benches())
def test_tails_are_swapped_only_if_that_is_valid_and_below_the_limit(bench):
    """Between vehicles with the same shift, every such swap is made. Otherwise it may be passed over."""
    routing, duties = bench.routing, bench.duties()
    for one, other in permutations(bench.vehicles[:4], 2):
        now = bench.slow_cost(one, duties[one]) + bench.slow_cost(other, duties[other])
        tails = enumerate(bench.trips(one)), enumerate([*bench.trips(other), NONE])
        for (i, one_tail), (j, other_tail) in product(*tails):
            swapped = duties[one][:i] + duties[other][j:], duties[other][:j] + duties[one][i:]
            change = bench.slow_cost(one, swapped[0]) + bench.slow_cost(other, swapped[1]) - now
            same_shift = bench.kind(one).shift == bench.kind(other).shift
            if swap_tails(routing, one, one_tail, other, other_tail, math.inf, 0.0):
                assert (bench.duty(one), bench.duty(other)) == swapped
                bench.assert_sound()
                undo(routing)
                assert not swap_tails(routing, one, one_tail, other, other_tail, change - 0.001, 0.0)
                if same_shift:
                    assert swap_tails(routing, one, one_tail, other, other_tail, change + 0.001, 0.0)
                    undo(routing)
            elif same_shift and change < math.inf:
                renumbers = i == j == 0 and bench.kind(one) == bench.kind(other)
                assert renumbers or (bench.instance.rules.use_all_vehicles and not all(swapped))


@given(benches(), st.randoms())
def test_undo_restores_every_row_exactly(bench, rng):
    """After swaps of tails and a ruin and recreate, also one that gives up halfway."""
    for ceiling in (math.inf, 0.0, -bench.cost()) * 3:
        before, row = bench.snapshot(), rng.choice(bench.rows)
        try_tails(bench.worker, row, math.inf)
        rebuild(bench.worker, row, ceiling)
        undo(bench.routing)
        assert bench.snapshot() == before


@given(benches())
def test_a_saved_solution_loads_as_the_same_plan_over_any_other(bench):
    solution, again = new_solution(bench.problem), new_solution(bench.problem)
    duties = bench.duties()
    save(bench.routing, solution)
    bench.search(10)
    load(bench.routing, solution)
    assert bench.duties() == duties
    bench.assert_sound()
    save(bench.routing, again)
    times = ["candidate", "vehicle", "arrival", "opens_trip"]  # equally cheap depots may differ
    assert again.entries.array[times].tolist() == solution.entries.array[times].tolist()
    assert (again.served, again.idle, cost_of(again)) == (
        solution.served,
        solution.idle,
        close_to(cost_of(solution)),
    )
