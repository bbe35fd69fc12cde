"""What a plan names that its instance lacks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._base.quote import quote
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Trip, Unserved


class UnknownId(NamedTuple):
    message: str
    trip: int | None
    request: str | None


def unknown_ids(lookup: Lookup, trips: Sequence[Trip], unserved: Sequence[Unserved]) -> Iterator[UnknownId]:
    def unknown(where: str, table: str, key: str, trip: int | None) -> UnknownId:
        message = f"{where}: the instance has no {table} {quote(key)}"
        return UnknownId(message, trip, key if table == "request" else None)

    for position, trip in enumerate(trips):
        where = f"trips, row {position + 1}"
        if trip.vehicle not in lookup.vehicles:
            yield unknown(where, "vehicle", trip.vehicle, position)
        if trip.origin not in lookup.depots and trip.origin not in lookup.stations:
            yield unknown(where, "depot or station", trip.origin, position)
        for order, visit in enumerate(trip.visits, 1):
            if visit.stop not in lookup.stops:
                yield unknown(f"{where}, visits, row {order}", "stop", visit.stop, position)
            for key in visit.requests:
                if key not in lookup.requests:
                    yield unknown(f"{where}, visits, row {order}", "request", key, position)
        if trip.station not in lookup.stations:
            yield unknown(where, "station", trip.station, position)
    for position, entry in enumerate(unserved):
        if entry.request not in lookup.requests:
            yield unknown(f"unserved, row {position + 1}", "request", entry.request, None)
