"""With too few buses, first look for the plan that serves most, pricing bus time and little else."""

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.improve.worker import new_worker
from drt_engine._kernels.roster import Roster
from drt_engine._search import tuning
from drt_engine._search.cooling import bearable
from drt_engine._search.crew import Crew, new_crew
from drt_engine._search.neighbours import neighbours_of
from drt_engine._search.result import served_rows
from drt_engine._search.variants import favour_bus_time


def bus_seconds(roster: Roster) -> int:
    entries = roster.entries.array[: roster.size]
    return int((entries["arrival"] - entries["departure"])[entries["opens_trip"]].sum())


def serve_most(crew: Crew, alone: NDArray[np.bool_]) -> None:
    """`alone` tells the requests that could ride alone: only they can be short of a bus."""
    budget = crew.budget

    def is_short(searching: Crew) -> bool:
        if budget.over or searching.serves_all:
            return False
        return bool((alone & ~served_rows(crew.problem, searching.best)).any())

    # Those whom the first plan left out often fit after a little ordinary search.
    gained, served = budget.fraction, crew.best.served
    while is_short(crew) and budget.fraction < min(gained + tuning.PATIENCE, 5 * tuning.PATIENCE):
        crew.step(budget.share(tuning.PATIENCE / 4), tuning.COLD)
        if crew.best.served > served:
            gained, served = budget.fraction, crew.best.served
    affordable = budget.share(tuning.SERVING) >= tuning.FEWEST_SERVING_SWEEPS * len(crew.requests)
    if not (is_short(crew) and affordable and len(crew.requests) > tuning.SMALL):
        return

    thrifty, start = _thrifty_crew(crew), budget.fraction
    while is_short(thrifty) and budget.fraction < tuning.SERVING:
        left = max(tuning.SERVING - budget.fraction, 0) / (tuning.SERVING - start)
        hot = bearable(thrifty, tuning.SERVING_HOT, tuning.SERVING, tuning.SERVING_SWEEPS)
        thrifty.tuning.urgency_growth = tuning.URGENCY_GROWTH / budget.share(tuning.SERVING)
        thrifty.step(budget.share(1 / tuning.STEPS), tuning.SERVING_COLD + hot * left, shown=crew.best)
    if budget.stopped_by != "on_progress":
        thrifty.finish()
        if thrifty.best.served > crew.best.served or thrifty.best.idle < crew.best.idle:
            crew.follow(thrifty.best)


def _thrifty_crew(crew: Crew) -> Crew:
    unit = bus_seconds(crew.best) / 60 / max(crew.best.served, 1) or 1.0
    problem = favour_bus_time(crew.problem, tuning.FADE * unit / crew.tuning.unit)
    neighbours = crew.workers[0].neighbours
    if len(crew.requests) <= tuning.MOST_WIDENED:
        width = min(tuning.SERVING_NEIGHBOURS, len(crew.requests))
        neighbours = neighbours_of(problem, np.sort(crew.requests), width)
    settings = crew.tuning.replace(
        unit=unit,
        ruin_neighbours=neighbours.array.shape[1],
        random_vehicles=0,
        fill_first=tuning.SERVING_FILL_FIRST,
        time_price=0.0,
        retries=tuning.SERVING_RETRIES,
    )
    workers = [
        new_worker(problem, crew.requests, neighbours, settings, worker.chance) for worker in crew.workers
    ]
    for worker in workers:
        worker.unserved_price = tuning.SERVING_PRICE * unit
    return new_crew(workers, crew.team, crew.budget, crew.best)
