"""All that is borrowed from the engine: a plan to beat, and the reasons for the unserved."""

from contextlib import suppress
from dataclasses import replace

from drt_engine._base.errors import InfeasibleError
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan, Trip
from drt_engine._solver.api import solve
from drt_engine._solver.arrays import build_problem
from drt_engine._solver.screening import Screening

# A better plan only shortens the proof, so the search gets a fixed effort and a small share of the time.
ITERATIONS_PER_REQUEST = 500
SHARE_OF_TIME = 0.2


def load(instance: Instance) -> None:
    """Compile whichever kernels this instance needs, before the clock starts."""
    with suppress(InfeasibleError):
        solve(instance, iterations=1, time_limit=None, workers=1)


def search(instance: Instance, time_limit: float | None) -> tuple[Trip, ...]:
    """The trips of the engine's plan. Its word that there is no plan counts for nothing here."""
    iterations = ITERATIONS_PER_REQUEST * len(instance.requests)
    seconds = None if time_limit is None else SHARE_OF_TIME * time_limit
    try:
        return solve(instance, iterations=iterations, time_limit=seconds, workers=1).trips
    except InfeasibleError:
        return ()


def explain(plan: Plan) -> Plan:
    if not plan.unserved:
        return plan
    screening = Screening(plan.instance, build_problem(plan.instance))
    rows = {request.id: row for row, request in enumerate(plan.instance.requests)}
    return replace(plan, unserved=tuple(screening.explain(rows[entry.request]) for entry in plan.unserved))
