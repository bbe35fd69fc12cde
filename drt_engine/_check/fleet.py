"""The rules that tie trips to vehicles and to each other."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.quote import quote
from drt_engine._check.trip import Finding, trip_violation
from drt_engine._check.verdict import Violation
from drt_engine._model.instance import Vehicle
from drt_engine._model.lookup import Lookup, duties, end_of
from drt_engine._model.plan import Trip


def check_fleet(lookup: Lookup, trips: Sequence[Trip]) -> Iterator[Violation]:
    by_vehicle = duties(trips)
    for (kind, _), duty in by_vehicle.items():
        vehicle = lookup.vehicles.get(kind)
        for order, position in enumerate(duty):
            trip = trips[position]
            findings = list(_follows(lookup, trips[duty[order - 1]], trip)) if order else []
            if vehicle is not None:
                findings += _suits(lookup, vehicle, trip, order)
            yield from (trip_violation(finding, trip, position) for finding in findings)
    if lookup.rules.use_all_vehicles:
        yield from _idle(lookup, by_vehicle)


def _suits(lookup: Lookup, vehicle: Vehicle, trip: Trip, trips_before: int) -> Iterator[Finding]:
    if trips_before == 0:
        if not 1 <= trip.number <= vehicle.count:
            yield "vehicle_number", f"the fleet has {vehicle.count} of {quote(vehicle.id)}, numbered from 1"
        if trip.origin not in (lookup.depots if vehicle.depots is None else vehicle.depots):
            yield (
                "wrong_origin",
                f"the vehicle starts at {quote(trip.origin)}, which is not one of its depots",
            )
    if trips_before == vehicle.max_trips:
        yield "max_trips", f"it is the vehicle's trip {trips_before + 1}, but max_trips is {trips_before}"
    start, end = vehicle.shift
    if trip.departure < start or trip.arrival > end:
        shift = f"{format_time(start)} to {format_time(end)}"
        yield "shift", f"it runs until {format_time(trip.arrival)}, and is not within the shift of {shift}"


def _follows(lookup: Lookup, previous: Trip, trip: Trip) -> Iterator[Finding]:
    tie = previous.departure == trip.departure
    hint = " (trips with the same departure run in the order listed)" if tie else ""
    if trip.origin != end_of(previous):
        yield (
            "wrong_origin",
            f"it leaves {quote(trip.origin)}, but the vehicle is at {quote(end_of(previous))}{hint}",
        )
    free = previous.arrival + lookup.rules.layover_seconds
    if trip.departure < free:
        yield "overlap", f"the vehicle is not free until {format_time(free)}{hint}"


def _idle(lookup: Lookup, moving: Iterable[tuple[str, int]]) -> Iterator[Violation]:
    used = Counter(
        kind
        for kind, number in moving
        if kind in lookup.vehicles and 1 <= number <= lookup.vehicles[kind].count
    )
    for kind, vehicle in lookup.vehicles.items():
        if used[kind] < vehicle.count:
            share = f"{used[kind]} of the {vehicle.count} {quote(kind)}"
            yield Violation("idle_vehicle", f"use_all_vehicles is set, but the plan uses {share}")
