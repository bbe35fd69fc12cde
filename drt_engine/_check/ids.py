"""Whether a plan names only what exists, and each request once."""

from collections import Counter
from collections.abc import Iterator, Sequence

from drt_engine._check.verdict import Violation
from drt_engine._lookup import Lookup
from drt_engine._plan import Trip, Unserved
from drt_engine._quote import quote


def unknown_ids(lookup: Lookup, trips: Sequence[Trip], unserved: Sequence[Unserved]) -> Iterator[Violation]:
    def unknown(where: str, table: str, key: str, trip: int | None) -> Violation:
        message = f"{where}: the instance has no {table} {quote(key)}"
        return Violation("unknown_id", message, trip, key if table == "request" else None)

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


def miscounted_requests(lookup: Lookup, served: Counter[str], unserved: Counter[str]) -> Iterator[Violation]:
    for key in lookup.requests:
        listed = served[key] + unserved[key]
        if listed == 0:
            message = f"request {quote(key)} is neither in a visit nor among the unserved"
            yield Violation("missing_request", message, request=key)
        elif listed > 1:
            message = (
                f"request {quote(key)} is listed {listed} times: "
                f"{served[key]} in visits and {unserved[key]} among the unserved"
            )
            yield Violation("duplicate_request", message, request=key)
