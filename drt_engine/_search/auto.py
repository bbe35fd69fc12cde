"""method="auto": a first plan by insertion, improved by ruin and recreate under annealing."""

import math

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.chance import new_chance
from drt_engine._kernels.improve.anneal import anneal
from drt_engine._kernels.improve.first_plan import construct, take_stock
from drt_engine._kernels.improve.neighbours import find_neighbours
from drt_engine._kernels.improve.worker import Worker, new_worker
from drt_engine._kernels.problem import Problem
from drt_engine._kernels.roster import Roster, load, save
from drt_engine._search import tuning
from drt_engine._search.arrays import favour_bus_time
from drt_engine._search.budget import Budget
from drt_engine._search.crew import Crew
from drt_engine._search.neighbours import neighbours_of
from drt_engine._search.team import Team

KERNELS = (find_neighbours, construct, take_stock, anneal, load, save)

_INSERTIONS_PER_SLICE = 2000
"""Of the first plan, so that Ctrl-C is seen."""


def default_iterations(requests: int) -> int:
    return min(tuning.ITERATIONS_PER_REQUEST * requests, tuning.MOST_ITERATIONS)


def search(
    problem: Problem, servable: NDArray[np.int64], all_ride_alone: bool, budget: Budget, team: Team, seed: int
) -> Roster:
    settings = tuning.new_tuning(len(servable), all_ride_alone)
    neighbours = neighbours_of(problem, servable, settings.ruin_neighbours)
    order = _by_due_time(problem, servable)
    workers = [
        new_worker(problem, order, neighbours, settings, new_chance(seed, k)) for k in range(team.size)
    ]
    first = _first_plan(workers[0])
    settings.unit = _unit_cost(problem, first)
    crew = Crew(workers, team, budget)
    budget.report(first)
    if not budget.over:
        crew.follow(first.replace(entries=first.entries.copy()))
        budget.open()
        _serve_most(crew)
    length = tuning.FIRST_ROUND * len(servable) ** 2
    while not budget.over:
        _cool(crew, length)
        length += length // 4
    if budget.stopped_by != "on_progress":
        team.map(take_stock, workers)
        budget.report(crew.best)
    return crew.best


def _by_due_time(problem: Problem, servable: NDArray[np.int64]) -> NDArray[np.int64]:
    """The farthest come first within a train, as those on their way can join them."""
    requests = problem.requests.array[servable]
    stop = problem.candidates.array["stop"][requests["first_candidate"]]
    ride = problem.seconds.array[stop, requests["station"]]
    return servable[np.lexsort((-ride, np.minimum(requests["latest"], requests["closes"] + 3600)))]


def _first_plan(worker: Worker) -> Roster:
    count, soft = len(worker.requests), worker.routing.problem.min_trip_metres > 0
    # A minimum mileage is met only once several ride, so a first pass ignores it and a second enforces it.
    for shortfall_price in (0.0, math.inf) if soft else (math.inf,):
        for first in range(0, count, _INSERTIONS_PER_SLICE):
            construct(worker, first, min(first + _INSERTIONS_PER_SLICE, count), shortfall_price)
    take_stock(worker)
    return worker.best


def _unit_cost(problem: Problem, roster: Roster) -> float:
    direct = float(problem.requests.array["direct_cost"].mean())
    return roster.cost / max(roster.size, 1) or direct or 1.0


def _cool(crew: Crew, length: int) -> None:
    """One round from hot to cold: `length` iterations, or what is left of the budget if that is less."""
    budget, met = crew.budget, 0
    start, first = budget.fraction, budget.spent
    while not budget.over:
        done = max((budget.spent - first) / length, (budget.fraction - start) / max(1 - start, 1e-9))
        if done >= 1:
            return
        if int(done * tuning.MEETINGS) > met:
            met = int(done * tuning.MEETINGS)
            crew.meet()
        iterations = min(budget.share((1 - start) / tuning.STEPS), max(length // tuning.STEPS, 50))
        crew.step(iterations, tuning.COLD + (tuning.HOT - tuning.COLD) * (1 - done) ** 2)


def _serve_most(crew: Crew) -> None:
    """With too few buses, first look for the plan that serves most, pricing bus time and little else."""
    budget = crew.budget
    while not (budget.over or crew.serves_all or budget.fraction >= tuning.TRIAL):
        crew.step(budget.share(tuning.TRIAL / 10), tuning.HOT)
    if budget.over or crew.serves_all or len(crew.workers[0].requests) <= tuning.SMALL:
        return
    thrifty = Crew([_thrifty_twin(worker, crew.best) for worker in crew.workers], crew.team, budget)
    thrifty.follow(crew.best)
    while not (budget.over or thrifty.serves_all or budget.fraction >= tuning.SERVING):
        thrifty.step(budget.share(1 / tuning.STEPS), tuning.SERVING_HEAT, shown=crew.best)
    if budget.stopped_by != "on_progress":
        crew.follow(thrifty.best)


def _thrifty_twin(worker: Worker, roster: Roster) -> Worker:
    entries = roster.entries.array[: roster.size]
    trips = entries[entries["opens_trip"]]
    minutes = float((trips["arrival"] - trips["departure"]).sum()) / 60
    unit = minutes / max(roster.served, 1) or 1.0
    problem = favour_bus_time(worker.routing.problem, tuning.FADE * unit / worker.tuning.unit)
    settings = worker.tuning.replace(unit=unit, urgency_growth=tuning.URGENCY_GROWTH)
    twin = new_worker(problem, worker.requests.array, worker.neighbours, settings, worker.chance)
    twin.unserved_price = tuning.SERVING_PRICE * unit
    return twin
