"""Trips on the road. A rider can join one at a visit that lies ahead, or at a new stop between two."""

from collections import ChainMap
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._check.trip import check_trip
from drt_engine._live import tuning
from drt_engine._live.ledger import Bus, Duty, seat_in
from drt_engine._live.schedule import Option, Schedule
from drt_engine._live.terms import Terms
from drt_engine._live.view import can_end
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.lookup import ANY_TIME, Connection, Lookup, calls, end_of
from drt_engine._model.plan import Trip, Visit
from drt_engine._solver.arrays import connection_of, wait_weight
from drt_engine._solver.rules import riders_cost


class WithoutTrains(Lookup):
    """For the rules of a trip other than meeting the trains, which its riders' promises decide."""

    def connection(self, request: Request) -> Connection:
        return ANY_TIME


class Way(NamedTuple):
    """A visit for a newcomer: the trip's visit `position` if it `joins` that, and else one just before."""

    bus: Bus
    order: int
    position: int
    joins: bool
    stop: str
    time: int


class Underway:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._ledger, self._instance = schedule, schedule.ledger, schedule.instance
        self.lookup = WithoutTrains(self._instance)
        self._newcomer: dict[str, Request] = {}
        self.lookup.requests = ChainMap(self._newcomer, self._ledger.requests)

    def best(self, terms: Terms, bound: float) -> Option | None:
        """The cheapest way to join a departed trip, if it costs no more than `bound`."""
        ways = [way for bus, order in self._trips(terms) for way in self._ways(terms, bus, order)]
        self._newcomer[terms.request.id] = terms.request
        try:
            for cost, way in sorted(ways, key=itemgetter(0))[: tuning.WAYS_TRIED]:
                if cost <= bound and (duty := self._duty(terms, way)):
                    return Option(terms, way.bus, {way.bus: duty}, cost)
            return None
        finally:
            self._newcomer.clear()

    def _trips(self, terms: Terms) -> Iterator[tuple[Bus, int]]:
        """Those at its station and time. A bus that is late or withdrawn takes nobody new."""
        ledger, request = self._ledger, terms.request
        for bus in self._schedule.under_way():
            trip, order = (past := ledger.split(bus)[0])[-1], len(past) - 1
            deviation = ledger.deviations.get((*bus, order))
            if bus in ledger.withdrawn or (deviation and deviation.times):
                continue
            if goes_home(request):
                station, time = calls(trip)[0]
                suits = (
                    station == request.station and max(terms.earliest, ledger.clock) <= time <= terms.latest
                )
            else:
                suits = trip.station in (None, request.station)
                suits &= terms.earliest - tuning.LONGEST_EXTENSION <= trip.arrival <= terms.latest
            if suits:
                yield bus, order

    def _ways(self, terms: Terms, bus: Bus, order: int) -> Iterator[tuple[float, Way]]:
        """With a cost that leaves out the holds. A bus turns off only from a call that it has not left."""
        lookup, request, now = self.lookup, terms.request, self._ledger.clock
        trip = self._ledger.duties[bus][order]
        leaving = [(visit.stop, visit.time + lookup.visit_dwell(visit)) for visit in trip.visits]
        before = [calls(trip)[0] if trip.boarding else None, *leaving]
        after = [
            *((visit.stop, visit.time) for visit in trip.visits),
            calls(trip)[-1] if trip.station else None,
        ]
        visited = {visit.stop: position for position, visit in enumerate(trip.visits)}
        longest = self._longest_detour(trip)
        for stop, opens in terms.opens.items():
            if stop in visited:
                time = trip.visits[visited[stop]].time
                if max(opens, now) <= time <= terms.closes:
                    way = Way(bus, order, visited[stop], True, stop, time)
                    yield from self._priced(terms, trip, way, request.boarding_seconds, 0)
                continue
            for position, (source, target) in enumerate(zip(before, after, strict=True)):
                if not source or source[1] < now or (inward := lookup.leg(source[0], stop)) is None:
                    continue
                time = max(source[1] + inward.seconds, opens)
                if time > min(terms.closes, source[1] + inward.seconds + lookup.rules.max_hold_seconds):
                    continue
                done, metres = time + lookup.dwell(stop) + request.boarding_seconds, inward.metres
                detour = done - trip.arrival
                if target:
                    onward, direct = lookup.leg(stop, target[0]), lookup.leg(source[0], target[0])
                    if onward is None or direct is None:
                        continue
                    detour, metres = done + onward.seconds - target[1], metres + onward.metres - direct.metres
                if detour <= longest:
                    way = Way(bus, order, position, False, stop, time)
                    yield from self._priced(terms, trip, way, max(detour, 0), metres)

    def _longest_detour(self, trip: Trip) -> int:
        """A bound, from its riders' trains. Holds that lie ahead may make up for some."""
        if trip.station is None:
            return HORIZON
        riders = (self._ledger.requests[key] for key in self._ledger.riders(trip))
        dues = (connection_of(one, self._schedule.calls)[1] for one in riders if not goes_home(one))
        holds = self.lookup.rules.max_hold_seconds * len(trip.visits)
        return max(min(dues, default=HORIZON) - trip.arrival, 0) + holds

    def _priced(
        self, terms: Terms, trip: Trip, way: Way, detour: int, metres: int
    ) -> Iterator[tuple[float, Way]]:
        request, schedule, weights = terms.request, self._schedule, self._instance.weights
        home, aboard = goes_home(request), 0
        for position, visit in enumerate(trip.visits if detour else ()):
            ahead = position >= way.position + way.joins
            aboard += sum(
                one.persons for one in self.lookup.boarding(visit.requests) if goes_home(one) == ahead
            )
        if trip.station is None and not home:
            last = way.stop if way.position == len(trip.visits) else end_of(trip)
            if (leg := self.lookup.leg(last, request.station)) is None:
                return
            extension, metres = detour + leg.seconds, metres + leg.metres
        else:
            extension = detour
        if home and trip.boarding:
            ride, wait = way.time - trip.boarding.time, trip.boarding.time - terms.earliest
        else:
            ride, wait = trip.arrival + extension - way.time, terms.latest - trip.arrival - extension
            if (
                wait < -self.lookup.rules.max_hold_seconds * len(trip.visits)
                or wait > terms.latest - terms.earliest
            ):
                return
        walked, waited = request.persons * request.stops[way.stop], max(wait, 0)
        waited *= wait_weight(self._instance, request, schedule.calls)
        cost = float(riders_cost(weights, walked, request.persons * ride + aboard * detour, waited))
        cost = (cost + weights.drive * extension) / 60 + weights.km * metres / 1000
        yield cost + schedule.time_price * extension, way

    def _duty(self, terms: Terms, way: Way) -> Duty | None:
        """The bus's trips with the newcomer, if they keep every rule and promise."""
        lookup, duty = self.lookup, self._ledger.duties[way.bus]
        old = duty[way.order]
        trip = self._extended(terms.request, old, way)
        if trip is None or not self._keeps_promises(terms, old, trip):
            return None
        changed = [trip]
        for following in duty[way.order + 1 : way.order + 2]:  # it still makes its first call as planned
            place, time = calls(following)[0]
            if (leg := lookup.leg(end_of(trip), place)) is None:
                return None
            changed.append(replace(following, origin=end_of(trip), departure=time - leg.seconds))
            if changed[1].departure < max(
                trip.arrival + lookup.rules.layover_seconds, self._ledger.clock + 1
            ):
                return None
        duty = (*duty[: way.order], *changed, *duty[way.order + len(changed) :])
        broken = any(next(check_trip(lookup, one, 0), None) for one in changed)
        return duty if not broken and can_end(lookup, duty) else None

    def _extended(self, request: Request, trip: Trip, way: Way) -> Trip | None:
        """Each later visit stays as near to its time as driving and holding allow."""
        lookup, visits, position = self.lookup, list(trip.visits), way.position
        if way.joins:
            visits[position] = replace(visits[position], requests=(*visits[position].requests, request.id))
        else:
            visits.insert(position, Visit(way.stop, way.time, (request.id,)))
        station = trip.station if goes_home(request) else request.station
        for later in range(position + 1, len(visits) + 1):
            earlier = visits[later - 1]
            target = visits[later].stop if later < len(visits) else station or earlier.stop
            if (leg := lookup.leg(earlier.stop, target)) is None:
                return None
            reached = earlier.time + lookup.visit_dwell(earlier) + leg.seconds
            if later < len(visits):
                time = min(max(visits[later].time, reached), reached + lookup.rules.max_hold_seconds)
                visits[later] = replace(visits[later], time=time)
        return replace(trip, visits=tuple(visits), station=station, arrival=reached)

    def _keeps_promises(self, terms: Terms, old: Trip, trip: Trip) -> bool:
        ledger = self._ledger
        if not goes_home(terms.request) and not terms.earliest <= trip.arrival <= terms.latest:
            return False
        for request in (ledger.requests[key] for key in ledger.riders(old)):
            if not goes_home(request):
                promise, pickup = ledger.promises[request.id], seat_in(trip, 0, request).pickup
                due = connection_of(request, self._schedule.calls)[1]
                if not promise.earliest <= pickup <= promise.latest or trip.arrival > max(due, old.arrival):
                    return False
        return True
