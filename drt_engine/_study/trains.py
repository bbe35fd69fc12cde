"""What a plan means for riders' trains, also when it was made with no regard for them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Trip
from drt_engine._model.slack import slacks


class Transfers(NamedTuple):
    missed_persons: int
    wait_minutes: float  # person-minutes of those who catch their train


def transfers(lookup: Lookup, trips: Sequence[Trip], arrivals: Sequence[int]) -> Transfers:
    """Hold each trip's arrival against the trains that its riders booked, whatever the rule `sync` says."""
    missed = wait = 0
    for trip, arrival in zip(trips, arrivals, strict=True):
        for due, persons in bookings(lookup, trip):
            if arrival > due:
                missed += persons
            else:
                wait += persons * (due - arrival)
    return Transfers(missed, wait / 60)


def bookings(lookup: Lookup, trip: Trip) -> Iterator[tuple[int, int]]:
    """When each party with a train is due at the station, and its persons."""
    for visit in trip.visits:
        for request in lookup.boarding(visit.requests):
            if request.train is not None:
                departure = lookup.trains[request.train].departure
                yield departure - lookup.stations[request.station].transfer_seconds, request.persons


def retimed_arrivals(lookup: Lookup, trips: Sequence[Trip]) -> list[int]:
    """The timing of the same duties at which fewest miss their train and, given that, the rest wait least.

    Running every trip as early as it can catches each train that can be caught at all. Each trip then moves
    back as late as it can without losing one of those.
    """
    own = [slacks(lookup, [trip])[0] for trip in trips]  # as if it were its vehicle's only trip
    layover = lookup.rules.layover_seconds
    arrivals = [0] * len(trips)
    for duty in duties(trips).values():
        ready = 0
        for k in duty:
            trip = trips[k]
            arrivals[k] = max(trip.arrival - own[k].earlier, ready + trip.arrival - trip.departure)
            ready = arrivals[k] + layover
        next_trip: list[int] = []
        for k in reversed(duty):
            trip = trips[k]
            caught = [due for due, _ in bookings(lookup, trip) if due >= arrivals[k]]
            arrivals[k] = min([trip.arrival + own[k].later, *caught, *next_trip])
            next_trip = [arrivals[k] - (trip.arrival - trip.departure) - layover]
    return arrivals
