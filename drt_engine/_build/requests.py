"""From bookings with a train to requests with candidate stops."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from drt_engine._build.ledger import Ledger
from drt_engine._build.places import Site, not_a_latitude, positions_of
from drt_engine._build.rail import Rail
from drt_engine._build.swaps import NEARBY_METRES, unswapped
from drt_engine._instance import Walking
from drt_engine._tables.bookings import Booking
from drt_engine._walks import Positions, StopFinder, straight_metres

if TYPE_CHECKING:
    from drt_engine._streets.streets import Streets


def correct_homes(ledger: Ledger, rail: Rail, notes: list[str]) -> None:
    """Turn swapped positions round, and reject those that are nowhere near their station."""
    bookings, stations = ledger.bookings, {station.id: station for station in rail.stations}
    rows = [booking.row for booking in bookings]
    homes = unswapped(ledger.homes, rows, positions_of(rail.stations), ledger.label, notes)
    goals = [stations[rail.booked[row]["station"]] for row in rows]
    distances = straight_metres(homes, positions_of(goals)).tolist()
    for booking, (lat, lon), goal, metres in zip(bookings, homes.tolist(), goals, distances, strict=True):
        if abs(lat) > 90:
            ledger.reject(booking, f'column "lat": {not_a_latitude(lat)}')
        elif metres > NEARBY_METRES:
            far = f"{lat}, {lon} is {metres / 1000:,.0f} km from {goal.label}"
            ledger.reject(booking, f"its position {far}; correct it, and check the signs")
        elif lat != booking.lat:
            ledger.amend(booking._replace(lat=lat, lon=lon))


def make_requests(
    ledger: Ledger,
    rail: Rail,
    stops: Sequence[Site],
    every_stop: Sequence[Site],
    walking: Walking,
    streets: "Streets | None",
) -> list[dict[str, Any]]:
    """Rows of the instance format. A booking with no stop to walk to is rejected."""
    finder = StopFinder([stop.id for stop in stops], positions_of(stops), walking, streets)
    everywhere, usable = positions_of(every_stop), {(stop.lat, stop.lon) for stop in stops}
    requests = []
    for booking, walks in zip(ledger.bookings, finder.candidates(ledger.homes), strict=True):
        if not walks:
            ledger.reject(booking, _no_stop(booking, every_stop, everywhere, usable, walking))
            continue
        kept = ("id", "name", "lat", "lon", "persons", "seats", "booked_at")
        requests.append(
            {field: getattr(booking, field) for field in kept}
            | {"window": [booking.earliest, booking.latest], "train": rail.booked[booking.row]["id"]}
            | {"stops": walks, "extra": booking.extra or None}
        )
    return requests


def _no_stop(
    booking: Booking,
    stops: Sequence[Site],
    positions: Positions,
    usable: set[tuple[float, float]],
    walking: Walking,
) -> str:
    cause = f"no stop is within a walk of {walking.max_metres:,} m"
    if not stops:
        return f"{cause}; add one"
    metres = straight_metres(np.array([booking.lat, booking.lon]), positions)
    nearest = stops[int(metres.argmin())]
    cause += f": the nearest, {nearest.label}, is {metres.min():,.0f} m away in a straight line"
    if metres.min() <= walking.max_metres and (nearest.lat, nearest.lon) not in usable:
        return f"{cause}, but no driving times to it are known; extend the map or the matrix"
    return f"{cause}; check the position, add a stop, or allow a longer walk"
