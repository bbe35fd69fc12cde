"""What a request or a promise allows, and the promises that are made from that."""

from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._live.answers import Promise
from drt_engine._live.ledger import Ledger
from drt_engine._live.planning.trains import Trains
from drt_engine._model.instance import Request, goes_home
from drt_engine._solver.arrays import Connections, connection_of


class Terms(Struct, frozen=True, gc=False):
    request: Request
    opens: Mapping[str, int]  # its stops, and from when the bus may be at each
    closes: int
    earliest: int  # of its call at the station
    latest: int


def wished(ledger: Ledger, calls: Connections, request: Request, told: Promise | None = None) -> Terms:
    """For a rider who is told now. One who has been `told` of a stop may be there sooner."""
    (opens, closes), (earliest, latest) = request.window, connection_of(request, calls)
    if goes_home(request):
        return Terms(
            request, dict.fromkeys(request.stops, opens), closes, max(earliest, ledger.clock), latest
        )
    ready = {stop: ready_at(ledger, request, stop) for stop in request.stops}
    if told is not None:
        ready[told.stop] = min(ready[told.stop], max(told.earliest, ledger.clock, opens))
    return Terms(request, {stop: at for stop, at in ready.items() if at <= closes}, closes, earliest, latest)


def ready_at(ledger: Ledger, request: Request, stop: str) -> int:
    """When a rider who sets out now can get on at a stop."""
    return (
        request.window[0] if ledger.now is None else max(request.window[0], ledger.now + request.stops[stop])
    )


def promised(
    trains: Trains, request: Request, promise: Promise, arrival: int | None = None, *, excused: bool = False
) -> Terms:
    """For keeping a promise, on a trip that now has this `arrival` or on any other.

    That arrival stays allowed if it catches the train. Unless the rider is `excused`, the trip may not
    come any earlier than the rules allow, or rely on more of a delay, which the train may yet make up.
    """
    (opens, closes), (earliest, latest) = request.window, connection_of(request, trains.calls)
    if goes_home(request):
        return Terms(request, {promise.stop: opens}, closes, max(earliest, promise.earliest), promise.latest)
    if arrival is not None:
        safe = latest if excused else min(latest, connection_of(request, trains.planned_calls)[1])
        earliest, latest = min(earliest, arrival), min(max(safe, arrival), latest + trains.buffer)
    opens, closes = max(opens, promise.earliest), min(closes, promise.latest)
    return Terms(request, {promise.stop: opens}, closes, 0 if excused else earliest, latest)


def has_no_deadline(calls: Connections, request: Request) -> bool:
    return request.window[1] == HORIZON and (request.train, goes_home(request)) not in calls


def draft(terms: Terms, stop: str) -> Promise:
    """The widest promise that the terms allow at a stop."""
    request = terms.request
    earliest, latest = terms.opens[stop], terms.closes
    if goes_home(request):
        earliest, latest = terms.earliest, min(terms.latest, latest)
    return Promise(request=request.id, stop=stop, train=request.train, earliest=earliest, latest=latest)


def narrowed(ledger: Ledger, calls: Connections, request: Request, wide: Promise, pickup: int) -> Promise:
    """The part of a draft that lies around `pickup`, and that the rider can reach."""
    earliest, latest = max(pickup - ledger.margin, wide.earliest), min(pickup + ledger.margin, wide.latest)
    if not goes_home(request):
        earliest = max(earliest, ready_at(ledger, request, wide.stop))
        if has_no_deadline(calls, request):  # its trip would slide to the end of any interval
            latest = pickup
    earliest, latest = min(earliest, pickup), max(latest, pickup)
    return Promise(request=request.id, stop=wide.stop, train=request.train, earliest=earliest, latest=latest)


def until(request: Request, time: int) -> Request:
    """With a window that ends no sooner than this."""
    return replace(request, window=(request.window[0], min(max(request.window[1], time), HORIZON)))
