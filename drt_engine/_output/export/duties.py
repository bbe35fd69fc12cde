"""The names by which all exported files refer to a vehicle and its trips."""

from typing import NamedTuple

from drt_engine._base.text import labelled
from drt_engine._model.instance import Request
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan, Trip


class NumberedTrip(NamedTuple):
    vehicle: str  # such as "minibus 2"
    number: int  # within the vehicle's duty, from 1
    position: int  # in the plan's trips
    trip: Trip
    riders: list[Request]


def numbered_duties(lookup: Lookup, plan: Plan) -> list[list[NumberedTrip]]:
    """The duty of each vehicle that moves, in the order of the fleet."""
    order = {kind: k for k, kind in enumerate(lookup.vehicles)}
    found = duties(plan.trips)

    def numbered(number: int, position: int) -> NumberedTrip:
        trip = plan.trips[position]
        vehicle = f"{labelled(trip.vehicle, lookup.vehicles[trip.vehicle].name)} {trip.number}"
        riders = [request for visit in trip.visits for request in lookup.boarding(visit.requests)]
        return NumberedTrip(vehicle, number, position, trip, riders)

    return [
        [numbered(number, position) for number, position in enumerate(found[vehicle], 1)]
        for vehicle in sorted(found, key=lambda vehicle: (order[vehicle[0]], vehicle[1]))
    ]
