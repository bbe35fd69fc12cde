"""What a plan has told its riders, and the terms on which an edited instance can still carry them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._formats.plan.parser import StatedPlan
from drt_engine._model.instance import Instance, Request, goes_home
from drt_engine._model.plan import Plan, Told, Trip, Visit
from drt_engine._model.told import lead_of, ride_times, told_of
from drt_engine._solver.arrays import connection_of, connections

Bus = tuple[str, int]
"""One vehicle: its kind's id, and its number."""


class Seat(NamedTuple):
    trip: Trip
    visit: Visit

    @property
    def bus(self) -> Bus:
        return self.trip.vehicle, self.trip.number


def seats_of(trips: Iterable[Trip]) -> Iterator[tuple[str, Seat]]:
    return ((key, Seat(trip, visit)) for trip in trips for visit in trip.visits for key in visit.requests)


class Terms(NamedTuple):
    """A request, perhaps with fewer stops and a narrower window, and the calls at its station that suit."""

    request: Request
    earliest: int
    latest: int

    def allow(self, seat: Seat) -> bool:
        (opens, closes), (trip, visit) = self.request.window, seat
        if not goes_home(self.request):
            station, call = trip.station, trip.arrival
        elif trip.boarding is not None:
            station, call = trip.boarding.station, trip.boarding.time
        else:
            return False
        places = visit.stop in self.request.stops and station == self.request.station
        return places and opens <= visit.time <= closes and self.earliest <= call <= self.latest


class Promises:
    """A promise is a stop, and a bus that comes from the minute told until a margin after it.

    That counts from what was first told, and the bus never comes before the minute of a later export either.
    The ride ends at most the margin later than told, unless it only has to catch a train.
    """

    def __init__(self, instance: Instance, old: Plan | StatedPlan, margin: int) -> None:
        self.requests = {request.id: request for request in instance.requests}
        self.calls, self.margin = connections(instance), margin
        self.seats = dict(seats_of(reversed(old.trips)))  # in the old plan, also of those who have cancelled
        booked = [key for key in self.requests if key in self.seats]
        self._last = {key: told_of(self.requests[key], *self.seats[key]) for key in booked}
        self.told = self._last | {told.request: told for told in old.told if told.request in self._last}
        self.kept: dict[str, Terms] = {}  # of those whose booking still allows it
        self.void: dict[str, str] = {}  # the others, with the cause
        for key in booked:
            terms = self._around(key, self.told[key], margin)
            if cause := self._obstacle(terms):
                self.void[key] = cause
            else:
                self.kept[key] = terms

    def wished(self, key: str) -> Terms:
        return Terms(self.requests[key], *connection_of(self.requests[key], self.calls))

    def same_stop(self, key: str) -> Terms:
        """As wished, but at the stop told, if it can still be used."""
        terms, stop = self.wished(key), self.seats[key].visit.stop
        if (walk := terms.request.stops.get(stop)) is None:
            return terms
        return terms._replace(request=replace(terms.request, stops={stop: walk}))

    def same_minute(self, key: str) -> Terms:
        return self._around(key, self._last[key], 0)

    def same_second(self, key: str) -> Terms:
        pickup, arrival = ride_times(self.requests[key], *self.seats[key])
        return self._between(key, pickup, pickup, arrival)

    def keeps(self, key: str, seat: Seat) -> bool:
        return key in self.kept and self.kept[key].allow(seat)

    def keeps_stop(self, key: str, seat: Seat) -> bool:
        return key in self.told and seat.visit.stop == self.seats[key].visit.stop

    def held(self, key: str, seat: Seat) -> Terms:
        """What a seated rider does not give up for another."""
        if self.keeps(key, seat):
            return self.kept[key]
        return self.same_stop(key) if self.keeps_stop(key, seat) else self.wished(key)

    def _around(self, key: str, first: Told, margin: int) -> Terms:
        request, last = self.requests[key], self._last[key]
        lead, (pickup, _) = lead_of(request), ride_times(request, *self.seats[key])
        earliest = max(first.pickup, last.pickup) + lead if pickup >= lead else pickup
        latest = max(first.pickup + margin, last.pickup + 59) + lead
        return self._between(key, earliest, latest, max(first.arrival + margin, last.arrival))

    def _between(self, key: str, earliest: int, latest: int, arrival: int) -> Terms:
        request, first_call, last_call = self.same_stop(key)
        opens, closes = request.window
        if goes_home(request):
            request = replace(request, window=(opens, min(closes, arrival)))
            return Terms(request, max(first_call, earliest), min(last_call, latest))
        request = replace(request, window=(max(opens, earliest), min(closes, latest)))
        by = HORIZON if (request.train, False) in self.calls else arrival
        return Terms(request, first_call, min(last_call, by))

    def _obstacle(self, terms: Terms) -> str | None:
        request, (trip, visit) = terms.request, self.seats[terms.request.id]
        home, (opens, closes) = goes_home(request), request.window
        if visit.stop not in request.stops:
            return "the stop told is no longer one of its stops"
        if request.station != ((trip.boarding and trip.boarding.station) if home else trip.station):
            return "its station or its direction has changed"
        if opens > closes:
            return "the time told is outside its window"
        # A detour could keep the pickup of a rider who now takes a much later train, but nobody wants that.
        misses = terms.earliest > min(terms.latest, HORIZON if home else trip.arrival + self.margin)
        if misses or (not home and opens > terms.latest):
            return "the time told no longer suits its train"
        return None
