"""A ledger from an instance and a plan for it."""

from drt_engine._base.errors import InputError
from drt_engine._check.plan import check
from drt_engine._live.ledger import Ledger, seat_in
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Plan, Unserved
from drt_engine._model.trips import by_bus

_MOST_VIOLATIONS = 20


def require_runnable(instance: Instance, plan: Plan | None, fix: str) -> None:
    if instance.rules.use_all_vehicles:
        raise InputError(
            'rules, "use_all_vehicles": it cannot hold while bookings come and go; '
            'turn it off with instance.replace(rules={"use_all_vehicles": False})'
        )
    violations = () if plan is None else check(instance, plan).violations
    if faults := [f"plan, {found.message}; {fix}" for found in violations if found.type != "stale_cost"]:
        raise InputError(*faults[:_MOST_VIOLATIONS])


def open_ledger(instance: Instance, plan: Plan | None, margin: int) -> Ledger:
    """Those whom `plan` serves get a promise around their time in it."""
    from drt_engine._live.planning.terms import draft, narrowed, wished
    from drt_engine._solver.arrays import connections

    requests, calls = {request.id: request for request in instance.requests}, connections(instance)
    trips = [] if plan is None else list(plan.trips)
    ledger = Ledger({"facts": {"margin": margin}, "requests": requests, "duties": by_bus(trips)})
    not_booked = (Unserved(key, "not_booked", "it has not been booked") for key in requests)
    for entry in not_booked if plan is None else plan.unserved:
        ledger.unserved[entry.request] = entry
    for trip, visit in ((one, at) for one in trips for at in one.visits):
        for request in map(requests.__getitem__, visit.requests):
            wide, pickup = draft(wished(ledger, calls, request), visit.stop), seat_in(trip, 0, request).pickup
            ledger.promises[request.id] = narrowed(ledger, calls, request, wide, pickup)
            if request.id in visit.no_shows:
                ledger.cancelled[request.id] = True
    ledger.journal.clear()
    return ledger
