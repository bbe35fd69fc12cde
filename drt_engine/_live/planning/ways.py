"""The visits at which a newcomer might join a departed trip, each with a cost that leaves out the holds."""

from collections.abc import Iterator
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._live import tuning
from drt_engine._live.ledger import Bus
from drt_engine._live.planning.schedule import Schedule
from drt_engine._live.planning.terms import Terms
from drt_engine._model.instance import goes_home
from drt_engine._model.lookup import Leg, Lookup, calls, end_of
from drt_engine._model.plan import Trip
from drt_engine._solver.arrays import connection_of, wait_weight


class Way(NamedTuple):
    """The trip's visit at `position` if the newcomer `joins` that, and else a new one just before."""

    position: int
    joins: bool
    stop: str
    time: int


class Ways:
    """For one newcomer, who has a place elsewhere that costs `bound`."""

    def __init__(self, schedule: Schedule, lookup: Lookup, terms: Terms, bound: float) -> None:
        self._schedule, self._ledger, self._lookup = schedule, schedule.ledger, lookup
        self._terms, self._request, self._bound, self._prices = terms, terms.request, bound, schedule.roads
        self._second = self._prices.drive + schedule.time_price
        self._wait = self._prices.wait * wait_weight(schedule.instance, terms.request, schedule.calls)

    def cheapest(self, trips: list[tuple[int, Trip]]) -> list[tuple[float, Bus, int, Way]]:
        """Each with its cost, its bus and its trip's order."""
        found = []
        for order, trip in trips:
            for way, detour in self._on(trip) if self._suits(trip) else ():
                if (cost := self._cost(trip, way, detour)) is not None:
                    found.append((cost, (trip.vehicle, trip.number), order, way))
        return sorted(found)[: tuning.WAYS_TRIED]

    def _suits(self, trip: Trip) -> bool:
        """A quick test of its station and its time there."""
        terms, station = self._terms, self._request.station
        if goes_home(self._request):
            if trip.boarding is None or trip.boarding.station != station:
                return False
            return max(terms.earliest, self._ledger.clock) <= trip.boarding.time <= terms.latest
        if trip.station not in (None, station):
            return False
        in_time = terms.earliest - tuning.LONGEST_EXTENSION <= trip.arrival <= terms.latest
        # Until the train is due, either the bus drives or the rider waits.
        least = min(self._second, self._wait) * (terms.latest - trip.arrival)
        return in_time and least <= self._bound

    def _on(self, trip: Trip) -> Iterator[tuple[Way, Leg]]:
        """With the detour. A bus turns off only from a call that it has not left."""
        lookup, terms, now, boarding = (
            self._lookup,
            self._terms,
            self._ledger.clock,
            self._request.boarding_seconds,
        )
        stations = calls(trip)[0] if trip.boarding else None, calls(trip)[-1] if trip.station else None
        before = [
            stations[0],
            *((visit.stop, visit.time + lookup.visit_dwell(visit)) for visit in trip.visits),
        ]
        after = [*((visit.stop, visit.time) for visit in trip.visits), stations[1]]
        visited, longest = (
            {visit.stop: position for position, visit in enumerate(trip.visits)},
            self._slack(trip),
        )
        for stop, opens in terms.opens.items():
            if stop in visited:
                if max(opens, now) <= (time := trip.visits[visited[stop]].time) <= terms.closes:
                    yield Way(visited[stop], True, stop, time), Leg(boarding, 0)
                continue
            for position, (source, target) in enumerate(zip(before, after, strict=True)):
                if not source or source[1] < now or (inward := lookup.leg(source[0], stop)) is None:
                    continue
                reached, (place, due) = source[1] + inward.seconds, target or (stop, trip.arrival)
                time, onward = max(reached, opens), lookup.leg(stop, place)
                if onward is None or time > min(terms.closes, reached + lookup.rules.max_hold_seconds):
                    continue
                detour = max(time + lookup.dwell(stop) + boarding + onward.seconds - due, 0)
                if detour <= longest and self._second * detour <= self._bound:
                    saved = direct.metres if target and (direct := lookup.leg(source[0], place)) else 0
                    yield Way(position, False, stop, time), Leg(detour, inward.metres + onward.metres - saved)

    def _slack(self, trip: Trip) -> int:
        """A bound on a detour, from its riders' trains. Holds that lie ahead may make up for some."""
        riders = (self._ledger.requests[key] for key in self._ledger.riders(trip))
        dues = (connection_of(one, self._schedule.calls)[1] for one in riders if not goes_home(one))
        holds = self._lookup.rules.max_hold_seconds * len(trip.visits)
        return max(min(dues, default=HORIZON) - trip.arrival, 0) + holds

    def _cost(self, trip: Trip, way: Way, detour: Leg) -> float | None:
        """None if it is dearer than the bound, or cannot be."""
        request, terms, prices, (longer, metres) = self._request, self._terms, self._prices, detour
        if trip.boarding and goes_home(request):
            ride, wait = way.time - trip.boarding.time, trip.boarding.time - terms.earliest
        else:
            if trip.station is None:
                last = way.stop if way.position == len(trip.visits) else end_of(trip)
                if (onward := self._lookup.leg(last, request.station)) is None:
                    return None
                longer, metres = longer + onward.seconds, metres + onward.metres
            ride, wait = trip.arrival + longer - way.time, terms.latest - trip.arrival - longer
            if not -prices.max_hold * len(trip.visits) <= wait <= terms.latest - terms.earliest:
                return None
        cost = request.persons * (prices.walk * request.stops[way.stop] + prices.ride * ride)
        cost += self._wait * max(wait, 0) + self._second * longer + prices.metre * metres
        if cost <= self._bound and detour.seconds:
            cost += prices.ride * detour.seconds * self._aboard(trip, way.position + way.joins)
        return cost if cost <= self._bound else None

    def _aboard(self, trip: Trip, position: int) -> int:
        """The persons on the way to a visit."""
        parties = ((place, self._lookup.boarding(visit.requests)) for place, visit in enumerate(trip.visits))
        return sum(
            one.persons for place, own in parties for one in own if goes_home(one) == (place >= position)
        )
