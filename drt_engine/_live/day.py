"""A day in progress: the ledger, all that is made from it, and the turns in which calls change it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from math import inf
from time import perf_counter

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_REQUESTS
from drt_engine._kernels.core.rng import Rng, new_rng
from drt_engine._live import tuning
from drt_engine._live.ledger import Bus, Duty, Ledger, Seat
from drt_engine._live.planning.schedule import KERNELS, Schedule
from drt_engine._live.planning.searches import UNCOUNTED, Limit
from drt_engine._live.planning.trains import Trains
from drt_engine._live.planning.underway import Underway
from drt_engine._live.tables import Change
from drt_engine._live.turns import Turns
from drt_engine._model.instance import Instance, Request, with_rows
from drt_engine._model.plan import Trip
from drt_engine._model.trips import riders_of, without_riders
from drt_engine._solver import arrays
from drt_engine._solver.driver import load_kernels
from drt_engine._solver.screening.network import Network

_UNSEEN = ("facts", "notices", "missing", "withdrawn", "held", "deviations", "predicted")
"""The tables that the plan does not show."""


class ServiceDay:
    def __init__(self, instance: Instance, ledger: Ledger, seed: int, repeatable: bool) -> None:
        """`instance` has no requests."""
        self.instance, self.ledger, self.seed, self.repeatable = instance, ledger, seed, repeatable
        self.keep: Callable[[list[Change]], None] | None = None  # stores changes before they count
        self.revision = 0  # of the plan
        self.newest: str | None = None  # the last booking, until `improve` has centred on it
        self.claims: dict[str, object] = {}  # which repair sees to each displaced rider
        self._turns, self._searches, self._torn = Turns(), 0, False
        switches = _switches(instance, ledger.requests.values())
        load_kernels("auto", None, *KERNELS, switches=switches)
        self.roads = arrays.build_problem(instance, MAX_REQUESTS).replace(**switches)
        self.network = Network(instance, self.roads)
        self._build()
        ledger.journal.clear()

    def _build(self) -> None:
        self.trains = Trains(self.instance, self.ledger)
        self.schedule = Schedule(self.instance, self.roads, self.ledger, self.trains)
        self.underway = Underway(self.schedule)

    def cover(self, request: Request) -> None:
        """Change to the kernels that know a request's fields. Others go on while those are compiled."""
        if (self.roads.whole_day and self.roads.operator) or _is_plain(request):
            return
        while (switches := self._switches_with(request)) != self._switches_with(None):
            with self.aside():
                load_kernels("auto", None, *KERNELS, switches=switches)
            if switches == self._switches_with(request):
                self.roads = self.roads.replace(**switches)
                self.schedule.rebuild(self.roads)

    def _switches_with(self, request: Request | None) -> dict[str, bool]:
        needed = arrays.switches_of(with_rows(self.instance, [request] if request else []))
        return {name: on or getattr(self.roads, name) for name, on in needed.items()}

    # Turns

    @contextmanager
    def turn(self) -> Iterator["ServiceDay"]:
        """Its changes are committed at the end, or taken back if anything goes wrong, Ctrl-C included."""
        try:
            self._take_turn()
            yield self
            if self._turns.depth == 1:
                self._commit()
        except BaseException as error:
            if self._turns.is_mine() and self._turns.depth == 1:
                self._torn |= bool(self.ledger.journal) or not isinstance(error, InputError)
            raise
        finally:
            self._turns.give()

    def _take_turn(self) -> None:
        self._turns.take()
        if self._turns.forked:
            self._torn |= self._turns.abandoned
            self._turns.forked = self._turns.abandoned = False
            self.claims.clear()
        if self._torn:  # the kernels' state may have been cut off half way
            self.ledger.take_back()
            self._build()
            self._torn = False

    def _commit(self) -> None:
        if journal := self.ledger.journal:
            self.revision += any(change.table.name not in _UNSEEN for change in journal)
            if self.keep is not None:
                self.keep(journal)
            journal.clear()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Commit, and let other calls go ahead meanwhile. Afterwards anything may have changed."""
        if self._turns.depth > 1:
            yield
            return
        self._commit()
        self._turns.give()
        try:
            yield
        finally:
            self._take_turn()

    def pause(self) -> bool:
        """Step `aside` if others have been kept waiting, and tell whether that was so."""
        if overdue := self._turns.is_overdue():
            with self.aside():
                pass
        return overdue

    def mark(self) -> int:
        return len(self.ledger.journal)

    def take_back(self, mark: int, bus: Bus | None) -> None:
        """Undo what has been tried since a `mark`, on `bus` and on any other whose duty has changed."""
        changed = {change.key for change in self.ledger.take_back(mark) if change.table is self.ledger.duties}
        self.schedule.load(changed | ({bus} if bus else set()))

    # Searches

    def rng(self) -> Rng:
        self._searches += 1
        return new_rng(self.seed, self._searches)

    def limit(self, seconds: float, iterations: int = UNCOUNTED) -> Limit:
        """A repeatable day counts the iterations that the seconds would give on a usual machine."""
        if not self.repeatable:
            return Limit(perf_counter() + seconds, iterations)
        pace = tuning.DAY_PACE if self.roads.whole_day else tuning.MORNING_PACE
        return Limit(inf, min(iterations, int(seconds * pace)))

    # Duties

    def seat(self, key: str) -> Seat | None:
        bus = self.schedule.bus_of.get(key)
        return None if bus is None else self.ledger.seat(bus, key)

    def set_duties(self, duties: Mapping[Bus, Duty]) -> None:
        for bus, duty in duties.items():
            if duty:
                self.ledger.duties[bus] = duty
            else:
                self.ledger.duties.drop(bus)
        self.schedule.load(duties)

    def rerun(self, bus: Bus, without: Iterable[str] = (), drafts: Duty | None = None) -> list[str]:
        """Time a bus's coming trips afresh, without some riders. Returns any others who lose their place.

        `drafts` take the place of those trips. Their arrivals tell how much of the buffer may be spent.
        """
        past, coming = self.ledger.split(bus)
        trips = list(without_riders(coming if drafts is None else drafts, set(without)))
        self.set_duties({bus: past + self.schedule.retimed(bus, trips)})
        return [key for key in riders_of(trips) if key not in self.schedule.rows]

    def advance(self, now: int) -> list[Trip]:
        """Among threads, a long way is made in steps with pauses. That takes longer in all."""
        departed = []
        while (before := self.ledger.clock) < now:
            step = self.schedule.departure(tuning.DEPARTURES_A_STEP) if self._turns.is_shared else now
            self.ledger.facts["now"] = min(step, now)
            duties = (self.ledger.split(bus)[0] for bus in self.schedule.follow_clock())
            departed += [trip for past in duties for trip in past if trip.departure > before]
            self.pause()
        return sorted(departed, key=lambda trip: self.schedule.fleet.indices[trip.vehicle, trip.number])


def _switches(instance: Instance, requests: Iterable[Request]) -> dict[str, bool]:
    """For the requests so far, and for those that the trains and the fleet lead one to expect."""
    switches = arrays.switches_of(with_rows(instance, requests))
    switches["whole_day"] |= any(train.arrival is not None for train in instance.trains)
    switches["operator"] |= instance.rules.max_ride_seconds is not None
    switches["operator"] |= any(kind.spaces for kind in instance.vehicles)
    return switches


def _is_plain(request: Request) -> bool:
    plain = request.direction == "to_station" and request.max_ride_seconds is None
    return plain and not request.spaces and not request.boarding_seconds
