"""Bounds that hold for every trip on which a request uses a given stop."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.reach import FAR
from drt_engine._model.instance import Instance
from drt_engine._solver.rules import fits
from drt_engine._solver.screening.demand import Ints, Mask, Rides
from drt_engine._solver.screening.network import Network

_MOST_STEPS = 300_000_000
"""About a second of work. A fleet whose kinds would take more is judged as one kind with the best of each."""

# The work of judging one kind, in steps of the search for chains.
_STEPS_A_KIND = 30_000
_STEPS_A_RIDE = 30


class Start(NamedTuple):
    """Where a kind's trips may start, and where its day must end."""

    depots: tuple[int, ...]
    several_trips: bool
    end_depot: int = NONE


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
            end_depot = NONE if vehicle.end_depot is None else instance.places[vehicle.end_depot]
            start = Start(depots, vehicle.max_trips != 1, end_depot)
            yield row, start, Profile(vehicle.seats, *vehicle.shift)


def affordable(starts: int, profiles: int, places: int, rides: int) -> bool:
    return starts * places**2 + profiles * (_STEPS_A_KIND + _STEPS_A_RIDE * rides) <= _MOST_STEPS


def fleet_of(instance: Instance, rides: int) -> Fleet:
    """The kinds that can leave a depot, merged as far as is needed to judge that many rides quickly."""
    fleet: Fleet = {}
    for _, start, profile in kinds_of(instance):
        if start.depots:
            fleet.setdefault(start, set()).add(profile)
    places = len(instance.places)
    if not affordable(len(fleet) - 1, 0, places, rides):
        depots = tuple(sorted({depot for start in fleet for depot in start.depots}))
        fleet = {Start(depots, any(start.several_trips for start in fleet)): set().union(*fleet.values())}
    if not affordable(0, sum(map(len, fleet.values())), places, rides):
        for start, profiles in fleet.items():
            seats, begins, ends = zip(*profiles, strict=True)
            fleet[start] = {Profile(max(seats), min(begins), max(ends))}
    return fleet


class Approach(NamedTuple):
    """For each ride, the least that it takes to get to where it begins."""

    into_shift: Ints  # seconds since the shift began, earlier trips included
    seconds: Ints  # since the trip began
    metres: Ints


class Limits(NamedTuple):
    """For each ride, the best that one kind can do. Figures are FAR or more where it can do nothing."""

    on: Ints  # the time of getting on
    off: Ints
    done: Ints  # the end of the vehicle's day
    seconds: Ints
    metres: Ints
    in_time: Mask  # some trip might fit the window, the train and the shift
    in_limits: Mask  # some trip might be short enough
    possible: Mask  # some trip might be both

    @property
    def figures(self) -> tuple[Ints, ...]:
        return self[:5]

    def or_else(self, other: "Limits") -> "Limits":
        """The best of two kinds."""
        figures = map(np.minimum, self.figures, other.figures)
        return Limits._make((*figures, *map(np.logical_or, self[5:], other[5:])))


class Bounds:
    def __init__(self, network: Network, rides: Rides, ride: Ints, longest_ride: Ints) -> None:
        self.network, self.rides, self.ride, self.longest_ride = network, rides, ride, longest_ride
        self.max_seconds, self.max_metres = network.problem.max_trip_seconds, network.problem.max_trip_metres
        self.zeros = np.zeros_like(ride)
        limited = self.max_metres < FAR
        self.ride_metres = network.shortest_rides(rides, metres=True) if limited else self.zeros
        self.last_dwell: Ints = network.problem.dwell.array[rides.off].astype(np.int64)
        self._ways_back: dict[tuple[int, bool], Ints] = {}

    def approach(self, depots: tuple[int, ...], ends: Ints) -> Approach:
        """For vehicles from `depots`, whose earlier trips may end at the places `ends`."""
        network, origins = self.network, [*depots, *ends]
        shortest = partial(network.shortest, targets=self.rides.on, gates=network.gates)
        into_shift = shortest(depots, rests=ends[ends >= network.end_stop])
        seconds = shortest(origins) if len(ends) else into_shift
        metres = shortest(origins, metres=True) if self.max_metres < FAR else self.zeros
        return Approach(into_shift, seconds, metres)

    def _way_back(self, start: Start) -> Ints:
        """For each ride, the fewest seconds from getting off to the end of the vehicle's day."""
        if start.end_depot == NONE:
            return self.last_dwell
        key = start.end_depot, start.several_trips
        if key not in self._ways_back:
            self._ways_back[key] = self.network.way_back(*key, self.rides.off)
        return self._ways_back[key]

    def limits(self, approach: Approach, start: Start, profile: Profile) -> Limits:
        rides, back = self.rides, self._way_back(start)
        usable = fits(rides.seats, profile) & (approach.into_shift < FAR) & (self.ride < FAR) & (back < FAR)
        barred = np.where(usable, 0, FAR)
        on = np.maximum(rides.on_from, profile.shift_start + approach.into_shift) + barred
        off = np.maximum(rides.off_from, on + self.ride)
        done, besides_ride = off + back, approach.seconds + self.last_dwell
        seconds, metres = besides_ride + self.ride + barred, approach.metres + self.ride_metres + barred
        needed_ride = rides.off_from - rides.on_by
        in_time = (on <= rides.on_by) & (off <= rides.off_by) & (done <= profile.shift_end)
        in_time &= needed_ride <= self.longest_ride
        in_limits = (seconds <= self.max_seconds) & (metres <= self.max_metres)
        possible = in_time & in_limits & (besides_ride + needed_ride <= self.max_seconds)
        return Limits(on, off, done, seconds, metres, in_time, in_limits, possible)
