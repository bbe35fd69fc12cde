"""The objective, from the trips alone."""

from collections.abc import Sequence

from drt_engine._model.instance import Weights
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import CostParts, Trip


def measure(lookup: Lookup, trips: Sequence[Trip]) -> CostParts:
    """Add up in whole seconds and metres, so that the order of the trips cannot change the result."""
    walk = ride = wait = drive = metres = 0
    for trip in trips:
        driven = lookup.drive(trip)
        drive += trip.arrival - trip.departure
        metres += driven.metres
        for visit, pickup in zip(trip.visits, driven.times, strict=False):
            for request in lookup.boarding(visit.requests):
                walk += request.persons * request.stops.get(visit.stop, 0)
                ride += request.persons * (trip.arrival - pickup)
                due = lookup.connection(request).due
                if due is not None:
                    wait += (due - trip.arrival) * (1 if lookup.rules.wait_per_request else request.persons)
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
