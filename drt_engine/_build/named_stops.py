"""Bookings that name a stop in place of a position."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from drt_engine._base.faults import closest
from drt_engine._base.fold import fold
from drt_engine._base.quote import quote
from drt_engine._base.text import some_of
from drt_engine._build.places import Site, positions_of
from drt_engine._build.rail import Rail
from drt_engine._build.register import BookingRegister
from drt_engine._build.walks import straight_metres
from drt_engine._sources.spreadsheets.bookings import Key

SAME_STOP_METRES = 300
"""Stops of one name within this distance are the sides of one stop."""

REACH_METRES = 30_000
"""A namesake farther than this from the station belongs to another town."""

MOST_COMPARED = 5000
"""Names, in looking for one that a booking misspells."""


def place_at_stops(register: BookingRegister, rail: Rail, stops: Sequence[Site]) -> dict[Key, list[Site]]:
    """Give such bookings their stop's position, and return the sides of that stop by the booking's key."""
    bookings = [booking for booking in register.bookings if booking.stop is not None]
    by_id, by_name = defaultdict(list), defaultdict(list)
    for stop in stops if bookings else ():
        by_id[stop.id].append(stop)
        by_name[fold(stop.name or stop.id)].append(stop)
    stations = {station.id: station for station in rail.stations}

    @cache
    def find(text: str, station: Site) -> list[Site] | str:
        found = by_id.get(text) or by_name.get(fold(text))
        if not found:
            like = closest(text, [stop.name or stop.id for stop in stops[:MOST_COMPARED]], cutoff=0.8)
            fix = f"did you mean {quote(like)}?" if like else "give a stop's name or id, or a position"
            return f"no stop is called {quote(text)}; {fix}"
        metres = straight_metres(positions_of([station])[0], positions_of(found)).tolist()
        found = [stop for stop, far in zip(found, metres, strict=True) if far <= REACH_METRES] or found
        if straight_metres(positions_of(found)[0], positions_of(found)).max() > SAME_STOP_METRES:
            ids = some_of([quote(stop.id) for stop in found])
            return f"several stops far apart are called {quote(text)}; give one of the ids {ids}"
        return found

    sides = {}
    for booking in bookings:
        found = find(booking.stop, stations[rail.booked[booking.key]["station"]])
        if isinstance(found, str):
            register.reject(booking, f'column "stop": {found}')
        else:
            sides[booking.key] = found
            register.amend(booking._replace(lat=found[0].lat, lon=found[0].lon))
    return sides
