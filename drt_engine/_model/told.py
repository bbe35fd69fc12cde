"""Riders are told whole minutes, rounded so that whoever trusts them is not left behind."""

from drt_engine._model.instance import Request, goes_home
from drt_engine._model.plan import Told, Trip, Visit


def minute_down(seconds: int) -> int:
    return seconds // 60 * 60


def minute_up(seconds: int) -> int:
    return -minute_down(-seconds)


def ride_times(request: Request, trip: Trip, visit: Visit) -> tuple[int, int]:
    """When the bus takes a rider on, and when it sets the rider down."""
    if goes_home(request) and trip.boarding is not None:
        return trip.boarding.time, visit.time
    return visit.time, trip.arrival


def lead_of(request: Request) -> int:
    """The seconds by which a rider must be there before the bus's time: at the station, that is its last."""
    return request.boarding_seconds if goes_home(request) else 0


def told_of(request: Request, trip: Trip, visit: Visit) -> Told:
    pickup, arrival = ride_times(request, trip, visit)
    return Told(request.id, minute_down(max(0, pickup - lead_of(request))), minute_up(arrival))
