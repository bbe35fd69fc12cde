"""Trips on the road. A rider can join one at a visit that lies ahead, or at a new stop between two."""

from collections import ChainMap

from msgspec.structs import replace

from drt_engine._check.trip import check_trip
from drt_engine._live.ledger import Duty, seat_in
from drt_engine._live.planning.schedule import Option, Schedule
from drt_engine._live.planning.terms import Terms
from drt_engine._live.planning.ways import Way, Ways
from drt_engine._live.view import can_end
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.lookup import ANY_TIME, Connection, Lookup, calls, end_of
from drt_engine._model.plan import Trip, Visit
from drt_engine._solver.arrays import connection_of


class WithoutTrains(Lookup):
    """For the rules of a trip other than meeting the trains, which its riders' promises decide."""

    def connection(self, request: Request) -> Connection:
        return ANY_TIME


class Underway:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._ledger, self.lookup = (
            schedule,
            schedule.ledger,
            WithoutTrains(schedule.instance),
        )
        self._newcomer: dict[str, Request] = {}
        self.lookup.requests = ChainMap(self._newcomer, self._ledger.requests)

    def best(self, terms: Terms, bound: float) -> Option | None:
        """The cheapest way to join a departed trip, if it costs no more than `bound`."""
        if not (trips := self._schedule.under_way()):
            return None
        self._newcomer[terms.request.id] = terms.request
        try:
            for cost, bus, order, way in Ways(self._schedule, self.lookup, terms, bound).cheapest(trips):
                if duty := self._duty(terms, self._ledger.duties[bus], order, way):
                    return Option(terms, bus, {bus: duty}, cost)
            return None
        finally:
            self._newcomer.clear()

    def _duty(self, terms: Terms, duty: Duty, order: int, way: Way) -> Duty | None:
        """The bus's trips with the newcomer, if they keep every rule and promise."""
        lookup, old = self.lookup, duty[order]
        trip = self._extended(terms.request, old, way)
        if trip is None or not self._keeps_promises(terms, old, trip):
            return None
        changed = [trip]
        for following in duty[order + 1 : order + 2]:  # it still makes its first call as planned
            place, time = calls(following)[0]
            if (leg := lookup.leg(end_of(trip), place)) is None:
                return None
            changed.append(replace(following, origin=end_of(trip), departure=time - leg.seconds))
            if changed[1].departure < max(
                trip.arrival + lookup.rules.layover_seconds, self._ledger.clock + 1
            ):
                return None
        duty = (*duty[:order], *changed, *duty[order + len(changed) :])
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
