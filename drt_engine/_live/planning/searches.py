"""The improvement search, set to the three tasks of live operation. None of them changes the schedule."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import NamedTuple

from drt_engine._kernels.annealing.anneal import anneal
from drt_engine._kernels.annealing.first_plan import record_solution
from drt_engine._kernels.annealing.worker import Worker
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.solution import Solution, cost_of
from drt_engine._live import tuning
from drt_engine._live.planning.part import Part
from drt_engine._solver.annealing import tuning as shared
from drt_engine._solver.annealing.annealer import Annealer
from drt_engine._solver.annealing.cooling import cool_in_rounds
from drt_engine._solver.annealing.search import fit
from drt_engine._solver.annealing.shortage import bus_seconds
from drt_engine._solver.budget import Budget
from drt_engine._solver.threads import Threads
from drt_engine._solver.variants import favour_bus_time

UNCOUNTED = 2**62

_PROTECTED = 2.0**32
"""An urgency that all the others together do not outweigh."""


GiveUp = Callable[[], bool]


class Limit(NamedTuple):
    deadline: float  # by `perf_counter`; infinite if only the iterations count
    iterations: int


def make_room(part: Part, rng: Rng, limit: Limit, give_up: GiveUp = bool) -> Solution | None:
    """A solution that serves all of a part's rows. On the way there, anybody may give up a place."""
    worker = _bus_time_worker(part, rng)
    worker.unserved_penalty = tuning.ROOM_PRICE * worker.tuning.unit
    worker.tuning.urgency_growth = tuning.ROOM_URGENCY
    return worker.best if _serve(worker, limit, give_up) else None


def save_most(part: Part, rng: Rng, limit: Limit, give_up: GiveUp) -> Solution:
    """The solution that serves most of those who wait, without dropping anybody who has a place."""
    worker = _bus_time_worker(part, rng)
    worker.routing.urgency.array[: part.aboard] = _PROTECTED
    _serve(worker, limit, give_up)
    return worker.best


def lower_cost(
    part: Part, solution: Solution, rng: Rng, limit: Limit, give_up: GiveUp = bool
) -> Solution | None:
    """A cheaper solution than one that serves all of a part's rows, if one is found."""
    worker = part.make_worker(part.problem, solution, rng)
    cost = cost_of(worker.best)
    fit(worker.tuning, part.problem, worker.best)
    worker.tuning.hot *= shared.WARM
    budget = Budget(
        started=perf_counter(),
        deadline=None if limit.deadline == inf else limit.deadline,
        iterations=None if limit.iterations == UNCOUNTED else limit.iterations,
        persons=0,
        on_tick=lambda _: give_up(),
    )
    with Threads(1) as threads:
        annealer = Annealer([worker], threads, budget, worker.best)
        cool_in_rounds(annealer)
        annealer.finish()
    return worker.best if cost_of(worker.best) < cost else None


def _bus_time_worker(part: Part, rng: Rng) -> Worker:
    """One that prices bus time and little else, as that is what room is made of."""
    requests = part.problem.requests.array
    unit = bus_seconds(part.start) / 60 / max(int(requests["persons"][: part.aboard].sum()), 1) or 1.0
    cost_share = shared.REAL_COST_SHARE * unit / (float(requests["direct_cost"].mean()) or 1.0)
    worker = part.make_worker(favour_bus_time(part.problem, cost_share), part.start, rng)
    settings = worker.tuning
    settings.unit, settings.unserved_seeds = unit, tuning.ROOM_SEEDS
    settings.fill_first, settings.retries = shared.SERVING_FILL_FIRST, shared.SERVING_RETRIES
    settings.sharing = max(settings.sharing, shared.SHARING)
    return worker


def _serve(worker: Worker, limit: Limit, give_up: GiveUp) -> bool:
    """Whether the worker's best solution has come to serve everybody."""
    everybody, start_temperature = len(worker.requests), tuning.ROOM_TEMPERATURE * worker.tuning.unit
    while worker.best.size < everybody and worker.iterations < limit.iterations:
        if perf_counter() >= limit.deadline or give_up():
            break
        anneal(worker, tuning.BURST, start_temperature)
        record_solution(worker)
    return worker.best.size == everybody
