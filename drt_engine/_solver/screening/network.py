"""Chains of roads: whether they exist, and how short and how long they can be."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.core.reach import FAR, Waypoint, shorten_chains
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import Instance
from drt_engine._solver.screening.demand import Ints, Mask, Rides, grouped, services, trip_ends
from drt_engine._solver.screening.needs import Needs

_BLOCK = 256
"""Rows of the matrix copied at a time while following roads."""

_MOST_STOPS = 500
"""Past this many stops for one station, bounding its longest trip is slow and the bound too loose to use."""

Places = Sequence[int] | Ints


class _Riders(NamedTuple):
    """Some requests of one direction."""

    parties: int  # the most that fit one vehicle
    boarding: int  # the most seconds that so many take to get on or off
    stops: Ints
    stations: Ints


class Network:
    """A chain may pass any stop. It may take other roads than the direct one, which need not be shortest."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.problem, self.needs = problem, Needs.of(instance, problem)
        self.driving = instance.matrices()[0]  # `problem.seconds` takes a very long road for a missing one
        self.size = len(self.driving)
        self.first_stop = len(instance.depots)
        self.end_stop = self.first_stop + len(instance.stops)
        self.stations = np.arange(self.end_stop, self.size)
        requests = problem.requests.array
        # Where riders board, a bus may come empty and drive on without a layover.
        self.gates: Ints = np.unique(requests["station"][requests["home"]]).astype(np.int64)

    def connects(self, rides: Rides) -> Mask:
        """Whether a chain leads from where each ride begins to where it ends."""
        leads: Mask = self.driving[rides.on, rides.off] >= 0
        indirect = np.flatnonzero(~leads)
        for service, positions in grouped(rides.service[indirect]):
            (station, home), at = divmod(service, 2), indirect[positions]
            leads[at] = self._spread(self.driving if home else self.driving.T, [station])[rides.stop[at]]
        return leads

    def reached_from(self, depots: Places, past_stations: bool) -> Mask:
        """For each stop's and gate's place, whether a chain leads there, maybe over several trips."""
        return self._spread(self.driving, depots, self.stations if past_stations else self.gates, self.gates)

    def leads_back(self, depot: int, several_trips: bool) -> Mask:
        """For each stop's and station's place, whether a chain leads on from there to the depot."""
        leads = self._spread(self.driving.T, [depot], self.stations, self.stations)
        if not several_trips:
            leads[self.stations] = self.driving[self.stations, depot] >= 0
        return leads

    def way_back(self, depot: int, several_trips: bool, places: Ints) -> Ints:
        """The fewest seconds from a call at each place to the depot, else FAR."""
        chains = self.shortest([depot], places, backwards=True, gates=self.stations)
        if several_trips:
            return chains
        direct = self.problem.seconds.array[places, depot].astype(np.int64)
        return np.where(places < self.end_stop, chains, np.where(direct < NO_ROAD, direct, FAR))

    def _spread(
        self, roads: NDArray[np.int32], sources: Places, stations: Places = (), gates: Places = ()
    ) -> Mask:
        """Chains pass stops and `stations`. Of those, only `gates` may follow a place that is no stop."""
        reached, open_to_all = np.zeros(self.size, np.bool_), np.arange(self.size) < self.end_stop
        open_to_all[np.asarray(gates, np.int64)] = True
        unseen = np.r_[self.first_stop : self.end_stop, np.asarray(stations, np.int64)]
        frontier = np.asarray(sources, np.int64)
        while len(frontier) and len(unseen):
            block, frontier = frontier[:_BLOCK], frontier[_BLOCK:]
            is_stop = (self.first_stop <= block) & (block < self.end_stop)
            legs = (roads[np.ix_(block, unseen)] >= 0) & (is_stop[:, None] | open_to_all[unseen])
            found = legs.any(axis=0)
            reached[unseen[found]] = True
            frontier, unseen = np.concatenate((frontier, unseen[found])), unseen[~found]
        return reached

    def shortest_rides(self, rides: Rides, *, metres: bool = False) -> Ints:
        """Between each stop and its request's station, in seconds with the dwells or in metres; else FAR.

        A party's boarding time is part of its ride to the station, but not of its ride home.
        """
        lengths = np.empty(len(rides.stop), np.int64)
        for service, at in grouped(rides.service):
            station, home = divmod(service, 2)
            lengths[at] = self.shortest([station], rides.stop[at], metres=metres, backwards=not home)
        return lengths if metres else lengths + self.needs.boarding[rides.request] * ~rides.home

    def shortest(
        self,
        sources: Places,
        targets: Ints,
        *,
        metres: bool = False,
        backwards: bool = False,
        rests: Places = (),
        gates: Places = (),
    ) -> Ints:
        """From leaving the nearest source to each target, else FAR.

        Chains may lay over at the stations `rests`, and pass the stations `gates` freely.
        """
        problem = self.problem
        table: Array[Waypoint] = Array(Waypoint, self.size)
        places, starts = table.array, np.asarray(sources, np.int64)
        places["length"] = places["onward_length"][self.end_stop :] = FAR
        places["onward_length"][np.asarray(rests, np.int64)] = problem.layover
        places["gate"][np.asarray(gates, np.int64)] = True
        places["onward_length"][places["gate"]] = places["length"][starts] = 0
        # A trip that starts at a stop has no dwell there.
        places["onward_length"][starts] = 0 if metres else -problem.dwell.array[starts]
        places["wanted"][targets] = True
        seconds = problem.seconds_to if backwards else problem.seconds
        lengths, wanted = problem.metres if metres else seconds, int(np.count_nonzero(places["wanted"]))
        shorten_chains(table, seconds, lengths, metres and backwards, self.first_stop, self.end_stop, wanted)
        shortest: Ints = np.maximum(places["length"][targets], 0)
        return shortest

    def longest_trips(self, rows: Ints, wanted: Ints, *, metres: bool = False) -> Ints:
        """By service, a bound on trips of the requests `rows`: a ride's seconds or a whole trip's metres.

        FAR for services other than those `wanted`.
        """
        problem, longest = self.problem, np.full(2 * self.size, FAR)
        requests, seconds = problem.requests.array[rows], problem.seconds.array
        lengths = problem.metres.array if metres else seconds
        most_seats = problem.kinds.array["seats"].max(initial=0)
        origins = np.r_[: self.first_stop, self.stations, trip_ends(problem, rows[requests["home"]])]

        def legs(starts: Ints, ends: Ints) -> Ints:
            pairs = np.ix_(starts, ends)
            return np.asarray(np.where(seconds[pairs] < NO_ROAD, lengths[pairs], 0), np.int64)

        def riders(at: Ints) -> _Riders:
            parties = np.count_nonzero(np.cumsum(np.sort(requests["seats"][at])) <= most_seats)
            stops, stations = Rides(problem, rows[at]).stop, requests["station"][at]
            boarding = int(np.sort(self.needs.boarding[rows[at]])[::-1][:parties].sum())
            return _Riders(int(parties), boarding, np.unique(stops), np.unique(stations).astype(np.int64))

        @cache
        def oncoming(home: int) -> _Riders:
            """A trip may also carry those who travel the other way, whichever their station."""
            return riders(np.flatnonzero(requests["home"] != home))

        service_of = services(requests)
        asked = np.flatnonzero(np.isin(service_of, wanted))
        for service, at in grouped(service_of[asked]):
            home = service % 2
            own, others = riders(asked[at]), oncoming(home)
            stops = np.union1d(own.stops, others.stops)
            if len(stops) > _MOST_STOPS:
                continue
            # Somebody gets on or off at each visit, and those of one direction are all aboard at once.
            visits, calls = min(own.parties + others.parties, len(stops)), np.append(stops, own.stations)
            # Each visit has one leg on the side of the station.
            inner = legs(calls, stops).max(axis=0) if home else legs(stops, calls).max(axis=1)
            if not metres:
                extra = problem.max_hold * (visits if home else visits - 1) + own.boarding + others.boarding
            elif home:
                extra = legs(origins, own.stations).max() + legs(stops, others.stations).max(initial=0)
            else:
                extra = legs(origins, stops).max() + legs(origins, others.stations).max(initial=0)
            longest[service] = np.sort(inner)[::-1][:visits].sum() + extra
        return longest
