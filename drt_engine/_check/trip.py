"""The rules that each trip must keep on its own. Unknown ids are reported elsewhere and skipped here."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from drt_engine._base.clock import format_time
from drt_engine._base.quote import escape, quote
from drt_engine._check.verdict import Violation, ViolationType
from drt_engine._model.instance import Request, goes_home, longest_ride
from drt_engine._model.lookup import Drive, Lookup, end_of, ride_seconds
from drt_engine._model.plan import Boarding, Trip

Finding = tuple[ViolationType, str]


def trip_violation(finding: Finding, trip: Trip, position: int, request: str | None = None) -> Violation:
    """Name the trip both as an editor of the file and as a dispatcher would look for it."""
    where = (
        f"trips, row {position + 1} ({escape(trip.vehicle)} {trip.number} at {format_time(trip.departure)})"
    )
    return Violation(finding[0], f"{where}: {finding[1]}", position, request)


def check_trip(lookup: Lookup, trip: Trip, position: int) -> Iterator[Violation]:
    driven = lookup.drive(trip)
    riders = [lookup.boarding(visit.requests) for visit in trip.visits]
    for finding in (
        *_visits(trip),
        *_station_calls(trip, riders),
        *_roads(lookup, trip, driven),
        *_load(lookup, trip, riders),
        *_limits(lookup, trip, driven),
    ):
        yield trip_violation(finding, trip, position)
    for visit, time, requests in zip(trip.visits, driven.times, riders, strict=False):
        for request in requests:
            if goes_home(request):
                at_station = _from_train(lookup, request, trip.boarding)
            else:
                at_station = _to_train(lookup, request, trip)
            ride = _ride(lookup, request, ride_seconds(request, trip, time))
            for finding in (*_at_stop(request, visit.stop, time), *at_station, *ride):
                yield trip_violation(finding, trip, position, request.id)


def _visits(trip: Trip) -> Iterator[Finding]:
    if not trip.visits:
        yield "empty_trip", "it visits no stop"
    for stop, times in Counter(visit.stop for visit in trip.visits).items():
        if times > 1:
            yield "repeated_stop", f"it visits {quote(stop)} {times} times; a trip may visit a stop once"
    for visit in trip.visits:
        if not visit.requests:
            yield "empty_visit", f"nobody boards at {quote(visit.stop)}"


def _station_calls(trip: Trip, riders: Sequence[Sequence[Request]]) -> Iterator[Finding]:
    homeward = {goes_home(request) for requests in riders for request in requests}
    if trip.boarding is not None and homeward == {False}:
        yield "empty_call", f"it has a boarding at {quote(trip.boarding.station)}, but no rider from a train"
    if trip.station is not None and homeward == {True}:
        yield "empty_call", f"it runs on to {quote(trip.station)}, but has no rider for a station"


def _roads(lookup: Lookup, trip: Trip, driven: Drive) -> Iterator[Finding]:
    places = lookup.instance.places
    for origin, target in driven.gaps:
        if origin in places and target in places:
            yield "no_road", f"no road leads from {quote(origin)} to {quote(target)}"
    if trip.boarding is not None and driven.boarding is not None:
        yield from _on_time(f"reaches {quote(trip.boarding.station)}", driven.boarding, trip.boarding.time)
    longest = lookup.rules.max_hold_seconds
    for visit, time, hold in zip(trip.visits, driven.times, driven.holds, strict=False):
        if visit.time > time and hold == longest > 0:
            held = f"{hold + visit.time - time} s before {quote(visit.stop)}"
            yield "long_hold", f"it holds {held}, but max_hold_seconds is {longest}"
        else:
            yield from _on_time(f"reaches {quote(visit.stop)}", time, visit.time)
    ends = "is done at" if trip.station is None else "reaches"
    yield from _on_time(f"{ends} {quote(end_of(trip))}", driven.times[-1], trip.arrival)


def _on_time(event: str, time: int, stated: int) -> Iterator[Finding]:
    if stated != time:
        yield "wrong_time", f"it {event} at {format_time(time)}, not at {format_time(stated)}"


def _load(lookup: Lookup, trip: Trip, riders: Sequence[Sequence[Request]]) -> Iterator[Finding]:
    vehicle = lookup.vehicles.get(trip.vehicle)
    if vehicle is None:
        return
    if (most := _most_aboard(riders, lambda request: request.seats)) > vehicle.seats:
        yield "seats", f"its riders take {most} seats, but the vehicle has {vehicle.seats}"
    for name in sorted({name for requests in riders for request in requests for name in request.spaces}):
        most, room = _most_aboard(riders, partial(_space, name)), vehicle.spaces.get(name, 0)
        if most > room:
            needed = f"{most} {quote(name)} space{'s' * (most != 1)}"
            yield "spaces", f"its riders take {needed}, but the vehicle has {room or 'none'}"


def _space(name: str, request: Request) -> int:
    return request.spaces.get(name, 0)


def _most_aboard(riders: Sequence[Sequence[Request]], need: Callable[[Request], int]) -> int:
    """The highest load, of those after the boarding and after each visit."""
    most = taken = sum(need(request) for requests in riders for request in requests if goes_home(request))
    for requests in riders:
        taken += sum(-need(request) if goes_home(request) else need(request) for request in requests)
        most = max(most, taken)
    return most


def _limits(lookup: Lookup, trip: Trip, driven: Drive) -> Iterator[Finding]:
    rules, seconds, metres = lookup.rules, trip.arrival - trip.departure, driven.metres
    if rules.max_trip_seconds is not None and seconds > rules.max_trip_seconds:
        yield "trip_duration", f"it takes {seconds} s, but max_trip_seconds is {rules.max_trip_seconds}"
    if rules.max_trip_metres is not None and metres > rules.max_trip_metres:
        yield "trip_distance", f"it runs {metres} m, but max_trip_metres is {rules.max_trip_metres}"
    # With a leg missing, the true length is unknown and might well be enough.
    if rules.min_trip_metres is not None and metres < rules.min_trip_metres and not driven.gaps:
        yield "trip_distance", f"it runs {metres} m, but min_trip_metres is {rules.min_trip_metres}"


def _at_stop(request: Request, stop: str, time: int) -> Iterator[Finding]:
    verb = "gets off" if goes_home(request) else "boards"
    if stop not in request.stops:
        yield "wrong_stop", f"{quote(request.id)} {verb} at {quote(stop)}, which is not one of its stops"
    opens, closes = request.window
    if not opens <= time <= closes:
        window = f"{format_time(opens)} to {format_time(closes)}"
        yield "window", f"{quote(request.id)} {verb} at {format_time(time)}, outside its window of {window}"


def _ride(lookup: Lookup, request: Request, seconds: int) -> Iterator[Finding]:
    longest = longest_ride(lookup.rules, request)
    if longest is not None and seconds > longest:
        limit = "max_ride_seconds" if request.max_ride_seconds is None else "its max_ride_seconds"
        yield "long_ride", f"{quote(request.id)} rides {seconds} s, but {limit} is {longest}"


def _from_train(lookup: Lookup, request: Request, boarding: Boarding | None) -> Iterator[Finding]:
    earliest, latest, _ = lookup.connection(request)
    if boarding is None or boarding.station != request.station:
        instead = "but the trip has no boarding" if boarding is None else f"not {quote(boarding.station)}"
        yield "wrong_station", f"{quote(request.id)} comes from {quote(request.station)}, {instead}"
    elif request.train is not None and not earliest <= boarding.time <= latest:
        boards = f"{quote(request.id)} boards at {format_time(boarding.time)}"
        train = f"train {quote(request.train)}"
        if boarding.time < earliest:
            there = f"from {train} until {format_time(earliest)}{_slow(request, 'on')}"
            yield "early_boarding", f"{boards}, but is not there {there}"
        else:
            yield "late_boarding", f"{boards}, but {format_time(latest)} is the latest allowed for {train}"


def _to_train(lookup: Lookup, request: Request, trip: Trip) -> Iterator[Finding]:
    earliest, latest, due = lookup.connection(request)
    if request.station != trip.station:
        instead = "but the trip ends at a stop" if trip.station is None else f"not {quote(trip.station)}"
        yield "wrong_station", f"{quote(request.id)} is bound for {quote(request.station)}, {instead}"
    elif not earliest <= trip.arrival <= latest:
        arrives = f"{quote(request.id)} arrives at {format_time(trip.arrival)}"
        train, buffer = f"train {quote(request.train)}", 0 if due is None else lookup.rules.buffer_seconds
        if trip.arrival > latest + buffer:
            needed = f"{train} needs it by {format_time(latest + buffer)}"
            yield "missed_train", f"{arrives}, but {needed}{_slow(request, 'off')}"
        elif trip.arrival > latest:
            spare = f"{latest + buffer - trip.arrival} s to spare"
            yield (
                "missed_buffer",
                f"{arrives} and catches {train} with {spare}, but buffer_seconds is {buffer}",
            )
        else:
            yield (
                "early_arrival",
                f"{arrives}, but {format_time(earliest)} is the earliest allowed for {train}",
            )


def _slow(request: Request, way: str) -> str:
    """Why a party's time at the station differs from that of the others on its train."""
    seconds = request.boarding_seconds
    return f", as it takes {seconds} s to get {way}" if seconds else ""
