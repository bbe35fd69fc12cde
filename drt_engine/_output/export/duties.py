"""The names by which all exported files refer to a vehicle and its trips."""

from typing import NamedTuple

from drt_engine._base.text import labelled
from drt_engine._model.instance import Request
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan, Return, Trip
from drt_engine._output.calls import returns_of


class NumberedTrip(NamedTuple):
    vehicle: str  # such as "minibus 2"
    number: int  # within the vehicle's duty, from 1
    position: int  # in the plan's trips
    trip: Trip
    riders: list[Request]
    back: Return | None  # the return to the depot, if it follows this trip


def vehicle_name(lookup: Lookup, kind: str, number: int) -> str:
    """Also of one that has left the fleet."""
    return f"{labelled(kind, lookup.vehicles[kind].name if kind in lookup.vehicles else None)} {number}"


def numbered_duties(lookup: Lookup, plan: Plan) -> list[list[NumberedTrip]]:
    """The duty of each vehicle that moves, in the order of the fleet."""
    order = {kind: k for k, kind in enumerate(lookup.vehicles)}
    found, returns = duties(plan.trips), returns_of(plan)

    def numbered(number: int, position: int) -> NumberedTrip:
        trip = plan.trips[position]
        vehicle = vehicle_name(lookup, trip.vehicle, trip.number)
        riders = [request for visit in trip.visits for request in lookup.boarding(visit.requests)]
        key = trip.vehicle, trip.number
        back = returns.get(key) if position == found[key][-1] else None
        return NumberedTrip(vehicle, number, position, trip, riders, back)

    return [
        [numbered(number, position) for number, position in enumerate(found[vehicle], 1)]
        for vehicle in sorted(found, key=lambda vehicle: (order[vehicle[0]], vehicle[1]))
    ]
