"""One call of `solve`, from a valid instance to its plan."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from drt_engine import _explain
from drt_engine._errors import InfeasibleError
from drt_engine._instance import Instance
from drt_engine._kernels.problem import Problem
from drt_engine._kernels.roster import Roster, new_roster, rank
from drt_engine._kernels.runtime import watch_compilation
from drt_engine._options import Options
from drt_engine._plan import Plan, Statistics
from drt_engine._search import aco, arrays, auto
from drt_engine._search.budget import Budget
from drt_engine._search.result import build_trips, served_rows
from drt_engine._search.start import roster_of
from drt_engine._search.team import Team

_SECONDS_TO_BUILD = 6e-6
"""Kept back from the time limit for each request, to turn the result into a `Plan`."""


def load_kernels(method: str, on_compile: Callable[[bool], None] | None, *more: Any) -> None:
    """Compile, or load from the cache, all that a method calls, so that the clock covers none of it."""
    kernels: tuple[Any, ...] = (
        *arrays.KERNELS,
        *_explain.KERNELS,
        *(aco if method == "aco" else auto).KERNELS,
        *more,
    )
    with watch_compilation(on_compile or (lambda _: None)):
        for kernel in kernels:
            kernel.load()


def make_plan(
    instance: Instance, options: Options, started: float, on_tick: Callable[[float], object] | None
) -> Plan:
    problem = arrays.build_problem(instance)
    screening = _explain.Screening(instance, problem)
    if instance.rules.use_all_vehicles and (obstacle := screening.fleet_obstacle()):
        raise InfeasibleError(f"no plan can use every vehicle: {obstacle}", proven=True)

    budget = _budget(instance, options, len(screening.servable), started, on_tick)
    start = None if options.start is None else roster_of(options.start, instance, problem, screening.servable)
    roster = _search(problem, screening, options, budget, start)
    if roster.idle:
        raise InfeasibleError(
            f"no plan was found that uses every vehicle: the best leaves {roster.idle} idle. "
            "Search for longer, use fewer vehicles, or turn use_all_vehicles off",
            proven=False,
        )
    trips = build_trips(instance, problem, roster)
    unserved = tuple(map(screening.explain, np.flatnonzero(~served_rows(problem, roster)).tolist()))
    statistics = Statistics(
        method=options.method,
        seed=options.seed,
        workers=options.workers,
        iterations=budget.spent,
        seconds=perf_counter() - started,
        stopped_by=budget.stopped_by or "iterations",
        history=tuple(budget.history),
    )
    return Plan(instance, roster.cost, trips, unserved, statistics)


def _budget(
    instance: Instance,
    options: Options,
    servable: int,
    started: float,
    on_tick: Callable[[float], object] | None,
) -> Budget:
    deadline, iterations = None, options.iterations
    if options.time_limit is not None:
        deadline = started + options.time_limit - _SECONDS_TO_BUILD * len(instance.requests)
    if iterations is None and options.method == "aco":
        iterations = options.colony.iterations
    elif iterations is None and deadline is None:
        iterations = auto.default_iterations(servable)
    return Budget(
        started=started,
        deadline=deadline,
        iterations=iterations,
        persons=sum(request.persons for request in instance.requests),
        on_progress=options.on_progress,
        on_tick=on_tick,
    )


def _search(
    problem: Problem, screening: _explain.Screening, options: Options, budget: Budget, start: Roster | None
) -> Roster:
    if not len(screening.servable):
        empty = new_roster(problem).replace(idle=0)
        budget.report(empty)
        return empty
    with Team(options.workers) as team:
        search = partial(
            auto.search, problem, screening.servable, screening.alone, team=team, seed=options.seed
        )
        if options.method == "auto":
            return search(budget, start=start)
        rivals = []
        if start is not None:  # the ants build their plans from nothing, so it is only the one to beat
            rivals.append(search(Budget(started=0, deadline=None, iterations=0, persons=0), start=start))
            budget.report(rivals[0])
        rivals.append(aco.search(problem, screening.servable, budget, team, options.seed, options.colony))
        return min(rivals, key=rank)
