"""Finding a place for one rider, and giving it."""

from collections.abc import Iterator
from math import inf

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.problem import NO_ROAD
from drt_engine._live import tuning
from drt_engine._live.answers import Answer, Promise
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Seat, order_of, seat_in
from drt_engine._live.planning import searches
from drt_engine._live.planning.part import Part
from drt_engine._live.planning.schedule import Option
from drt_engine._live.planning.terms import Terms, has_no_deadline, promised
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.trips import riders_of


def find(day: ServiceDay, wish: Terms) -> Option | None:
    """The best plain insertion, on a coming trip or on one that is on the road. It changes nothing."""
    if not wish.opens or not day.trains.runs(wish.request.train):
        return None
    for terms in _horizons(day, wish):
        found = day.schedule.best(terms)
        if option := day.underway.best(terms, found.cost if found else inf) or found:
            return option
    return None


def _horizons(day: ServiceDay, terms: Terms) -> Iterator[Terms]:
    """Any trip of the day would suit a request with no deadline. So it is given one, as soon as works."""
    if terms.closes == terms.latest == HORIZON and has_no_deadline(day.trains.calls, terms.request):
        first_bus = int(day.schedule.problem.kinds.array["shift_start"].min())
        earliest, wait = max(min(terms.opens.values()), first_bus), tuning.FIRST_HORIZON
        while earliest + wait < HORIZON:
            yield replace(terms, closes=earliest + wait)
            wait *= 2
    yield terms


def keep(day: ServiceDay, request: Request, promise: Promise) -> bool:
    """Seat a rider as promised, by plain insertion. A longer wait than the rules allow is the last resort."""
    within, excused = (promised(day.trains, request, promise, excused=excused) for excused in (False, True))
    if option := find(day, within) or (excused != within and find(day, excused)):
        take(day, option, promise)
    return bool(option)


def squeeze(day: ServiceDay, wish: Terms) -> Option | None:
    """A place that others make by moving within their promises, if a short search finds one."""
    limit = day.limit((1 - tuning.SETTLING) * tuning.ROOM_SECONDS, tuning.ROOM_ITERATIONS)
    terms = _promising(day, wish)
    if not terms.opens or not day.trains.runs(wish.request.train):
        return None
    part = Part(day.schedule, [terms], tuning.ROOM_RIDERS, [terms])
    if not part.has_vehicles or (solution := searches.make_room(part, day.rng(), limit)) is None:
        return None
    limit = day.limit(tuning.SETTLING * tuning.ROOM_SECONDS, int(tuning.SETTLING * tuning.ROOM_ITERATIONS))
    duties = part.duties(
        searches.lower_cost(part, solution, day.rng(), limit) or solution, day.underway.lookup
    )
    carrying = (bus for bus, duty in duties.items() if wish.request.id in riders_of(duty))
    return next((Option(wish, bus, duties) for bus in carrying), None)


def _promising(day: ServiceDay, terms: Terms) -> Terms:
    """With only the stops that are worth a search, whose one window opens when all can be reached."""
    if goes_home(terms.request):
        return terms
    places, seconds = day.instance.places, day.roads.seconds.array
    rides = {
        stop: seconds.item(places[stop], places[terms.request.station]) % NO_ROAD for stop in terms.opens
    }
    return replace(
        terms, opens={stop: at for stop, at in terms.opens.items() if at + rides[stop] <= terms.latest}
    )


def seat_of(option: Option) -> Seat:
    request, duty = option.terms.request, option.duties[option.bus]
    return seat_in(duty[order := order_of(duty, request.id)], order, request)


def take(day: ServiceDay, option: Option, promise: Promise) -> None:
    ledger, request = day.ledger, option.terms.request
    ledger.requests[request.id], ledger.promises[request.id] = request, promise
    for table in (ledger.unserved, ledger.cancelled, ledger.missing):
        table.drop(request.id)
    day.set_duties(option.duties)


def accepted(request: Request, promise: Promise, seat: Seat | None) -> Answer:
    """There is no `seat` only while a repair is looking for one."""
    return Answer(
        request=request.id,
        accepted=True,
        train=promise.train,
        stop=promise.stop,
        walk_seconds=request.stops[promise.stop],
        earliest=promise.earliest,
        latest=promise.latest,
        pickup=seat.pickup if seat else None,
        vehicle=seat.bus[0] if seat else None,
        number=seat.bus[1] if seat else None,
        arrival=seat.arrival if seat else None,
    )
