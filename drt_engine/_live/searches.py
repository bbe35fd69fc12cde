"""The improvement search, set to the three tasks of live operation. None of them changes the schedule."""

from collections.abc import Callable
from time import perf_counter

from drt_engine._kernels.chance import Chance
from drt_engine._kernels.improve.anneal import anneal
from drt_engine._kernels.improve.first_plan import take_stock
from drt_engine._kernels.improve.worker import Worker
from drt_engine._kernels.roster import Roster
from drt_engine._live import tuning
from drt_engine._live.part import Part
from drt_engine._search import tuning as shared
from drt_engine._search.auto import fit
from drt_engine._search.budget import Budget
from drt_engine._search.cooling import cool_in_rounds
from drt_engine._search.crew import Crew
from drt_engine._search.shortage import bus_seconds
from drt_engine._search.team import Team
from drt_engine._search.variants import favour_bus_time

_PROTECTED = 2.0**32
"""An urgency that all the others together do not outweigh."""


def make_room(part: Part, chance: Chance, deadline: float, iterations: int) -> Roster | None:
    """A roster that serves all of a part's rows. On the way there, anybody may give up a place."""
    worker = _thrifty_worker(part, chance)
    worker.unserved_price = tuning.ROOM_PRICE * worker.tuning.unit
    worker.tuning.urgency_growth = tuning.ROOM_URGENCY
    return worker.best if _serve(worker, deadline, iterations) else None


def save_most(part: Part, chance: Chance, deadline: float, iterations: int) -> Roster:
    """The roster that serves most of those who wait, without dropping anybody who has a place."""
    worker = _thrifty_worker(part, chance)
    worker.urgency.array[: part.aboard] = _PROTECTED
    _serve(worker, deadline, iterations)
    return worker.best


def lower_cost(
    part: Part,
    roster: Roster,
    chance: Chance,
    deadline: float | None,
    iterations: int | None,
    give_up: Callable[[float], object] | None = None,
) -> Roster | None:
    """A cheaper roster than one that serves all of a part's rows, if one is found."""
    worker = part.hire(part.problem, roster, chance)
    cost = worker.best.cost
    fit(worker.tuning, part.problem, worker.best)
    worker.tuning.hot *= shared.WARM
    budget = Budget(
        started=perf_counter(), deadline=deadline, iterations=iterations, persons=0, on_tick=give_up
    )
    with Team(1) as team:
        crew = Crew([worker], team, budget, worker.best)
        cool_in_rounds(crew)
        crew.finish()
    return worker.best if worker.best.cost < cost else None


def _thrifty_worker(part: Part, chance: Chance) -> Worker:
    """One that prices bus time and little else, as that is what room is made of."""
    requests = part.problem.requests.array
    unit = bus_seconds(part.start) / 60 / max(int(requests["persons"][: part.aboard].sum()), 1) or 1.0
    fade = shared.FADE * unit / (float(requests["direct_cost"].mean()) or 1.0)
    worker = part.hire(favour_bus_time(part.problem, fade), part.start, chance)
    settings = worker.tuning
    settings.unit, settings.unserved_seeds = unit, tuning.ROOM_SEEDS
    settings.fill_first, settings.retries = shared.SERVING_FILL_FIRST, shared.SERVING_RETRIES
    settings.sharing = max(settings.sharing, shared.SHARING)
    return worker


def _serve(worker: Worker, deadline: float, iterations: int) -> bool:
    """Whether the worker's best roster has come to serve everybody."""
    everybody, heat = len(worker.requests), tuning.ROOM_HEAT * worker.tuning.unit
    while worker.best.size < everybody and worker.iterations < iterations and perf_counter() < deadline:
        anneal(worker, tuning.BURST, heat)
        take_stock(worker)
    return worker.best.size == everybody
