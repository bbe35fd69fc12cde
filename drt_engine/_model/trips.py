"""Grouping and editing lists of trips."""

from collections.abc import Collection, Iterable, Iterator

from msgspec.structs import replace

from drt_engine._model.lookup import duties
from drt_engine._model.plan import Trip


def riders_of(trips: Iterable[Trip]) -> list[str]:
    """In driving order, with any no-shows."""
    return [key for trip in trips for visit in trip.visits for key in visit.requests]


def by_bus(trips: Iterable[Trip]) -> dict[tuple[str, int], tuple[Trip, ...]]:
    """Each vehicle's trips in running order, and the vehicles in the order in which they set out."""
    ordered = sorted(trips, key=lambda trip: trip.departure)
    return {bus: tuple(ordered[position] for position in duty) for bus, duty in duties(ordered).items()}


def without_riders(trips: Iterable[Trip], gone: Collection[str]) -> Iterator[Trip]:
    """Empty visits and trips go too. The times stay, so they need not hold any more."""
    for trip in trips:
        visits = (
            replace(
                visit,
                requests=tuple(key for key in visit.requests if key not in gone),
                no_shows=tuple(key for key in visit.no_shows if key not in gone),
            )
            for visit in trip.visits
        )
        if left := tuple(visit for visit in visits if visit.requests):
            yield replace(trip, visits=left)
