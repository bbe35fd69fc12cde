"""Trips on the road. Their routes and times are fixed, but riders can join at visits that lie ahead."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from drt_engine._live.ledger import Ledger
from drt_engine._live.schedule import Spot
from drt_engine._model.instance import Instance, Request
from drt_engine._solver.arrays import ANY_TIME, Connections, wait_weight
from drt_engine._solver.rules import fits, riders_cost

Seat = tuple[int, int]
"""A position in the ledger's `departed`, and one in that trip's visits."""


class Underway:
    def __init__(self, instance: Instance, arrivals: Connections) -> None:
        self._instance, self._arrivals = instance, arrivals
        self._kinds = {kind.id: kind for kind in instance.vehicles}
        self._ahead: dict[str, list[Seat]] = {}

    def refresh(self, ledger: Ledger) -> None:
        """Call when the clock has moved."""
        ahead, now = defaultdict(list), ledger.now or 0
        for position, trip in enumerate(ledger.departed):
            for order, visit in enumerate(trip.visits if trip.arrival >= now else ()):
                if visit.time >= now:
                    ahead[visit.stop].append((position, order))
        self._ahead = dict(ahead)

    def best(
        self, ledger: Ledger, request: Request, ready: Mapping[str, int], closes: int
    ) -> tuple[Spot, Seat] | None:
        """The cheapest visit to join, at the stops in `ready` and from the times there."""
        earliest, latest = self._arrivals.get((request.train, False), ANY_TIME)
        options = []
        for stop, opens in ready.items():
            for position, order in self._ahead.get(stop, ()):
                trip = ledger.departed[position]
                pickup = trip.visits[order].time
                if trip.station != request.station or not opens <= pickup <= closes:
                    continue
                taken = sum(ledger.requests[key].seats for visit in trip.visits for key in visit.requests)
                if earliest <= trip.arrival <= latest and fits(
                    taken + request.seats, self._kinds[trip.vehicle]
                ):
                    cost = self._cost(request, stop, trip.arrival - pickup, latest - trip.arrival)
                    spot = Spot(cost, stop, pickup, trip.vehicle, trip.number, trip.arrival)
                    options.append((spot, (position, order)))
        return min(options, default=None)

    def _cost(self, request: Request, stop: str, ride: int, wait: int) -> float:
        waited = wait_weight(self._instance, request, self._arrivals) * wait
        walked, ridden = request.persons * request.stops[stop], request.persons * ride
        return float(riders_cost(self._instance.weights, walked, ridden, waited)) / 60


def join(ledger: Ledger, seat: Seat, key: str) -> None:
    position, order = seat
    visits = list(ledger.departed[position].visits)
    visits[order] = replace(visits[order], requests=(*visits[order].requests, key))
    ledger.departed[position] = replace(ledger.departed[position], visits=tuple(visits))
