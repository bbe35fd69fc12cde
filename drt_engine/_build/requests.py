"""From bookings with a train to requests with candidate stops."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from drt_engine._build.parties import Parties
from drt_engine._build.places import Site, not_a_latitude, positions_of
from drt_engine._build.rail import Rail
from drt_engine._build.register import BookingRegister
from drt_engine._build.swaps import NEARBY_METRES, unswapped
from drt_engine._build.walks import StopFinder, straight_metres
from drt_engine._model.instance import Walking
from drt_engine._sources.spreadsheets.bookings import Booking, Key

if TYPE_CHECKING:
    from drt_engine._sources.osm.streets import Streets

FARTHER_METRES = 500
"""How far past the longest walk a stop is sought, to tell a rejected booking what it missed by."""


def correct_homes(register: BookingRegister, rail: Rail, notes: list[str]) -> None:
    """Turn swapped positions round, and reject those that are nowhere near their station."""
    bookings, stations = register.bookings, {station.id: station for station in rail.stations}
    rows = [booking.row for booking in bookings]
    homes = unswapped(register.homes, rows, positions_of(rail.stations), register.label, notes)
    booked = [stations[rail.booked[booking.key]["station"]] for booking in bookings]
    distances = straight_metres(homes, positions_of(booked)).tolist()
    for booking, (lat, lon), station, metres in zip(bookings, homes.tolist(), booked, distances, strict=True):
        if abs(lat) > 90:
            register.reject(booking, f'column "lat": {not_a_latitude(lat)}')
        elif metres > NEARBY_METRES:
            far = f"{lat}, {lon} is {metres / 1000:,.0f} km from {station.label}"
            register.reject(booking, f"its position {far}; correct it, and check the signs")
        elif lat != booking.lat:
            register.amend(booking._replace(lat=lat, lon=lon))


def make_requests(
    register: BookingRegister,
    rail: Rail,
    stops: Sequence[Site],
    every_stop: Sequence[Site],
    walking: Walking,
    streets: "Streets | None",
    named: Mapping[Key, Sequence[Site]],
    parties: Parties,
) -> list[dict[str, Any]]:
    """Rows of the instance format. A booking with no stop to walk to is rejected.

    The bookings in `named` use one of those stops and no other. A walk is as long in either direction.
    """
    ids_at = {(stop.lat, stop.lon, stop.name): stop.id for stop in stops}  # a stop's id may have changed
    finder = StopFinder([stop.id for stop in stops], positions_of(stops), walking, streets)
    causes = _NoStop(finder, stops, every_stop, walking.max_metres)
    requests = []
    for booking, walks in zip(register.bookings, finder.candidates(register.homes), strict=True):
        if booking.key in named:
            places = ((stop.lat, stop.lon, stop.name) for stop in named[booking.key])
            walks = {ids_at[place]: 0 for place in places if place in ids_at}
        if not walks:
            register.reject(booking, causes.of(booking))
            continue
        kept = ("id", "name", "lat", "lon", "persons", "booked_at")
        requests.append(
            {field: getattr(booking, field) for field in kept}
            | {"window": [booking.earliest, booking.latest], "train": rail.booked[booking.key]["id"]}
            | {"stops": walks}
            | parties.fields(booking)
            | ({"direction": "from_station"} if booking.home else {})
        )
    return requests


class _NoStop:
    """Says why a booking has no stop. `stops` are those of `every_stop` that the instance has."""

    def __init__(
        self, finder: StopFinder, stops: Sequence[Site], every_stop: Sequence[Site], limit: int
    ) -> None:
        self._finder, self._limit = finder, limit
        self._labels = {stop.id: stop.label for stop in stops}
        self._usable = {(stop.lat, stop.lon) for stop in stops}
        self._every_stop, self._positions = every_stop, positions_of(every_stop)

    def of(self, booking: Booking) -> str:
        cause = f"no stop is within a walk of {self._limit:,} m"
        fix = "check the position, add a stop, or allow a longer walk"
        home = np.array([booking.lat, booking.lon])
        metres = straight_metres(home, self._positions)
        nearest = self._every_stop[int(metres.argmin())]
        closest = f"the nearest, {nearest.label}, is {metres.min():,.0f} m away in a straight line"
        if metres.min() > self._limit:
            return f"{cause}: {closest}; {fix}"
        if (nearest.lat, nearest.lon) not in self._usable:
            return f"{cause}: {closest}, but no driving times to it are known; extend the map or the matrix"
        if walks := self._finder.metres(home[None], self._limit + FARTHER_METRES)[0]:
            stop, walk = next(iter(walks.items()))
            return f"{cause}: {self._labels[stop]} is {math.ceil(walk):,} m away on foot; {fix}"
        return f"{cause}: {closest}, but much farther on foot; {fix}"
