"""The kernels of the default search, each at a fixed amount of work on a searched plan of peak-200."""

from pathlib import Path
from time import perf_counter

import numpy as np
import pytest

from drt_engine import Plan, Unserved, check, read_instance
from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.groups import select_one
from drt_engine._kernels.annealing.insertion import insertion_cost
from drt_engine._kernels.annealing.placement import candidate_at
from drt_engine._kernels.annealing.scan import scan_trip
from drt_engine._kernels.annealing.worker import Worker, new_worker
from drt_engine._kernels.core.duties import cost_after, kind_of
from drt_engine._kernels.core.edits import repair_trip
from drt_engine._kernels.core.journal import commit
from drt_engine._kernels.core.problem import IMPOSSIBLE, NONE
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.routing import Routing, terminus_of
from drt_engine._kernels.core.solution import load, new_solution, save
from drt_engine._kernels.core.trips import summarise
from drt_engine._kernels.core.visits import unlink
from drt_engine._kernels.jit import kernel
from drt_engine._solver.annealing import search as auto
from drt_engine._solver.annealing.tuning import new_tuning
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.budget import Budget
from drt_engine._solver.neighbours import neighbours_of
from drt_engine._solver.result import build_trips, served_rows
from drt_engine._solver.threads import Threads

INSTANCE = Path(__file__).resolve().parent.parent / "instances" / "feeder" / "peak-200.json"
REPEATS = 1000
"""Calls from compiled code in each measurement, as one call from Python costs more than a small kernel."""


@kernel
def repeat_summarise(routing: Routing, trip: int) -> None:
    for _ in range(REPEATS):
        summarise(routing, trip)


@kernel
def repeat_cost_after(routing: Routing, index: int) -> float:
    trip, total = routing.trips[index], 0.0
    for _ in range(REPEATS):
        total += cost_after(routing, trip, trip.previous, kind_of(routing, trip.vehicle), trip.deadline)
    return total / REPEATS


@kernel
def repeat_insertion_cost(routing: Routing, candidate: int, before: int) -> float:
    chosen, total = routing.problem.candidates[candidate], 0.0
    for _ in range(REPEATS):
        total += insertion_cost(routing, routing.problem.requests[chosen.request], chosen, before)
    return total / REPEATS


@kernel
def repeat_scan_trip(worker: Worker, row: int, trip: int) -> float:
    select_one(worker.groups, row)
    for _ in range(REPEATS):
        worker.choice.cost, worker.choice.stop = IMPOSSIBLE, NONE
        scan_trip(worker, trip)
    return worker.choice.cost


@pytest.fixture(scope="module")
def instance():
    return read_instance(INSTANCE)


@pytest.fixture(scope="module")
def new_searched_worker(instance):
    """Makes workers that all stand at the same plan. No other code here sets the search up."""
    problem, rows = build_problem(instance), np.arange(len(instance.requests))
    persons = sum(request.persons for request in instance.requests)
    budget = Budget(started=perf_counter(), deadline=None, iterations=2000, persons=persons)
    with Threads(1) as threads:
        solution = auto.search(problem, rows, np.ones(len(rows), bool), budget, threads, 0)

    def new():
        tuning = new_tuning(len(rows), all_ride_alone=True)
        tuning.unit = solution.running_cost / solution.size
        neighbours = neighbours_of(problem, rows, tuning.ruin_neighbours)
        worker = new_worker(problem, rows, neighbours, tuning, new_rng(0, 0))
        load(worker.routing, solution)
        record_solution(worker)
        return worker

    return new


@pytest.fixture
def worker(new_searched_worker):
    return new_searched_worker()


@pytest.fixture
def trip(worker):
    """The trip with most riders."""
    trips = worker.routing.riders.array["trip"][: len(worker.requests)]
    return int(np.bincount(trips[trips != NONE]).argmax())


@pytest.fixture
def removal(worker, trip):
    """Takes that trip's last rider off. Gives the request, its candidate and the cost saved."""
    routing = worker.routing
    row = routing.visits[routing.visits[terminus_of(routing, trip)].previous].last_rider
    candidate, cost = routing.riders[row].candidate, routing.totals.running_cost
    unlink(routing, row)
    repair_trip(routing, trip)
    assert routing.pool_size == 1, "others had to leave too, so the saving is not this rider's"
    commit(routing)
    return row, candidate, cost - routing.totals.running_cost


def test_feasibility_of_a_trip(benchmark, worker, trip):
    """`summarise` rebuilds the interval in which the trip may arrive."""
    row = worker.routing.trips[trip]
    expected = row.earliest, row.latest, row.seats
    row.earliest = row.latest = row.seats = 0
    repeat_summarise.load()
    benchmark(repeat_summarise, worker.routing, trip)
    assert (row.earliest, row.latest, row.seats) == expected
    assert row.earliest <= row.arrival <= row.latest


def test_feasibility_in_a_duty(benchmark, worker, trip):
    """Where it stands, a trip pushes no other, so it costs what it did."""
    repeat_cost_after.load()
    assert benchmark(repeat_cost_after, worker.routing, trip) == pytest.approx(
        worker.routing.trips[trip].cost
    )


def test_insertion_at_one_position(benchmark, worker, trip, removal):
    """Putting a rider back costs what taking it off saved."""
    _, candidate, saved = removal
    end = terminus_of(worker.routing, trip)
    repeat_insertion_cost.load()
    assert benchmark(repeat_insertion_cost, worker.routing, candidate, end) == pytest.approx(saved)


@pytest.mark.parametrize("thorough", [False, True], ids=["bounded", "thorough"])
def test_insertion_scan_of_a_trip(benchmark, worker, trip, removal, thorough):
    """The scan finds the rider's old place, or a better one, and prices it exactly."""
    row, _, saved = removal
    worker.thorough, worker.blink = thorough, 0.0
    repeat_scan_trip.load()
    found = benchmark(repeat_scan_trip, worker, row, trip)
    assert found <= saved + 1e-6
    candidate = candidate_at(worker.routing.problem, row, worker.choice.stop)
    assert found == pytest.approx(repeat_insertion_cost(worker.routing, candidate, worker.choice.before))


def test_ruin_and_recreate(benchmark, instance, new_searched_worker):
    """`REPEATS` iterations, warm enough that some are accepted. `check` judges where they end."""

    def search(worker):
        anneal(worker, REPEATS, 0.1 * worker.tuning.unit)
        return worker

    start = new_searched_worker().routing.totals.running_cost
    routing = benchmark.pedantic(search, setup=lambda: ((new_searched_worker(),), {}), rounds=20).routing
    problem, cost = routing.problem, routing.totals.running_cost
    solution = new_solution(problem)
    save(routing, solution)
    unserved = tuple(
        Unserved(instance.requests[row].id, "no_room")
        for row in np.flatnonzero(~served_rows(problem, solution)).tolist()
    )
    assert check(instance, Plan(instance, cost, build_trips(instance, problem, solution), unserved)).valid
    assert cost != start
