"""All that a dispatcher knows of its day. The kernels' state and the plan are made from this."""

from bisect import bisect_right
from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from drt_engine._live.answers import BrokenPromise, Cause, Deviation, Promise
from drt_engine._live.tables import Change, Table, undo
from drt_engine._model.instance import Request, Train
from drt_engine._model.plan import Trip, Unserved, Visit
from drt_engine._model.told import ride_times
from drt_engine._model.trips import by_bus

Bus = tuple[str, int]
"""One vehicle: its kind's id, and its number."""

Duty = tuple[Trip, ...]


class Displaced(NamedTuple):
    """A rider for whom a repair is still looking for a place."""

    cause: Cause
    told: Promise  # the one in `promises` may be a wide draft of the next


class Held(NamedTuple):
    """A bus that cannot leave until `seconds` after `since`."""

    since: int
    seconds: int


class Seat(NamedTuple):
    """Where a request is in the plan, at the times that are expected."""

    bus: Bus
    order: int  # of its trip in the duty
    stop: str
    pickup: int
    arrival: int


class Ledger:
    """Each of `requests` is in `promises` or in `unserved`. Each promise has a trip, unless `displaced`."""

    facts: Table[str, int]  # "margin", "now", "notices" (how many there have been), "realtime_at"
    requests: Table[str, Request]
    promises: Table[str, Promise]  # no-shows keep theirs, as they stay listed
    unserved: Table[str, Unserved]
    cancelled: Table[str, bool]  # those still in `promises` are the no-shows
    duties: Table[Bus, Duty]  # as planned; those trips have departed whose time has come
    deviations: Table[tuple[str, int, int], Deviation]  # by bus, and the trip's order in its duty
    withdrawn: Table[Bus, bool]
    held: Table[Bus, Held]
    trains: Table[str, Train]  # as expected, where that is not the timetable
    cancelled_trains: Table[str, bool]
    predicted: Table[str, str]  # trains that are as a real-time message said, with the id of its entity
    displaced: Table[str, Displaced]
    missing: Table[str, bool]  # riders who have been reported to miss their train
    notices: Table[int, BrokenPromise]

    def __init__(self, rows: Mapping[str, Mapping[Any, Any]]) -> None:
        """`rows` are by the name of their table, and copied."""
        self.journal: list[Change] = []
        for name in TABLES:
            ordered = name in ("requests", "unserved", "notices")
            setattr(self, name, Table(name, self.journal, rows.get(name, {}), ordered=ordered))

    def copy(self) -> "Ledger":
        return Ledger(vars(self))

    def take_back(self, mark: int = 0) -> list[Change]:
        """Undo all since the journal was `mark` long, and return it."""
        changes = self.journal[mark:]
        while len(self.journal) > mark:
            undo(self.journal[-1])
            self.journal.pop()
        return changes

    def __getstate__(self) -> dict[str, Any]:
        return {name: dict(getattr(self, name)) for name in TABLES}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Ledger.__init__(self, state if "facts" in state else _from_first_release(state))

    @property
    def margin(self) -> int:
        """Seconds of a pickup interval on either side of the planned time."""
        return self.facts["margin"]

    @property
    def now(self) -> int | None:
        """None until the clock is first set."""
        return self.facts.get("now")

    @property
    def clock(self) -> int:
        """`now`, or else a time before the day."""
        return self.facts.get("now", -1)

    def split(self, bus: Bus) -> tuple[Duty, Duty]:
        """Its departed trips, and the others."""
        duty = self.duties.get(bus, ())
        departed = bisect_right(duty, self.clock, key=lambda trip: trip.departure)
        return duty[:departed], duty[departed:]

    def as_run(self, bus: Bus, order: int) -> Trip:
        """A trip at the times that are expected."""
        deviation = self.deviations.get((*bus, order))
        return at_times(self.duties[bus][order], deviation.times if deviation else None)

    def seat(self, bus: Bus, key: str) -> Seat:
        duty = self.duties[bus]
        return seat_in(self.as_run(bus, order := order_of(duty, key)), order, self.requests[key])

    def riders(self, trip: Trip) -> list[str]:
        """All but the no-shows."""
        return [key for visit in trip.visits for key in visit.requests if key not in self.cancelled]

    def told(self, key: str) -> Promise:
        """The promise that a rider knows of."""
        return self.displaced[key].told if key in self.displaced else self.promises[key]


TABLES = tuple(Ledger.__annotations__)


def order_of(duty: Duty, key: str) -> int:
    return next(order for order, trip in enumerate(duty) for visit in trip.visits if key in visit.requests)


def visit_of(trip: Trip, key: str) -> Visit:
    return next(visit for visit in trip.visits if key in visit.requests)


def seat_in(trip: Trip, order: int, request: Request) -> Seat:
    visit = visit_of(trip, request.id)
    return Seat((trip.vehicle, trip.number), order, visit.stop, *ride_times(request, trip, visit))


def at_times(trip: Trip, expected: tuple[int, ...] | None) -> Trip:
    """A trip at the `times` of its deviation, if it has any."""
    if not expected:
        return trip
    times = iter(expected)
    boarding = trip.boarding and replace(trip.boarding, time=next(times))
    visits = tuple(replace(visit, time=next(times)) for visit in trip.visits)
    return replace(trip, boarding=boarding, visits=visits, arrival=next(times))


def _from_first_release(state: dict[str, Any]) -> dict[str, Any]:
    """Its pickles hold sets, and only the departed trips."""
    facts = {name: state[name] for name in ("margin", "now") if state[name] is not None}
    sets = {name: dict.fromkeys(sorted(state[name]), True) for name in ("cancelled", "withdrawn")}
    return state | sets | {"facts": facts, "duties": by_bus(state["departed"])}
