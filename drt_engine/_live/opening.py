"""A ledger from an instance and a plan for it."""

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._check.plan import check
from drt_engine._live.ledger import Ledger
from drt_engine._model.instance import Instance
from drt_engine._model.lookup import Lookup
from drt_engine._model.morning import require_morning
from drt_engine._model.plan import Plan, Unserved

_MOST_VIOLATIONS = 20


def require_runnable(instance: Instance, plan: Plan | None, fix: str) -> None:
    require_morning(instance, "the dispatcher")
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
    lookup = Lookup(instance)
    ledger = Ledger(margin, requests=dict(lookup.requests))
    if plan is None:
        ledger.unserved = {
            key: Unserved(key, "not_booked", "it has not been booked") for key in ledger.requests
        }
        return ledger
    ledger.unserved = {entry.request: entry for entry in plan.unserved}
    for visit in (visit for trip in plan.trips for visit in trip.visits):
        ledger.cancelled |= set(visit.no_shows) & set(visit.requests)
        for request in lookup.boarding(visit.requests):
            # With no deadline, its trip would slide to the end of any interval.
            free = request.window[1] == HORIZON and lookup.connection(request).due is None
            closes = visit.time if free else request.window[1]
            ledger.promises[request.id] = ledger.promise(request, visit.stop, visit.time, closes)
    return ledger
