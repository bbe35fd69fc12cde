"""An instance's rows by id, for the plain-Python code that checks and reports plans."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Instance, Request
from drt_engine._model.plan import Trip


class Connection(NamedTuple):
    """When a request's vehicle may reach the station."""

    earliest: int
    latest: int
    due: int | None  # None where no wait is counted


ANY_TIME = Connection(0, HORIZON, None)


class Drive(NamedTuple):
    """A trip as it would really run from its departure, whatever later times it states."""

    times: list[int]  # at each visit, then at the station
    metres: int
    gaps: list[tuple[str, str]]  # legs that cannot be driven: no road, or a place that does not exist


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
        self.requests = {row.id: row for row in instance.requests}
        self._places = instance.places
        self._connections = {} if self.rules.sync == "none" else self._connect_trains()

    def _connect_trains(self) -> dict[str, Connection]:
        lines: dict[tuple[str, str | None], set[int]] = defaultdict(set)
        for train in self.trains.values():
            lines[train.station, train.line].add(train.departure)
        headway = {
            (*line, later): later - sooner
            for line, departures in lines.items()
            for sooner, later in pairwise(sorted(departures))
        }
        connections = {}
        for train in self.trains.values():
            due = train.departure - self.stations[train.station].transfer_seconds
            longest_waits = [due, self.rules.max_wait_seconds]
            if self.rules.sync == "hard":
                longest_waits.append(headway.get((train.station, train.line, train.departure)))
            longest_wait = min(wait for wait in longest_waits if wait is not None)
            connections[train.id] = Connection(due - longest_wait, due, due)
        return connections

    def connection(self, request: Request) -> Connection:
        return ANY_TIME if request.train is None else self._connections.get(request.train, ANY_TIME)

    def place_name(self, place: str) -> str | None:
        row = self.stops.get(place) or self.stations.get(place) or self.depots.get(place)
        return None if row is None else row.name

    def boarding(self, requests: Sequence[str]) -> list[Request]:
        """The rows of those ids that exist."""
        return [self.requests[key] for key in requests if key in self.requests]

    def drive(self, trip: Trip) -> Drive:
        """Follow a trip along the roads. Past a leg that cannot be driven, it resumes at the stated time."""
        here, leaves = trip.origin, trip.departure
        times, metres, gaps = [], 0, []
        for place, stated in calls(trip):
            leg = self._leg(here, place)
            if leg is None:
                gaps.append((here, place))
                times.append(stated)
            else:
                times.append(leaves + leg[0])
                metres += leg[1]
            here, leaves = place, times[-1] + self._dwell(place)
        return Drive(times, metres, gaps)

    def _dwell(self, place: str) -> int:
        stop = self.stops.get(place)
        return self.rules.dwell_seconds if stop is None or stop.dwell_seconds is None else stop.dwell_seconds

    def _leg(self, origin: str, target: str) -> tuple[int, int] | None:
        if origin not in self._places or target not in self._places:
            return None
        seconds, metres = self.instance.matrices()
        cell = self._places[origin], self._places[target]
        return None if seconds[cell] < 0 else (int(seconds[cell]), int(metres[cell]))


def calls(trip: Trip) -> list[tuple[str, int]]:
    """Each place that a trip reaches, with the time that it states."""
    return [*((visit.stop, visit.time) for visit in trip.visits), (trip.station, trip.arrival)]


def duties(trips: Sequence[Trip]) -> dict[tuple[str, int], list[int]]:
    """Each vehicle's trips in running order, as positions in `trips`."""
    found: dict[tuple[str, int], list[int]] = {}
    for position, trip in enumerate(trips):
        found.setdefault((trip.vehicle, trip.number), []).append(position)
    for duty in found.values():
        # Trips that take no time can share a departure. Only the list tells their order, so ties keep it.
        duty.sort(key=lambda position: trips[position].departure)
    return found
