"""method="auto": a first plan by insertion, improved by ruin and recreate under annealing."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.exchange import catch_up
from drt_engine._kernels.annealing.first_plan import construct, record_solution
from drt_engine._kernels.annealing.moves import MOVES
from drt_engine._kernels.annealing.neighbours import find_neighbours
from drt_engine._kernels.annealing.tuning import Tuning
from drt_engine._kernels.annealing.worker import Worker, new_worker
from drt_engine._kernels.core.common import copy_plan
from drt_engine._kernels.core.matrices import reorder
from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.core.rng import below, new_rng
from drt_engine._kernels.core.solution import Solution, load, load_and_repair, save
from drt_engine._kernels.jit import Array, Int32
from drt_engine._model.plan import MoveCount
from drt_engine._solver.annealing import tuning
from drt_engine._solver.annealing.cooling import cool_in_rounds, refine
from drt_engine._solver.annealing.fewest_vehicles import shrink_fleet
from drt_engine._solver.annealing.fleet_size import fleet_size_matters
from drt_engine._solver.annealing.shortage import bus_seconds, serve_most
from drt_engine._solver.annealing.teamwork import new_annealer
from drt_engine._solver.budget import Budget
from drt_engine._solver.neighbours import neighbours_of, spans
from drt_engine._solver.threads import Threads
from drt_engine._solver.variants import with_local_stops

KERNELS = (
    reorder,
    find_neighbours,
    construct,
    record_solution,
    anneal,
    load,
    save,
    below,
    catch_up,
    copy_plan,
)
START_KERNELS = (*KERNELS, load_and_repair)

_INSERTIONS_PER_SLICE = 2000
"""Of the first plan, so that Ctrl-C is seen."""

_SET_UP_SHARE = 0.4
"""Of a time limit, after which no more workers are set up."""

_PROTECTION = 2.0**32
"""An urgency that all the others together do not outweigh."""

_LONGEST_LEAD = 3600
"""A request with no train is due about this long after its window closes."""


def default_iterations(requests: int) -> int:
    return min(tuning.ITERATIONS_PER_REQUEST * requests, tuning.MOST_ITERATIONS)


def search(
    problem: Problem,
    servable: NDArray[np.int64],
    alone: NDArray[np.bool_],
    budget: Budget,
    threads: Threads,
    seed: int,
    start: Solution | None = None,
    protected: Sequence[int] = (),
) -> Solution:
    """`alone` tells, for every request, whether it could ride alone. `start` may break rules.

    The `protected` requests give up their places for no other.
    """
    problem = with_local_stops(problem)
    settings = tuning.new_tuning(len(servable), bool(alone[servable].all()))
    neighbours = neighbours_of(problem, servable, settings.ruin_neighbours)
    requests = problem.requests.array[servable]
    by_station = servable[np.lexsort((spans(problem, servable)[1], requests["station"]))]

    def make_worker(number: int) -> Worker:
        worker = new_worker(problem, by_station, neighbours, settings, new_rng(seed, number))
        worker.routing.urgency.array[list(protected)] += _PROTECTION
        return worker

    leader = make_worker(0)
    first = first_plan(leader, start)
    budget.report(first)
    if budget.over:
        return first
    fit(settings, problem, first)
    workers = [leader]
    # Each takes time to set up, which a short limit on many cores does not have.
    while len(workers) < threads.size and (len(workers) < 2 or budget.fraction < _SET_UP_SHARE):
        workers.append(make_worker(len(workers)))
    annealer = new_annealer(workers, threads, budget, first)
    budget.open()
    if not protected:  # these two may leave anybody out
        serve_most(annealer, alone)
        if fleet_size_matters(problem):
            shrink_fleet(annealer)
    if start is not None and start.size > len(servable) / 2:
        refine(annealer)
    cool_in_rounds(annealer)
    if budget.stopped_by != "on_progress":
        annealer.finish()
        budget.report(annealer.best)
    threads.halt()
    budget.moves = _count_moves(workers)
    return annealer.best


def _count_moves(workers: list[Worker]) -> tuple[MoveCount, ...]:
    totals = np.sum([worker.moves.array.tolist() for worker in workers], axis=0).tolist()
    return tuple(MoveCount(name, *counts) for name, counts in zip(MOVES, totals, strict=True) if counts[0])


def _buses_return(problem: Problem) -> bool:
    """Whether time saved on one trip can be spent on another."""
    return bool((problem.kinds.array["max_trips"] > 1).any())


def first_plan(worker: Worker, start: Solution | None) -> Solution:
    """Insert the last train's requests first, as duties are timed backwards, and the farthest first.

    Where most ride home, time runs the other way.
    """
    if start is not None:
        load_and_repair(worker.routing, start)
        record_solution(worker)
    problem, listed = worker.routing.problem, worker.requests
    requests = problem.requests.array[listed.array]
    stop = problem.candidates.array["stop"][requests["first_candidate"]]
    ride = problem.seconds.array[stop, requests["station"]] % NO_ROAD
    due = np.minimum(spans(problem, listed.array)[1], requests["closes"] + _LONGEST_LEAD)
    order = np.lexsort((-ride, due if requests["home"].mean() > 0.5 else -due))
    worker.requests = Array(Int32, len(order), listed.array[order])
    returning = _buses_return(problem)  # if not, a new trip is the last resort, or the fleet would run out
    time_price = tuning.FIRST_TIME_PRICE * requests["direct_cost"].sum() / max(ride.sum(), 1)
    # A minimum mileage is met only once several ride, so a first pass ignores it and a second enforces it.
    for shortfall_penalty in (0.0, math.inf) if problem.min_trip_metres else (math.inf,):
        for first in range(0, len(order), _INSERTIONS_PER_SLICE):
            construct(
                worker,
                first,
                min(first + _INSERTIONS_PER_SLICE, len(order)),
                shortfall_penalty,
                time_price,
                returning,
            )
    worker.requests = listed
    record_solution(worker)
    return worker.best


def fit(settings: Tuning, problem: Problem, first: Solution) -> None:
    """Set what depends on the scale and the shape of the plan."""
    requests = problem.requests.array
    settings.unit = first.running_cost / max(first.size, 1) or float(requests["direct_cost"].mean())
    settings.unit = settings.unit or first.fixed_cost / len(requests) or 1.0
    if problem.kinds.array["count"].sum() > 1 and (
        len(problem.kinds) > 1 or problem.kinds.array["fixed_cost"].any()
    ):
        settings.replacement = tuning.REPLACEMENT
    if _buses_return(problem):
        settings.time_price = tuning.TIME_PRICE * first.running_cost / max(bus_seconds(first), 1)
        if problem.whole_day and problem.wait:
            settings.removals = tuning.DAY_REMOVALS
            settings.hot, settings.chance = tuning.DAY_HOT, 1.0
        elif problem.whole_day and len(requests) > tuning.SMALL:
            settings.hot, settings.round = tuning.UNTIMED_HOT, tuning.UNTIMED_ROUND
            settings.time_price *= tuning.UNTIMED_TIME_PRICE
    else:
        settings.hot, settings.foresight = tuning.SINGLE_TRIP_HOT, tuning.SINGLE_TRIP_FORESIGHT
        settings.removals = tuning.SINGLE_TRIP_REMOVALS
        settings.insert_neighbours = min(tuning.SINGLE_TRIP_INSERT_NEIGHBOURS, settings.ruin_neighbours)
