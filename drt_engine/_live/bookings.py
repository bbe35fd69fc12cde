"""Offering, booking, changing and cancelling, on validated input."""

from msgspec.structs import replace

from drt_engine._base.clock import format_time
from drt_engine._check.trip import check_trip
from drt_engine._live import log, refusals
from drt_engine._live.answers import Answer, Promise
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Seat
from drt_engine._live.planning import places
from drt_engine._live.planning.schedule import Option
from drt_engine._live.planning.terms import draft, narrowed, ready_at, until, wished
from drt_engine._live.trouble.deviations import take_off
from drt_engine._live.trouble.notices import refusal
from drt_engine._live.trouble.repair import Repair, forget
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.plan import Unserved

_NO_SHOW = "a request with this id is a no-show; use a new id"
_OTHER_TERMS = "a request with this id is booked on other terms; change or cancel it"
_NEEDED = "the others on its trip would lose their places; cancel it and book again to change it all the same"


def offer(day: ServiceDay, request: Request) -> Answer:
    if request.id in day.ledger.promises:
        return _repeated(day, request)
    if option := places.find(day, wished(day.ledger, day.trains.calls, request)):
        return places.accepted(request, _promise(day, option), places.seat_of(option))
    return refusals.refused(day, request, refusals.explain(day, request))


def book(day: ServiceDay, request: Request) -> Answer:
    ledger = day.ledger
    if request.id in ledger.promises:
        return _repeated(day, request)
    option = places.find(day, wished(ledger, day.trains.calls, request))
    if option is None:
        why = refusals.explain(day, request)
        if request.id in ledger.promises:  # by another thread, meanwhile
            return _repeated(day, request)
        if why.reason in ("no_room", "not_alone"):
            option = places.squeeze(day, wished(ledger, day.trains.calls, request))
        if option is None:
            return refusals.refused(day, request, why)
    places.take(day, option, _promise(day, option))
    day.newest = request.id
    return _booked(day, request.id)


def change(day: ServiceDay, request: Request) -> Answer:
    """It is tried in place, and taken back unless everybody has a place at the end."""
    ledger, key = day.ledger, request.id
    if key not in ledger.promises or key in ledger.cancelled:
        return book(day, request)
    seat, mark = day.seat(key), day.mark()
    bus = seat.bus if seat else None
    if _same_ride(request, ledger.requests[key]):
        ledger.requests[key] = request
        day.schedule.load([bus] if bus else [])
        return _booked(day, key)
    if seat and seat.pickup < ledger.clock:
        return _refusal(request, "timing", f"it was picked up at {format_time(seat.pickup, short=True)}")
    told = _kept_promise(day, request, seat)
    if told and seat:
        ledger.requests[key], ledger.promises[key] = request, told
        if _still_runs(day, seat, key):
            ledger.requests[key] = request if goes_home(request) else until(request, told.latest)
            return _booked(day, key)
        day.take_back(mark, bus)
    lost = _lift(day, key)
    ledger.displaced.drop(key)
    told = _kept_promise(day, request, None) if told else None
    if not (told and places.keep(day, request, told)):
        wish = wished(ledger, day.trains.calls, request)
        if (option := places.find(day, wish) or places.squeeze(day, wish)) is None:
            day.take_back(mark, bus)
            return refusals.refused(day, request, refusals.explain(day, request))
        places.take(day, option, _promise(day, option))
    if not all(places.keep(day, ledger.requests[other], ledger.promises[other]) for other in lost):
        day.take_back(mark, bus)
        return _refusal(request, "no_room", _NEEDED)
    day.newest = key
    return _booked(day, key)


def cancel(repair: Repair, key: str) -> None:
    day = repair.day
    repair.news.append(log.cancelled(key))
    if key in day.schedule.rows:
        repair.rerun(day.schedule.bus_of[key], "cancellation", without=[key])
    day.ledger.cancelled[key] = True
    day.ledger.displaced.drop(key)
    if key not in day.schedule.bus_of:
        forget(day.ledger, key)


def _still_runs(day: ServiceDay, seat: Seat, key: str) -> bool:
    """Whether a rider's trip keeps every rule with the changed request; if departed, at its old times."""
    if key in day.schedule.rows:
        return not day.rerun(seat.bus)
    return not any(check_trip(day.underway.lookup, day.ledger.duties[seat.bus][seat.order], 0))


def _lift(day: ServiceDay, key: str) -> list[str]:
    """Take a rider off its trip. Returns any others who lose their place with it."""
    if key in day.schedule.rows:
        return day.rerun(day.schedule.bus_of[key], [key])
    if key in day.schedule.bus_of:
        take_off(day, key)
    return []


def _same_ride(one: Request, other: Request) -> bool:
    """Whether they differ only in what no plan depends on."""
    labels = {name: getattr(other, name) for name in ("name", "extra", "booked_at", "x", "y", "lat", "lon")}
    return replace(one, **labels) == other


def _kept_promise(day: ServiceDay, request: Request, seat: Seat | None) -> Promise | None:
    """The part of a rider's promise that suits its changed request, or that a late bus forces on it."""
    ledger, key = day.ledger, request.id
    old, told = ledger.requests[key], ledger.told(key)
    same_way = (old.direction, old.train, old.station) == (request.direction, request.train, request.station)
    if not same_way or told.stop not in request.stops or key in ledger.displaced:
        return None
    if goes_home(request):
        return told
    (opens, closes), departed = request.window, seat is not None and key not in day.schedule.rows
    if request.stops[told.stop] > old.stops[told.stop]:
        opens = ready_at(ledger, request, told.stop)
    if seat and departed:
        if seat.pickup < opens:
            return None
        closes = max(closes, seat.pickup)
    earliest, latest = max(told.earliest, opens), min(told.latest, closes)
    return replace(told, earliest=earliest, latest=latest) if earliest <= latest else None


def _promise(day: ServiceDay, option: Option) -> Promise:
    seat, terms = places.seat_of(option), option.terms
    return narrowed(day.ledger, day.trains.calls, terms.request, draft(terms, seat.stop), seat.pickup)


def _repeated(day: ServiceDay, request: Request) -> Answer:
    """For an id that has a promise: that, and the plan for it as it stands, if the terms agree."""
    if request.id in day.ledger.cancelled:
        return _refusal(request, "duplicate", _NO_SHOW)
    if not _same_ride(request, day.ledger.requests[request.id]):
        return _refusal(request, "duplicate", _OTHER_TERMS)
    return _booked(day, request.id)


def _booked(day: ServiceDay, key: str) -> Answer:
    seat = None if key in day.ledger.displaced else day.seat(key)
    return places.accepted(day.ledger.requests[key], day.ledger.told(key), seat)


def _refusal(request: Request, reason: str, detail: str) -> Answer:
    return refusal(request, Unserved(request.id, reason, detail))
