"""The rules that each trip must keep on its own. Unknown ids are reported elsewhere and skipped here."""

from collections import Counter
from collections.abc import Iterator

from drt_engine._base.clock import format_time
from drt_engine._base.quote import escape, quote
from drt_engine._check.verdict import Violation, ViolationType
from drt_engine._model.instance import Request
from drt_engine._model.lookup import Drive, Lookup, calls
from drt_engine._model.plan import Trip

Finding = tuple[ViolationType, str]


def trip_violation(finding: Finding, trip: Trip, position: int, request: str | None = None) -> Violation:
    """Name the trip both as an editor of the file and as a dispatcher would look for it."""
    where = (
        f"trips, row {position + 1} ({escape(trip.vehicle)} {trip.number} at {format_time(trip.departure)})"
    )
    return Violation(finding[0], f"{where}: {finding[1]}", position, request)


def check_trip(lookup: Lookup, trip: Trip, position: int) -> Iterator[Violation]:
    driven = lookup.drive(trip)
    for finding in (*_visits(trip), *_roads(lookup, trip, driven), *_limits(lookup, trip, driven)):
        yield trip_violation(finding, trip, position)
    for visit, pickup in zip(trip.visits, driven.times, strict=False):
        for request in lookup.boarding(visit.requests):
            for finding in (*_boarding(request, visit.stop, pickup), *_alighting(lookup, request, trip)):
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


def _roads(lookup: Lookup, trip: Trip, driven: Drive) -> Iterator[Finding]:
    places = lookup.instance.places
    for origin, target in driven.gaps:
        if origin in places and target in places:
            yield "no_road", f"no road leads from {quote(origin)} to {quote(target)}"
    for (place, stated), time in zip(calls(trip), driven.times, strict=True):
        if stated != time:
            yield (
                "wrong_time",
                f"it reaches {quote(place)} at {format_time(time)}, not at {format_time(stated)}",
            )


def _limits(lookup: Lookup, trip: Trip, driven: Drive) -> Iterator[Finding]:
    vehicle = lookup.vehicles.get(trip.vehicle)
    seats = sum(request.seats for visit in trip.visits for request in lookup.boarding(visit.requests))
    if vehicle is not None and seats > vehicle.seats:
        yield "seats", f"its riders take {seats} seats, but the vehicle has {vehicle.seats}"
    rules, seconds, metres = lookup.rules, trip.arrival - trip.departure, driven.metres
    if rules.max_trip_seconds is not None and seconds > rules.max_trip_seconds:
        yield "trip_duration", f"it takes {seconds} s, but max_trip_seconds is {rules.max_trip_seconds}"
    if rules.max_trip_metres is not None and metres > rules.max_trip_metres:
        yield "trip_distance", f"it runs {metres} m, but max_trip_metres is {rules.max_trip_metres}"
    # With a leg missing, the true length is unknown and might well be enough.
    if rules.min_trip_metres is not None and metres < rules.min_trip_metres and not driven.gaps:
        yield "trip_distance", f"it runs {metres} m, but min_trip_metres is {rules.min_trip_metres}"


def _boarding(request: Request, stop: str, pickup: int) -> Iterator[Finding]:
    if stop not in request.stops:
        yield "wrong_stop", f"{quote(request.id)} boards at {quote(stop)}, which is not one of its stops"
    opens, closes = request.window
    if not opens <= pickup <= closes:
        window = f"{format_time(opens)} to {format_time(closes)}"
        yield "window", f"{quote(request.id)} boards at {format_time(pickup)}, outside its window of {window}"


def _alighting(lookup: Lookup, request: Request, trip: Trip) -> Iterator[Finding]:
    earliest, latest, _ = lookup.connection(request)
    if request.station != trip.station:
        yield (
            "wrong_station",
            f"{quote(request.id)} is bound for {quote(request.station)}, not {quote(trip.station)}",
        )
    elif not earliest <= trip.arrival <= latest:
        arrives = f"{quote(request.id)} arrives at {format_time(trip.arrival)}"
        if trip.arrival > latest:
            yield (
                "missed_train",
                f"{arrives}, but train {quote(request.train)} needs it by {format_time(latest)}",
            )
        else:
            limit = f"{format_time(earliest)} is the earliest allowed for train {quote(request.train)}"
            yield "early_arrival", f"{arrives}, but {limit}"
