"""What both models read off an instance. Places, requests and kinds of vehicle are row numbers."""

from collections.abc import Mapping
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import Instance, goes_home, longest_ride
from drt_engine._model.lookup import Lookup


class Party(NamedTuple):
    """A request. `earliest` and `latest` bound its arrival at the station, or its boarding there."""

    persons: int
    seats: int
    opens: int
    closes: int
    station: int
    earliest: int
    latest: int
    due: int | None
    walks: dict[int, float]  # the cost of walking to each candidate stop
    riding: float  # the cost of a second aboard
    waiting: float  # the cost of a second before `due`, or on the way home after it
    home: bool
    spaces: Mapping[str, int]
    boarding_seconds: int
    longest_ride: int | None


class Leg(NamedTuple):
    seconds: int  # with the dwell at its start
    metres: int


class Route(NamedTuple):
    """A trip without its times."""

    origin: int
    boardings: tuple[tuple[int, int], ...]  # (stop, request) for each who gets on or off, in the order driven


class Duty(NamedTuple):
    kind: int
    routes: tuple[Route, ...]
    runs_before: tuple[int, ...] = ()  # for each break: how many of the trips and the return precede it


class ModelData:
    """The instance in numbers, with absent limits filled in."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.lookup = Lookup(instance)
        rules, weights, places = instance.rules, instance.weights, instance.places
        self.longest = HORIZON if rules.max_trip_seconds is None else min(rules.max_trip_seconds, HORIZON)
        self.per_second, self.per_metre = weights.drive / 60, weights.km / 1000
        self.parties = [self._party(row) for row in range(len(instance.requests))]
        self.persons = sum(party.persons for party in self.parties)
        self.kinds = {row: kind for row, kind in enumerate(instance.vehicles) if kind.count}
        self.depots = {
            row: sorted({places[key] for key in (self.lookup.depots if kind.depots is None else kind.depots)})
            for row, kind in self.kinds.items()
        }
        self.end_depots = {
            row: places[kind.end_depot] for row, kind in self.kinds.items() if kind.end_depot is not None
        }
        self.dwell = {places[stop.id]: self.lookup.dwell(stop.id) for stop in instance.stops}

    def _party(self, row: int) -> Party:
        request, weights, places = self.instance.requests[row], self.instance.weights, self.instance.places
        earliest, latest, due = self.lookup.connection(request)
        waits = 0 if due is None else 1 if self.instance.rules.wait_per_request else request.persons
        walking = weights.walk * request.persons / 60
        return Party(
            persons=request.persons,
            seats=request.seats,
            opens=request.window[0],
            closes=request.window[1],
            station=places[request.station],
            earliest=earliest,
            latest=min(latest, HORIZON),
            due=due,
            walks={places[stop]: walking * seconds for stop, seconds in request.stops.items()},
            riding=weights.ride * request.persons / 60,
            waiting=weights.wait * waits / 60,
            home=goes_home(request),
            spaces=request.spaces,
            boarding_seconds=request.boarding_seconds,
            longest_ride=longest_ride(self.instance.rules, request),
        )

    def road(self, origin: int, target: int) -> Leg | None:
        """The drive alone, or None if there is no road."""
        if origin == target:
            return Leg(0, 0)
        seconds, metres = (int(matrix[origin, target]) for matrix in self.instance.matrices())
        return None if seconds < 0 else Leg(seconds, metres)

    def leg(self, origin: int, target: int, *, visited: bool = True) -> Leg | None:
        """None if there is no road, or if this leg alone is longer than a trip may be.

        A stop that is only the trip's origin is not `visited`, and has no dwell.
        """
        if (road := self.road(origin, target)) is None:
            return None
        leg = Leg(road.seconds + visited * self.dwell.get(origin, 0), road.metres)
        farthest = self.instance.rules.max_trip_metres
        too_long = leg.seconds > self.longest or (farthest is not None and leg.metres > farthest)
        return None if too_long else leg
