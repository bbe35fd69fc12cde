"""Chains of roads: whether they exist, and how short and how long they can be."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.core.reach import FAR, Waypoint, shorten_chains
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import Instance
from drt_engine._solver.screening.demand import Boardings, Ints, Mask, grouped

_BLOCK = 256
"""Rows of the matrix copied at a time while following roads."""

_MOST_STOPS = 500
"""Past this many stops for one station, bounding its longest trip is slow and the bound too loose to use."""

Places = Sequence[int] | Ints


class Network:
    """A chain may pass any stop. It may take other roads than the direct one, which need not be shortest."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.problem = problem
        self.driving = instance.matrices()[0]  # `problem.seconds` takes a very long road for a missing one
        self.size = len(self.driving)
        self.first_stop = len(instance.depots)
        self.end_stop = self.first_stop + len(instance.stops)

    def leads_to_station(self, boardings: Boardings) -> Mask:
        leads: Mask = self.driving[boardings.stop, boardings.station] >= 0
        indirect = np.flatnonzero(~leads)
        for station, positions in grouped(boardings.station[indirect]):
            at = indirect[positions]
            leads[at] = self._spread(self.driving.T, [station], past_stations=False)[boardings.stop[at]]
        return leads

    def reached_from(self, depots: Places, past_stations: bool) -> Mask:
        """For each stop's place, whether a chain leads there, maybe over several trips."""
        return self._spread(self.driving, depots, past_stations)

    def _spread(self, roads: NDArray[np.int32], sources: Places, past_stations: bool) -> Mask:
        reached = np.zeros(self.size, np.bool_)
        unseen = np.arange(self.first_stop, self.size if past_stations else self.end_stop)
        frontier = np.asarray(sources, np.int64)
        while len(frontier) and len(unseen):
            block, frontier = frontier[:_BLOCK], frontier[_BLOCK:]
            is_stop = (self.first_stop <= block) & (block < self.end_stop)
            legs = (roads[np.ix_(block, unseen)] >= 0) & (is_stop[:, None] | (unseen < self.end_stop))
            found = legs.any(axis=0)
            reached[unseen[found]] = True
            frontier, unseen = np.concatenate((frontier, unseen[found])), unseen[~found]
        return reached

    def shortest_rides(self, boardings: Boardings, *, metres: bool = False) -> Ints:
        """From each stop to its request's station, in seconds with the dwells or in metres; else FAR."""
        rides = np.empty(len(boardings.stop), np.int64)
        for station, at in grouped(boardings.station):
            rides[at] = self.shortest([station], boardings.stop[at], metres=metres, backwards=True)
        return rides

    def shortest(
        self,
        sources: Places,
        stops: Ints,
        *,
        metres: bool = False,
        backwards: bool = False,
        rests: Places = (),
    ) -> Ints:
        """From the nearest source to each stop, else FAR. Chains may lay over at the stations `rests`."""
        problem = self.problem
        table: Array[Waypoint] = Array(Waypoint, self.size)
        places, starts = table.array, np.asarray(sources, np.int64)
        places["length"] = places["onward_length"][self.end_stop :] = FAR
        places["onward_length"][np.asarray(rests, np.int64)] = problem.layover
        places["length"][starts] = places["onward_length"][starts] = 0
        places["wanted"][stops] = True
        seconds = problem.seconds_to if backwards else problem.seconds
        lengths, wanted = problem.metres if metres else seconds, int(np.count_nonzero(places["wanted"]))
        shorten_chains(table, seconds, lengths, metres and backwards, self.first_stop, self.end_stop, wanted)
        shortest: Ints = places["length"][stops]
        return shortest

    def longest_trips(self, rows: Ints, stations: Places, *, metres: bool = False) -> Ints:
        """By station, a bound on trips of the requests `rows`: a ride's seconds or a whole trip's metres.

        FAR for stations other than `stations`.
        """
        problem, longest = self.problem, np.full(self.size, FAR)
        requests, seconds = problem.requests.array, problem.seconds.array
        lengths = problem.metres.array if metres else seconds
        most_seats = problem.kinds.array["seats"].max(initial=0)
        origins = np.r_[: self.first_stop, self.end_stop : self.size]

        def longest_legs(starts: Ints, ends: Ints) -> Ints:
            legs = np.ix_(starts, ends)
            return np.asarray(np.where(seconds[legs] < NO_ROAD, lengths[legs], 0).max(axis=1), np.int64)

        rows = rows[np.isin(requests["station"][rows], stations)]
        for station, at in grouped(requests["station"][rows]):
            stops = np.unique(Boardings(problem, rows[at]).stop)
            if len(stops) <= _MOST_STOPS:
                # Somebody boards at each visit, so the seats limit the visits.
                visits = np.count_nonzero(np.cumsum(np.sort(requests["seats"][rows[at]])) <= most_seats)
                legs = np.sort(longest_legs(stops, np.append(stops, station)))[::-1]
                longest[station] = legs[:visits].sum() + (longest_legs(origins, stops).max() if metres else 0)
        return longest
