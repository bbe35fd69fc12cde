"""One call of `solve`, from a valid instance to its plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from drt_engine._base.errors import InfeasibleError
from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.solution import TIE, Solution, cost_of, new_solution, rank
from drt_engine._kernels.jit import Switch, watch_compilation
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan, Statistics
from drt_engine._solver import arrays
from drt_engine._solver.annealing import search as auto
from drt_engine._solver.budget import Budget
from drt_engine._solver.colony import search as aco
from drt_engine._solver.options import Options
from drt_engine._solver.replanning.plan import replan
from drt_engine._solver.result import build_trips, served_rows
from drt_engine._solver.screening import KERNELS as SCREENING_KERNELS
from drt_engine._solver.screening import Screening
from drt_engine._solver.start import solution_of
from drt_engine._solver.threads import Threads
from drt_engine._solver.whole_day import KERNELS as WHOLE_DAY_KERNELS
from drt_engine._solver.whole_day import timed_plan

_SECONDS_TO_BUILD = 6e-6
"""Kept back from the time limit for each request, to turn the result into a `Plan`."""


def load_kernels(
    method: str, on_compile: Callable[[bool], None] | None, *more: Any, switches: Mapping[str, bool]
) -> None:
    """Compile, or load from the cache, all that a method calls, so that the clock covers none of it."""
    kernels: tuple[Any, ...] = (
        *arrays.KERNELS,
        *SCREENING_KERNELS,
        *(aco if method == "aco" else auto).KERNELS,
        *(WHOLE_DAY_KERNELS if switches.get("whole_day") else ()),
        *more,
    )
    with watch_compilation(on_compile or (lambda _: None)):
        for kernel in kernels:
            kernel.variant(Switch(name) for name, on in switches.items() if on).load()


def make_plan(
    instance: Instance, options: Options, started: float, on_tick: Callable[[float], object] | None
) -> Plan:
    problem = arrays.build_problem(instance)
    screening = Screening(instance, problem)
    if instance.rules.use_all_vehicles and (obstacle := screening.fleet_obstacle()):
        raise InfeasibleError(f"no plan can use every vehicle: {obstacle}", proven=True)

    budget = _budget(instance, options, len(screening.servable), started, on_tick)
    if options.start is not None and options.keep_promises:
        plan = replan(instance, options.start, options.margin_seconds, screening, budget, options.seed)
        return replace(plan, statistics=_statistics(options._replace(workers=1), budget))
    given = options.start
    start = None if given is None else solution_of(given.trips, instance, problem, screening.servable)
    solution = _search(problem, screening, options, budget, start)
    if solution.idle:
        raise InfeasibleError(
            f"no plan was found that uses every vehicle: the best leaves {solution.idle} idle. "
            "Search for longer, use fewer vehicles, or turn use_all_vehicles off",
            proven=False,
        )
    if problem.whole_day:
        found = cost_of(solution)
        solution, trips, returns = timed_plan(instance, problem, solution)
        if cost_of(solution) < found * (1 - TIE):  # a break has moved
            budget.record(solution)
    else:
        trips, returns = build_trips(instance, problem, solution), ()
    unserved = tuple(map(screening.explain, np.flatnonzero(~served_rows(problem, solution)).tolist()))
    return Plan(instance, cost_of(solution), trips, unserved, _statistics(options, budget), returns)


def _statistics(options: Options, budget: Budget) -> Statistics:
    return Statistics(
        method=options.method,
        seed=options.seed,
        workers=options.workers,
        iterations=budget.spent,
        seconds=perf_counter() - budget.started,
        stopped_by=budget.stopped_by or "iterations",
        history=tuple(budget.history),
        moves=budget.moves,
    )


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
        open_ended=options.time_limit is None and options.iterations is None,
    )


def _search(
    problem: Problem, screening: Screening, options: Options, budget: Budget, start: Solution | None
) -> Solution:
    if not len(screening.servable):
        empty = new_solution(problem).replace(idle=0)
        budget.report(empty)
        return empty
    with Threads(options.workers) as threads:
        search = partial(
            auto.search, problem, screening.servable, screening.alone, threads=threads, seed=options.seed
        )
        if options.method == "auto":
            return search(budget, start=start)
        rivals = []
        if start is not None:  # the ants build their plans from nothing, so it is only the one to beat
            rivals.append(search(Budget(started=0, deadline=None, iterations=0, persons=0), start=start))
            budget.report(rivals[0])
        rivals.append(
            aco.search(
                problem, screening.servable, screening.alone, budget, threads, options.seed, options.colony
            )
        )
        return min(rivals, key=rank)
