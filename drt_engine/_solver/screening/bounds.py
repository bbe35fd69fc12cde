"""Bounds that hold for every trip on which a request uses a given stop."""

from collections.abc import Iterator
from functools import partial
from typing import Final, NamedTuple

import numpy as np

from drt_engine._kernels.core.problem import NONE
from drt_engine._kernels.core.reach import FAR
from drt_engine._model.instance import Break, Instance, space_names
from drt_engine._solver.screening.demand import Ints, Mask, Rides
from drt_engine._solver.screening.needs import Room, room_of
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

    room: Room
    shift_start: int
    shift_end: int
    breaks: tuple[Break, ...]

    @property
    def passes(self) -> int:
        """How often judging it goes over the rides."""
        return 1 + len(self.breaks)


Fleet = dict[Start, set[Profile]]


def kinds_of(instance: Instance) -> Iterator[tuple[int, Start, Profile]]:
    """Each kind of which there is a vehicle, with its row."""
    everywhere, names = tuple(range(len(instance.depots))), space_names(instance)
    for row, vehicle in enumerate(instance.vehicles):
        if vehicle.count:
            ids = vehicle.depots
            depots = everywhere if ids is None else tuple(sorted(instance.places[depot] for depot in ids))
            end_depot = NONE if vehicle.end_depot is None else instance.places[vehicle.end_depot]
            start = Start(depots, vehicle.max_trips != 1, end_depot)
            breaks = tuple(rest for rest in vehicle.breaks if rest.seconds)
            yield row, start, Profile(room_of(vehicle, names), *vehicle.shift, breaks)


def affordable(starts: int, passes: int, places: int, rides: int) -> bool:
    return starts * places**2 + passes * (_STEPS_A_KIND + _STEPS_A_RIDE * rides) <= _MOST_STEPS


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
    if not affordable(0, sum(kind.passes for kinds in fleet.values() for kind in kinds), places, rides):
        for start, profiles in fleet.items():
            rooms, begins, ends, _ = zip(*profiles, strict=True)
            fleet[start] = {Profile(tuple(map(max, zip(*rooms, strict=True))), min(begins), max(ends), ())}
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
    ride: Ints
    in_the_way: Ints  # the break that spoils a ride which is `in_time`, as a position in `Bounds.breaks`
    in_time: Mask  # some trip might fit the window, the train and the shift
    rested: Mask  # and leave time for the breaks
    in_limits: Mask  # some trip, and the ride on it, might be short enough
    possible: Mask  # some trip might be all of these

    @staticmethod
    def of_no_vehicle(rides: int) -> "Limits":
        far, never = np.full(rides, FAR), np.zeros(rides, np.bool_)
        return Limits._make(far if k < _FIGURES else never for k in range(len(Limits._fields)))

    @property
    def figures(self) -> tuple[Ints, ...]:
        return self[:_FIGURES]

    def or_else(self, other: "Limits") -> "Limits":
        """The best of two kinds."""
        figures = map(np.minimum, self.figures, other.figures)
        return Limits._make((*figures, *map(np.logical_or, self[_FIGURES:], other[_FIGURES:])))


_FIGURES: Final = 7


class Bounds:
    def __init__(self, network: Network, rides: Rides, ride: Ints, longest_ride: Ints) -> None:
        self.network, self.rides, self.ride, self.longest_ride = network, rides, ride, longest_ride
        self.max_seconds, self.max_metres = network.problem.max_trip_seconds, network.problem.max_trip_metres
        self.zeros = np.zeros_like(ride)
        limited = self.max_metres < FAR
        self.ride_metres = network.shortest_rides(rides, metres=True) if limited else self.zeros
        self.needs = network.needs.at(rides.request)
        self.alighting: Ints = self.needs.boarding * rides.home  # at the station it takes the bus no time
        self.last_dwell: Ints = network.problem.dwell.array[rides.off] + self.alighting
        self.breaks: dict[Break, int] = {}  # numbered as they are met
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
            self._ways_back[key] = self.network.way_back(*key, self.rides.off) + self.alighting
        return self._ways_back[key]

    def limits(self, approach: Approach, start: Start, profile: Profile) -> Limits:
        rides, back = self.rides, self._way_back(start)
        usable = self.needs.fit(profile.room) & (approach.into_shift < FAR) & (self.ride < FAR) & (back < FAR)
        barred = np.where(usable, 0, FAR)
        on = np.maximum(rides.on_from, profile.shift_start + approach.into_shift) + barred
        off = np.maximum(rides.off_from, on + self.ride)
        done, besides_ride = off + back, approach.seconds + self.last_dwell
        seconds, metres = besides_ride + self.ride + barred, approach.metres + self.ride_metres + barred
        needed_ride = rides.off_from - rides.on_by

        def fits_the_times(on: Ints, off: Ints) -> Mask:
            return (on <= rides.on_by) & (off <= rides.off_by) & (off + back <= profile.shift_end)

        in_time = fits_the_times(on, off) & (needed_ride <= self.longest_ride)
        later_on, later_off, in_the_way = self._around(profile.breaks, approach, on, off)
        rested = in_time & fits_the_times(later_on, later_off)
        in_the_way = np.where(in_time & ~rested, in_the_way, FAR)
        ride = np.maximum(self.ride, needed_ride) + barred
        in_limits = (seconds <= self.max_seconds) & (metres <= self.max_metres)
        in_limits &= ride <= self.needs.max_ride
        possible = rested & in_limits & (besides_ride + needed_ride <= self.max_seconds)
        return Limits(on, off, done, seconds, metres, ride, in_the_way, in_time, rested, in_limits, possible)

    def _around(
        self, breaks: tuple[Break, ...], approach: Approach, on: Ints, off: Ints
    ) -> tuple[Ints, Ints, Ints]:
        """The times of getting on and off once the breaks have put them off, and the first that did so.

        A break that cannot follow the trip must be over before the trip begins.
        """
        first = np.full_like(on, FAR)
        for rest in breaks:
            (opens, closes), number = rest.window, self.breaks.setdefault(rest, len(self.breaks))
            after = opens + rest.seconds + approach.seconds
            put_off = (off + self.last_dwell + rest.seconds > closes) & (after > on)
            on = np.where(put_off, after, on)
            off = np.maximum(off, on + self.ride)
            first[put_off & (first == FAR)] = number
        return on, off, first
