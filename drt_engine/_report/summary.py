"""A plan's headline figures."""

from collections import Counter
from collections.abc import Sequence

from drt_engine._instance import Rejected
from drt_engine._plan import CostParts, Plan, Statistics
from drt_engine._report.text import counted, printable

_NAMED = 5
_ENDINGS = {
    "iterations": "",
    "time_limit": ", to the time limit",
    "on_progress": ", stopped by on_progress",
    "interrupt": ", interrupted",
}


def summarise(plan: Plan) -> str:
    instance = plan.instance
    persons = sum(request.persons for request in instance.requests)
    carried = {key for trip in plan.trips for visit in trip.visits for key in visit.requests}
    served = sum(request.persons for request in instance.requests if request.id in carried)
    moving = len({(trip.vehicle, trip.number) for trip in plan.trips})
    fleet = sum(vehicle.count for vehicle in instance.vehicles)

    requests = f"{len(carried):,} of {counted(len(instance.requests), 'request')}"
    rows = [("Instance", instance.name)] if instance.name else []
    rows.append(("Served", f"{served:,} of {counted(persons, 'person')}, {requests}"))
    if plan.unserved:
        reasons = Counter(entry.reason or "without a reason" for entry in plan.unserved)
        why = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
        rows.append(("Unserved", f"{counted(len(plan.unserved), 'request')}: {why}"))
    if instance.rejected:
        rows.append(("Rejected", _rejected(instance.rejected)))
    rows.append(("Fleet", f"{moving:,} of {counted(fleet, 'vehicle')}, {counted(len(plan.trips), 'trip')}"))
    rows += cost_rows(plan.cost, plan.parts)
    if plan.statistics is not None:
        rows.append(("Search", _search(plan.statistics)))
    return aligned(rows)


def cost_rows(cost: float, parts: CostParts) -> list[tuple[str, str]]:
    fixed = f", fixed costs {parts.fixed:,.2f}" if parts.fixed else ""
    return [
        ("Riders", f"walk {parts.walk:,.1f} min, ride {parts.ride:,.1f} min, wait {parts.wait:,.1f} min"),
        ("Vehicles", f"drive {parts.drive:,.1f} min, {parts.km:,.1f} km{fixed}"),
        ("Cost", f"{cost:,.2f}"),
    ]


def aligned(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<10}{printable(text)}" for label, text in rows)


def _rejected(bookings: Sequence[Rejected]) -> str:
    first = [booking.id for booking in bookings[:_NAMED]]
    more = f" and {len(bookings) - _NAMED:,} more" if len(bookings) > _NAMED else ""
    return f"{counted(len(bookings), 'booking')}, not planned: {', '.join(first)}{more}"


def _search(statistics: Statistics) -> str:
    return (
        f"{statistics.method}, seed {statistics.seed}, {counted(statistics.workers, 'worker')}: "
        f"{counted(statistics.iterations, 'iteration')} in {statistics.seconds:.2f} s"
        f"{_ENDINGS[statistics.stopped_by]}"
    )
