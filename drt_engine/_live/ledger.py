"""What a dispatcher knows beside the trips that can still change."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field

from msgspec.structs import replace

from drt_engine._live.answers import Promise
from drt_engine._model.cost import measure, weigh
from drt_engine._model.instance import Instance, Request, with_rows
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Trip, Unserved

Bus = tuple[str, int]
"""One vehicle: its kind's id, and its number."""


@dataclass
class Ledger:
    """Each of `requests` is either in `promises` or in `unserved`."""

    margin: int  # seconds of a pickup interval on either side of the planned time
    now: int | None = None  # None until the clock is first set
    requests: dict[str, Request] = field(default_factory=dict)
    promises: dict[str, Promise] = field(default_factory=dict)  # no-shows keep theirs, as they stay listed
    unserved: dict[str, Unserved] = field(default_factory=dict)
    departed: list[Trip] = field(default_factory=list)  # each vehicle's in running order
    cancelled: set[str] = field(default_factory=set)  # those still in `promises` are the no-shows
    withdrawn: set[Bus] = field(default_factory=set)

    def copy(self) -> "Ledger":
        return Ledger(**{name: copy(value) for name, value in vars(self).items()})

    def whole_day(self, instance: Instance, open_trips: Iterable[Trip]) -> Plan:
        """The departed trips and `open_trips`, as a plan for `instance` with today's requests."""
        instance = with_rows(instance, self.requests.values())
        kinds = {kind.id: position for position, kind in enumerate(instance.vehicles)}
        trips = [self._marked(trip) for trip in (*self.departed, *open_trips)]
        trips.sort(key=lambda trip: (kinds[trip.vehicle], trip.number))
        cost = weigh(measure(Lookup(instance), trips), instance.weights)
        return Plan(instance, cost, tuple(trips), tuple(self.unserved.values()))

    def _marked(self, trip: Trip) -> Trip:
        marks = [tuple(key for key in visit.requests if key in self.cancelled) for visit in trip.visits]
        visits = (replace(visit, no_shows=keys) for visit, keys in zip(trip.visits, marks, strict=True))
        return replace(trip, visits=tuple(visits)) if any(marks) else trip

    def ready(self, request: Request, stop: str) -> int:
        """When a rider who is told now can board at a stop."""
        return (
            request.window[0] if self.now is None else max(request.window[0], self.now + request.stops[stop])
        )

    def promise(self, request: Request, stop: str, pickup: int, closes: int) -> Promise:
        """The interval around `pickup`, cut to when the rider can be there and to `closes`."""
        return Promise(
            request=request.id,
            stop=stop,
            train=request.train,
            earliest=max(pickup - self.margin, self.ready(request, stop)),
            latest=min(pickup + self.margin, closes),
        )
