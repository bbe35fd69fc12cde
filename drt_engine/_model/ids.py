"""What a plan names that its instance lacks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._base.quote import quote
from drt_engine._model.instance import goes_home
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Return, Trip, Unserved


class UnknownId(NamedTuple):
    message: str
    trip: int | None
    request: str | None


def unknown_ids(
    lookup: Lookup, trips: Sequence[Trip], unserved: Sequence[Unserved], returns: Sequence[Return] = ()
) -> Iterator[UnknownId]:
    def unknown(where: str, table: str, key: str, trip: int | None) -> UnknownId:
        message = f"{where}: the instance has no {table} {quote(key)}"
        return UnknownId(message, trip, key if table == "request" else None)

    if any(map(goes_home, lookup.instance.requests)):  # only then can a trip end at a stop
        origin, origins = "place", set(lookup.instance.places)
    else:
        origin, origins = "depot or station", lookup.depots.keys() | lookup.stations.keys()

    for position, trip in enumerate(trips):
        where = f"trips, row {position + 1}"
        if trip.vehicle not in lookup.vehicles:
            yield unknown(where, "vehicle", trip.vehicle, position)
        if trip.origin not in origins:
            yield unknown(where, origin, trip.origin, position)
        if trip.boarding is not None and trip.boarding.station not in lookup.stations:
            yield unknown(f"{where}, boarding", "station", trip.boarding.station, position)
        for order, visit in enumerate(trip.visits, 1):
            if visit.stop not in lookup.stops:
                yield unknown(f"{where}, visits, row {order}", "stop", visit.stop, position)
            for key in visit.requests:
                if key not in lookup.requests:
                    yield unknown(f"{where}, visits, row {order}", "request", key, position)
        if trip.station is not None and trip.station not in lookup.stations:
            yield unknown(where, "station", trip.station, position)
    for position, run in enumerate(returns):
        for table, key, known in (
            ("vehicle", run.vehicle, lookup.vehicles),
            (origin, run.origin, origins),
            ("depot", run.depot, lookup.depots),
        ):
            if key not in known:
                yield unknown(f"returns, row {position + 1}", table, key, None)
    for position, entry in enumerate(unserved):
        if entry.request not in lookup.requests:
            yield unknown(f"unserved, row {position + 1}", "request", entry.request, None)
