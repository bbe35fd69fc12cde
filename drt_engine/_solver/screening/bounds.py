"""Bounds that hold for every trip on which a request boards at a given stop."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drt_engine._kernels.core.reach import FAR
from drt_engine._model.instance import Instance
from drt_engine._solver.rules import fits
from drt_engine._solver.screening.demand import Boardings, Ints, Mask
from drt_engine._solver.screening.network import Network

_MOST_STEPS = 300_000_000
"""About a second of work. A fleet whose kinds would take more is judged as one kind with the best of each."""

# The work of judging one kind, in steps of the search for chains.
_STEPS_A_KIND = 30_000
_STEPS_A_BOARDING = 30


class Start(NamedTuple):
    """Where a kind's trips may start."""

    depots: tuple[int, ...]
    several_trips: bool


class Profile(NamedTuple):
    """The rest of what decides whom a kind can carry."""

    seats: int
    shift_start: int
    shift_end: int


Fleet = dict[Start, set[Profile]]


def kinds_of(instance: Instance) -> Iterator[tuple[int, Start, Profile]]:
    """Each kind of which there is a vehicle, with its row."""
    everywhere = tuple(range(len(instance.depots)))
    for row, vehicle in enumerate(instance.vehicles):
        if vehicle.count:
            ids = vehicle.depots
            depots = everywhere if ids is None else tuple(sorted(instance.places[depot] for depot in ids))
            yield row, Start(depots, vehicle.max_trips != 1), Profile(vehicle.seats, *vehicle.shift)


def affordable(starts: int, profiles: int, places: int, boardings: int) -> bool:
    return starts * places**2 + profiles * (_STEPS_A_KIND + _STEPS_A_BOARDING * boardings) <= _MOST_STEPS


def fleet_of(instance: Instance, boardings: int) -> Fleet:
    """The kinds that can leave a depot, merged as far as is needed to judge that many boardings quickly."""
    fleet: Fleet = {}
    for _, start, profile in kinds_of(instance):
        if start.depots:
            fleet.setdefault(start, set()).add(profile)
    places = len(instance.places)
    if not affordable(len(fleet) - 1, 0, places, boardings):
        depots = tuple(sorted({depot for start in fleet for depot in start.depots}))
        fleet = {Start(depots, any(start.several_trips for start in fleet)): set().union(*fleet.values())}
    if not affordable(0, sum(map(len, fleet.values())), places, boardings):
        for start, profiles in fleet.items():
            seats, begins, ends = zip(*profiles, strict=True)
            fleet[start] = {Profile(max(seats), min(begins), max(ends))}
    return fleet


class Approach(NamedTuple):
    """For each boarding, the least that it takes to get to its stop."""

    into_shift: Ints  # seconds since the shift began, earlier trips included
    seconds: Ints  # since the trip began
    metres: Ints


class Limits(NamedTuple):
    """For each boarding, the best that one kind can do. Figures are FAR or more where it can do nothing."""

    pickup: Ints
    arrival: Ints
    seconds: Ints
    metres: Ints
    in_time: Mask  # some trip might fit the window, the train and the shift
    in_limits: Mask  # some trip might be short enough
    possible: Mask  # some trip might be both

    def or_else(self, other: "Limits") -> "Limits":
        """The best of two kinds."""
        figures = map(np.minimum, self[:4], other[:4])
        return Limits._make((*figures, *map(np.logical_or, self[4:], other[4:])))


class Bounds:
    def __init__(self, network: Network, boardings: Boardings, ride: Ints, longest_ride: Ints) -> None:
        self.network, self.boardings, self.ride, self.longest_ride = network, boardings, ride, longest_ride
        self.max_seconds, self.max_metres = network.problem.max_trip_seconds, network.problem.max_trip_metres
        self.zeros = np.zeros_like(ride)
        limited = self.max_metres < FAR
        self.ride_metres = network.shortest_rides(boardings, metres=True) if limited else self.zeros

    def approach(self, depots: tuple[int, ...], stations: Ints) -> Approach:
        """For vehicles from `depots`, whose earlier trips may end at `stations`."""
        shortest, stops, origins = self.network.shortest, self.boardings.stop, [*depots, *stations]
        into_shift = shortest(depots, stops, rests=stations)
        seconds = shortest(origins, stops) if len(stations) else into_shift
        metres = shortest(origins, stops, metres=True) if self.max_metres < FAR else self.zeros
        return Approach(into_shift, seconds, metres)

    def limits(self, approach: Approach, profile: Profile) -> Limits:
        boardings = self.boardings
        usable = fits(boardings.seats, profile) & (approach.into_shift < FAR) & (self.ride < FAR)
        barred = np.where(usable, 0, FAR)
        pickup = np.maximum(boardings.opens, profile.shift_start + approach.into_shift) + barred
        arrival = np.maximum(boardings.earliest, pickup + self.ride)
        seconds, metres = approach.seconds + self.ride + barred, approach.metres + self.ride_metres + barred
        needed_ride = boardings.earliest - boardings.closes
        in_time = (pickup <= boardings.closes) & (arrival <= np.minimum(boardings.latest, profile.shift_end))
        in_time &= needed_ride <= self.longest_ride
        in_limits = (seconds <= self.max_seconds) & (metres <= self.max_metres)
        possible = in_time & in_limits & (approach.seconds + needed_ride <= self.max_seconds)
        return Limits(pickup, arrival, seconds, metres, in_time, in_limits, possible)
