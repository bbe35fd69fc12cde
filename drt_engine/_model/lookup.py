"""An instance's rows by id, for the plain-Python code that checks and reports plans."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Instance, Request, goes_home, time_of
from drt_engine._model.plan import Trip, Visit


class Connection(NamedTuple):
    """When a request's vehicle may reach the station or, on the way home, take it on there."""

    earliest: int
    latest: int
    due: int | None  # what the wait is counted to, or on the way home from; None where none is counted


ANY_TIME = Connection(0, HORIZON, None)


class Leg(NamedTuple):
    seconds: int
    metres: int


class Drive(NamedTuple):
    """A trip as it would really run from its departure, holding for its stated times as far as it may."""

    times: list[int]  # at each visit, then at its end
    metres: int
    gaps: list[tuple[str, str]]  # legs that cannot be driven: no road, or a place that does not exist
    holds: list[int]  # seconds that it stands before each visit
    boarding: int | None  # the time of its boarding, if it has one


class Lookup:
    """Built in time linear in the instance. The kernels use none of it, so it can vouch for them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.rules = instance.rules
        self.depots = {row.id: row for row in instance.depots}
        self.stops = {row.id: row for row in instance.stops}
        self.stations = {row.id: row for row in instance.stations}
        self.trains = {row.id: row for row in instance.trains}
        self.vehicles = {row.id: row for row in instance.vehicles}
        self.requests: Mapping[str, Request] = {row.id: row for row in instance.requests}
        self._places = instance.places
        self._headways = {False: self._find_headways(home=False), True: self._find_headways(home=True)}
        self._connections: dict[tuple[str, bool, int], Connection] = {}

    def _find_headways(self, *, home: bool) -> dict[tuple[str, str | None, int], int]:
        """By station, line and time: the seconds since the last departure, or until the next arrival."""
        lines: dict[tuple[str, str | None], set[int]] = defaultdict(set)
        for train in self.trains.values():
            if (time := time_of(train, home)) is not None:
                lines[train.station, train.line].add(time)
        return {
            (*line, sooner if home else later): later - sooner
            for line, times in lines.items()
            for sooner, later in pairwise(sorted(times))
        }

    def connection(self, request: Request) -> Connection:
        if request.train is None or self.rules.sync == "none":
            return ANY_TIME
        key = request.train, goes_home(request), request.boarding_seconds
        if key not in self._connections:
            self._connections[key] = self._connect(*key)
        return self._connections[key]

    def _connect(self, train_id: str, home: bool, boarding_seconds: int) -> Connection:
        train = self.trains[train_id]
        time = time_of(train, home)
        if time is None:
            return ANY_TIME
        transfer = self.stations[train.station].transfer_seconds + boarding_seconds
        due = time + transfer if home else time - transfer - self.rules.buffer_seconds
        longest_waits = [HORIZON - due if home else due, self.rules.max_wait_seconds]
        if self.rules.sync == "hard":
            longest_waits.append(self._headways[home].get((train.station, train.line, time)))
        longest_wait = min(wait for wait in longest_waits if wait is not None)
        return Connection(*((due, due + longest_wait) if home else (due - longest_wait, due)), due)

    def headway(self, request: Request) -> int | None:
        """Seconds since the departure before its train's or, on the way home, until the next arrival."""
        if request.train is None:
            return None
        train, home = self.trains[request.train], goes_home(request)
        time = time_of(train, home)
        return None if time is None else self._headways[home].get((train.station, train.line, time))

    def wait(self, request: Request, trip: Trip) -> int | None:
        """Seconds that it waits at the station, for its train or for `trip`; None where none is counted."""
        due, call = self.connection(request).due, station_time(request, trip)
        if due is None or call is None:
            return None
        return call - due if goes_home(request) else due - call

    def place_name(self, place: str) -> str | None:
        row = self.stops.get(place) or self.stations.get(place) or self.depots.get(place)
        return None if row is None else row.name

    def boarding(self, requests: Sequence[str]) -> list[Request]:
        """The rows of those ids that exist."""
        return [self.requests[key] for key in requests if key in self.requests]

    def drive(self, trip: Trip) -> Drive:
        """Follow a trip along the roads. Past a leg that cannot be driven, it resumes at the stated time."""
        here, leaves = trip.origin, trip.departure
        times, holds, metres, gaps = [], [], 0, []
        first_visit = int(trip.boarding is not None)
        visits = range(first_visit, first_visit + len(trip.visits))
        for order, (place, stated) in enumerate(calls(trip)):
            leg, hold = self.leg(here, place), 0
            if leg is None:
                gaps.append((here, place))
                times.append(stated)
            else:
                if order and order in visits:  # before its first call, a bus just leaves later
                    hold = min(max(stated - leaves - leg.seconds, 0), self.rules.max_hold_seconds)
                times.append(leaves + leg.seconds + hold)
                metres += leg.metres
            here, leaves = place, times[-1]
            if order in visits:
                holds.append(hold)
                leaves += self.visit_dwell(trip.visits[order - first_visit])
        return Drive(
            [*times[visits.start : visits.stop], leaves],
            metres,
            gaps,
            holds,
            times[0] if first_visit else None,
        )

    def dwell(self, place: str) -> int:
        """Seconds that any visit to this stop takes, before its parties' boarding times."""
        stop = self.stops.get(place)
        return self.rules.dwell_seconds if stop is None or stop.dwell_seconds is None else stop.dwell_seconds

    def visit_dwell(self, visit: Visit) -> int:
        return self.dwell(visit.stop) + sum(party.boarding_seconds for party in self.boarding(visit.requests))

    def leg(self, origin: str, target: str) -> Leg | None:
        """None if there is no road, or no such place."""
        if origin not in self._places or target not in self._places:
            return None
        if origin == target:
            return Leg(0, 0)
        seconds, metres = self.instance.matrices()
        cell = self._places[origin], self._places[target]
        return None if seconds[cell] < 0 else Leg(int(seconds[cell]), int(metres[cell]))


def calls(trip: Trip) -> list[tuple[str, int]]:
    """Each place that a trip reaches, with the time that it states: its boarding, visits and arrival."""
    boarding = [] if trip.boarding is None else [(trip.boarding.station, trip.boarding.time)]
    arrival = [] if trip.station is None else [(trip.station, trip.arrival)]
    return [*boarding, *((visit.stop, visit.time) for visit in trip.visits), *arrival]


def end_of(trip: Trip) -> str:
    """Where the vehicle is when the trip is over: its station, or else its last stop."""
    if trip.station is not None:
        return trip.station
    return trip.visits[-1].stop if trip.visits else trip.origin


def station_time(request: Request, trip: Trip) -> int | None:
    """When a rider of `trip` gets on or off at the station; None if a faulty trip lacks its boarding."""
    if not goes_home(request):
        return trip.arrival
    return None if trip.boarding is None else trip.boarding.time


def ride_seconds(request: Request, trip: Trip, visit_time: int) -> int:
    call = station_time(request, trip)
    if call is None:
        return 0
    return visit_time - call if goes_home(request) else call - visit_time


def duties(trips: Sequence[Trip]) -> dict[tuple[str, int], list[int]]:
    """Each vehicle's trips in running order, as positions in `trips`."""
    found: dict[tuple[str, int], list[int]] = {}
    for position, trip in enumerate(trips):
        found.setdefault((trip.vehicle, trip.number), []).append(position)
    for duty in found.values():
        # Trips that take no time can share a departure. Only the list tells their order, so ties keep it.
        duty.sort(key=lambda position: trips[position].departure)
    return found
