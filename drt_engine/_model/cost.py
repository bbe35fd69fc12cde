"""The objective, from the trips alone."""

from collections.abc import Sequence

from drt_engine._model.instance import Weights
from drt_engine._model.lookup import Lookup, ride_seconds
from drt_engine._model.plan import CostParts, Return, Trip


def measure(lookup: Lookup, trips: Sequence[Trip], returns: Sequence[Return] = ()) -> CostParts:
    """Add up in whole seconds and metres, so that the order of the trips cannot change the result."""
    walk = ride = wait = drive = metres = 0
    for trip in trips:
        driven = lookup.drive(trip)
        drive += trip.arrival - trip.departure - sum(driven.holds)
        metres += driven.metres
        for visit, time in zip(trip.visits, driven.times, strict=False):
            for request in lookup.boarding(visit.requests):
                walk += request.persons * request.stops.get(visit.stop, 0)
                ride += request.persons * ride_seconds(request, trip, time)
                waiting = 1 if lookup.rules.wait_per_request else request.persons
                wait += waiting * (lookup.wait(request, trip) or 0)
    for run in returns:
        if leg := lookup.leg(run.origin, run.depot):
            drive += leg.seconds
            metres += leg.metres
    moving = sorted({(trip.vehicle, trip.number) for trip in trips})
    fixed = sum((lookup.vehicles[kind].fixed_cost for kind, _ in moving if kind in lookup.vehicles), 0.0)
    return CostParts(
        walk=walk / 60, ride=ride / 60, wait=wait / 60, drive=drive / 60, km=metres / 1000, fixed=fixed
    )


def weigh(parts: CostParts, weights: Weights) -> float:
    return (
        weights.walk * parts.walk
        + weights.ride * parts.ride
        + weights.wait * parts.wait
        + weights.drive * parts.drive
        + weights.km * parts.km
        + parts.fixed
    )
