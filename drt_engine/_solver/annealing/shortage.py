"""With too few buses, first look for the plan that serves most, pricing bus time and little else."""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.worker import Neighbours, neighbours_in, new_worker
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import Solution
from drt_engine._solver.annealing import tuning
from drt_engine._solver.annealing.annealer import Annealer
from drt_engine._solver.annealing.cooling import affordable_temperature
from drt_engine._solver.annealing.teamwork import new_annealer
from drt_engine._solver.neighbours import neighbours_of
from drt_engine._solver.result import served_rows
from drt_engine._solver.variants import favour_bus_time


def bus_seconds(solution: Solution) -> int:
    entries = solution.entries.array[: solution.size]
    return int((entries["arrival"] - entries["departure"])[entries["opens_trip"]].sum())


def serve_most(annealer: Annealer, alone: NDArray[np.bool_]) -> None:
    """`alone` tells the requests that could ride alone: only they can be short of a bus."""
    budget = annealer.budget

    def is_short(searching: Annealer) -> bool:
        if budget.over or searching.serves_all:
            return False
        return bool((alone & ~served_rows(annealer.problem, searching.best)).any())

    # Those whom the first plan left out often fit after a little ordinary search.
    gained, since, served = budget.fraction, budget.spent, annealer.best.served
    while is_short(annealer) and budget.fraction < 5 * tuning.PATIENCE:
        sweeps = (budget.spent - since) * annealer.pace / len(annealer.requests)
        if budget.fraction >= gained + tuning.PATIENCE and sweeps >= tuning.PATIENT_SWEEPS:
            break
        annealer.step(budget.share(tuning.PATIENCE / 4), tuning.COLD)
        if annealer.best.served > served:
            gained, since, served = budget.fraction, budget.spent, annealer.best.served
    affordable = budget.share(tuning.SERVING) >= tuning.FEWEST_SERVING_SWEEPS * len(annealer.requests)
    if not (is_short(annealer) and affordable and len(annealer.requests) > tuning.SMALL):
        return

    serving, start = (
        bus_time_annealer(annealer, annealer.problem, annealer.best, wide_neighbours(annealer)),
        budget.fraction,
    )
    serving.tuning.group_temperature, serving.tuning.ejection_pause = 0.0, tuning.SERVING_EJECTION_PAUSE
    first = budget.spent
    while is_short(serving) and budget.fraction < tuning.SERVING:
        left = max(tuning.SERVING - budget.fraction, 0) / (tuning.SERVING - start)
        hot = affordable_temperature(serving, tuning.SERVING_HOT, tuning.SERVING, tuning.SERVING_SWEEPS)
        serving.tuning.urgency_growth = tuning.URGENCY_GROWTH / budget.share(tuning.SERVING)
        serving.step(budget.share(1 / tuning.STEPS), tuning.SERVING_COLD + hot * left, shown=annealer.best)
    if is_short(serving) or (budget.spent - first) * serving.pace > tuning.TIGHT_SWEEPS * len(
        annealer.requests
    ):
        tuning.tighten(annealer.tuning)
    if budget.stopped_by != "on_progress":
        serving.finish()
        if serving.best.served > annealer.best.served or serving.best.idle < annealer.best.idle:
            annealer.follow(serving.best)


def wide_neighbours(annealer: Annealer) -> Neighbours:
    if len(annealer.requests) > tuning.MOST_WIDENED:
        return neighbours_in(annealer.workers[0])
    width = min(tuning.SERVING_NEIGHBOURS, len(annealer.requests))
    return neighbours_of(annealer.problem, np.sort(annealer.requests), width)


def bus_time_annealer(
    annealer: Annealer, problem: Problem, start: Solution, neighbours: Neighbours
) -> Annealer:
    """Workers who price bus time and may leave anybody out. `problem` may have fewer vehicles."""
    unit = bus_seconds(annealer.best) / 60 / max(annealer.best.served, 1) or 1.0
    problem = favour_bus_time(problem, tuning.REAL_COST_SHARE * unit / annealer.tuning.unit)
    annealer.threads.halt()  # they lend their random numbers and their counts
    settings = annealer.tuning.replace(
        unit=unit,
        ruin_neighbours=neighbours.nearest.array.shape[1],
        random_vehicles=0,
        fill_first=tuning.SERVING_FILL_FIRST,
        time_price=0.0,
        replacement=0.0,
        tail_temperature=0.0,
        chance=1.0,
        removals=tuning.SERVING_REMOVALS,
        grouping=tuning.TIGHT_GROUPING,
        retries=tuning.SERVING_RETRIES,
    )
    workers = [
        new_worker(problem, annealer.requests, neighbours, settings, worker.rng)
        for worker in annealer.workers
    ]
    for worker, parent in zip(workers, annealer.workers, strict=True):
        worker.unserved_penalty, worker.moves = tuning.SERVING_PRICE * unit, parent.moves
    return new_annealer(workers, annealer.threads, annealer.budget, start)
