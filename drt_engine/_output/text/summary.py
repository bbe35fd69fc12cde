"""A plan's headline figures."""

from collections import Counter

from drt_engine._base.text import counted, printable, some_of
from drt_engine._model.instance import Instance, goes_home, travel_of
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import CostParts, Plan, Statistics
from drt_engine._model.travel import SpeedModel
from drt_engine._output.calls import holds_of, persons_of, return_metres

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
    if any(map(goes_home, instance.requests)):
        home = persons_of(one for one in instance.requests if one.id in carried and goes_home(one))
        rows.append(("Carried", f"{counted(served - home, 'person')} to the station, {home:,} from it"))
    if plan.unserved:
        reasons = Counter(entry.reason or "without a reason" for entry in plan.unserved)
        why = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
        rows.append(("Unserved", f"{counted(len(plan.unserved), 'request')}: {why}"))
    rows += input_rows(instance)
    rows.append(("Fleet", f"{moving:,} of {counted(fleet, 'vehicle')}, {counted(len(plan.trips), 'trip')}"))
    rows += _holds_and_returns(plan)
    rows += cost_rows(plan.cost, plan.parts)
    if plan.statistics is not None:
        rows.append(("Search", _search(plan.statistics)))
    return aligned(rows)


def input_rows(instance: Instance) -> list[tuple[str, str]]:
    """What was left out of the instance or guessed, which whoever runs the plan must know."""
    rows = []
    if rejected := [booking.id for booking in instance.rejected]:
        rows.append(("Rejected", f"{counted(len(rejected), 'booking')}, not planned: {some_of(rejected)}"))
    # On a real day, not in a study.
    if isinstance(travel := travel_of(instance), SpeedModel) and instance.date is not None:
        rows.append(("Driving", f"an estimate from straight lines at {travel.speed_kmh:g} km/h"))
    return rows


def cost_rows(cost: float, parts: CostParts) -> list[tuple[str, str]]:
    fixed = f", fixed costs {parts.fixed:,.2f}" if parts.fixed else ""
    return [
        ("Riders", f"walk {parts.walk:,.1f} min, ride {parts.ride:,.1f} min, wait {parts.wait:,.1f} min"),
        ("Vehicles", f"drive {parts.drive:,.1f} min, {parts.km:,.1f} km{fixed}"),
        ("Cost", f"{cost:,.2f}"),
    ]


def aligned(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<10}{printable(text)}" for label, text in rows)


def _holds_and_returns(plan: Plan) -> list[tuple[str, str]]:
    lookup, rows = Lookup(plan.instance), []
    if holds := [hold for trip in plan.trips for hold in holds_of(lookup, trip) if hold]:
        lengths = f"{sum(holds) / 60:,.1f} min in all, the longest {max(holds) / 60:,.1f} min"
        rows.append(("Holds", f"{counted(len(holds), 'hold')}, {lengths}"))
    if plan.returns:
        km = sum(return_metres(lookup, back) for back in plan.returns) / 1000
        rows.append(("Returns", f"{counted(len(plan.returns), 'vehicle')} back to a depot, {km:,.1f} km"))
    return rows


def _search(statistics: Statistics) -> str:
    return (
        f"{statistics.method}, seed {statistics.seed}, {counted(statistics.workers, 'worker')}: "
        f"{counted(statistics.iterations, 'iteration')} in {statistics.seconds:.2f} s"
        f"{_ENDINGS[statistics.stopped_by]}"
    )
