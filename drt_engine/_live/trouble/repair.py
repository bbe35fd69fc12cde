"""Finds new places for riders who have lost theirs, and reports those for whom the promise does not hold.

A long repair pauses for other calls. So it reads the ledger afresh at each step, and all that it has yet to
do is in the ledger: another repair can finish it after a crash.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from time import perf_counter

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._live import refusals, tuning
from drt_engine._live.answers import BrokenPromise, Cause
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Bus, Displaced, Ledger
from drt_engine._live.planning import places, searches
from drt_engine._live.planning.part import Part
from drt_engine._live.planning.schedule import Option
from drt_engine._live.planning.terms import Terms, draft, promised, until, wished
from drt_engine._live.trouble import notices
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.plan import Unserved

_CENTRES = 16
"""Of those who wait, how many choose the vehicles that take part."""


@contextmanager
def repairing(day: ServiceDay) -> Iterator["Repair"]:
    """Within a turn. Afterwards each rider who has been displaced is on a trip as promised, or reported."""
    repair = Repair(day)
    try:
        yield repair
        repair.finish()
    finally:
        for key in [key for key, owner in list(day.claims.items()) if owner is repair]:
            day.claims.pop(key, None)


def forget(ledger: Ledger, key: str) -> None:
    for table in (ledger.requests, ledger.promises, ledger.unserved, ledger.missing):
        table.drop(key)


class Repair:
    def __init__(self, day: ServiceDay) -> None:
        self.day, self.ledger = day, day.ledger
        self.reports: list[BrokenPromise] = []
        self.news: list[str] = []  # for the log

    def displace(self, key: str, cause: Cause) -> None:
        """Note a rider whose promise is in doubt. It may be on no trip, or on one under a wide draft."""
        ledger = self.ledger
        if key in ledger.cancelled:  # a no-show of a given plan, whose trip has not departed here
            if key not in self.day.schedule.bus_of:
                forget(ledger, key)
        elif key not in ledger.displaced:
            ledger.displaced[key], self.day.claims[key] = Displaced(cause, ledger.promises[key]), self

    def rerun(self, bus: Bus, cause: Cause, without: Iterable[str] = ()) -> None:
        for key in self.day.rerun(bus, without):
            self.displace(key, cause)

    def finish(self) -> None:
        """Every promise that can be kept comes before any move, which may open a trip that keeps another."""
        if not self.ledger.displaced:
            return
        for key in self._waiting():
            self._keep(key)
        self._search()
        for key in self._waiting():
            self._keep(key)
        deadline, squeezes = self.day.limit(tuning.REPAIR_SECONDS).deadline, tuning.REPAIR_SQUEEZES
        for key in self._waiting():
            if not self._keep(key) and not self._move(key) and squeezes and perf_counter() < deadline:
                squeezes -= 1
                self._move(key, squeeze=True)
        while [key for key in self._waiting() if self._move(key) or self._take_home(key)]:
            pass  # a later move has made a place for somebody who had none
        # The reports come last, as each step above can change the others' times and what is left.
        for key in self._each(self._mine()):
            if key in self.day.schedule.bus_of or self._keep(key) or self._move(key):
                if key in self.ledger.displaced:
                    self.reports += notices.settle(self.day, key)
            else:
                self._drop(key)

    def _mine(self) -> list[str]:
        """The largest parties first. It takes over from any repair that has been cut off."""
        keys = (key for key in self.ledger.displaced if self.day.claims.setdefault(key, self) is self)
        return sorted(keys, key=lambda key: -self.ledger.requests[key].persons)

    def _each(self, keys: Iterable[str]) -> Iterator[str]:
        for key in keys:
            self.day.pause()
            if key in self.ledger.displaced and self.day.claims.setdefault(key, self) is self:
                yield key

    def _waiting(self) -> Iterator[str]:
        return (key for key in self._each(self._mine()) if key not in self.day.schedule.bus_of)

    def _as_told(self, key: str) -> Terms | None:
        """The terms of a waiting rider's promise, unless no trip could keep it."""
        day, request = self.day, self.ledger.requests.get(key)
        if request is None or key not in self.ledger.displaced or key in day.schedule.bus_of:
            return None
        told = self.ledger.told(key)
        terms = promised(day.trains, request, told, excused=True)
        over = told.latest < self.ledger.clock or terms.earliest > terms.latest
        return None if over or request.train != told.train or not day.trains.runs(told.train) else terms

    def _keep(self, key: str) -> bool:
        terms = self._as_told(key)
        if kept := terms is not None and places.keep(self.day, terms.request, self.ledger.told(key)):
            self.ledger.displaced.drop(key)
        return kept

    def _search(self) -> None:
        """For a plan that keeps all promises, or else one that keeps most without touching anybody else's."""
        day = self.day
        for _ in range(tuning.REPAIR_TRIES):
            waiting = list(islice(filter(None, map(self._as_told, self._mine())), tuning.REPAIR_RIDERS))
            if not waiting or self._search_for(waiting):
                return
            day.pause()

    def _search_for(self, waiting: list[Terms]) -> bool:
        """False if other calls have overtaken it."""
        day, ledger, centres = self.day, self.ledger, waiting[:: 1 + len(waiting) // _CENTRES]
        part, seconds = Part(day.schedule, centres, tuning.REPAIR_RIDERS, waiting), tuning.REPAIR_SECONDS
        if not part.has_vehicles:
            return True
        iterations, stale = min(tuning.REPAIR_ITERATIONS, tuning.REPAIR_SWEEPS * len(part.ids)), False

        def overtaken() -> bool:
            nonlocal stale
            if not stale and day.pause():
                stale = not part.is_current(day.schedule)
                stale |= any(self._as_told(terms.request.id) != terms for terms in waiting)
            return stale

        solution = searches.make_room(part, day.rng(), day.limit(0.6 * seconds, iterations), overtaken)
        if solution is None:
            solution = searches.save_most(part, day.rng(), day.limit(0.4 * seconds, iterations), overtaken)
        if stale or solution.size == part.aboard:
            return not stale
        duties = part.duties(solution, day.underway.lookup)
        if not duties or not part.leaves_after(duties, ledger.clock):
            return not duties
        seated = {key for duty in duties.values() for trip in duty for key in ledger.riders(trip)}
        for key in (terms.request.id for terms in waiting if terms.request.id in seated):
            ledger.promises[key] = ledger.told(key)
            ledger.displaced.drop(key)
        day.set_duties(duties)
        # The search has priced little but the buses' time.
        part, waiting = Part(day.schedule, centres, tuning.REPAIR_RIDERS), []
        limit = day.limit(tuning.SETTLING * seconds, int(tuning.SETTLING * iterations))
        if part.ids and (cheaper := searches.lower_cost(part, part.start, day.rng(), limit, overtaken)):
            duties = part.duties(cheaper, day.underway.lookup)
            if not stale and part.leaves_after(duties, ledger.clock):
                day.set_duties(duties)
        return True

    def _move(self, key: str, *, squeeze: bool = False) -> bool:
        """Seat a rider under a wide draft: at another time at the same stop, or else at another stop."""
        day, told = self.day, self.ledger.told(key)
        # One search is as long as a step may be.
        for request in islice(alternatives(day, self.ledger.requests[key]), 1 if squeeze else None):
            wish = wished(self.ledger, day.trains.calls, request, told)
            if option := places.squeeze(day, wish) if squeeze else self._find(wish, told.stop):
                places.take(day, option, draft(option.terms, places.seat_of(option).stop))
                return True
        return False

    def _find(self, wish: Terms, stop: str) -> Option | None:
        same_stop = replace(wish, opens={stop: wish.opens[stop]} if stop in wish.opens else {})
        return places.find(self.day, same_stop) or (
            places.find(self.day, wish) if wish != same_stop else None
        )

    def _take_home(self, key: str) -> bool:
        """Let a rider wait longer than the rules and its window allow, rather than be left behind."""
        day, ledger = self.day, self.ledger
        request = next(alternatives(day, ledger.requests[key]), None)
        if request is None or not goes_home(request):
            return False
        wish = wished(ledger, day.trains.calls, replace(request, window=(request.window[0], HORIZON)))
        latest = min(max(wish.earliest, ledger.told(key).latest) + tuning.LONGEST_WAIT, HORIZON)
        if (option := self._find(replace(wish, latest=latest), ledger.told(key).stop)) is None:
            return False
        seat = places.seat_of(option)
        terms = replace(option.terms, request=until(request, seat.arrival + ledger.margin))
        places.take(day, option._replace(terms=terms), draft(terms, seat.stop))
        return True

    def _drop(self, key: str) -> None:
        day, request = self.day, self.ledger.requests[key]
        why = refusals.explain(day, request, prove=False)
        answer = refusals.refused(day, request, why)
        if key not in self.ledger.displaced or self.ledger.requests[key] != request:
            return  # cancelled or changed meanwhile
        self.reports.append(notices.drop(day, key, answer))

    def strand(self, key: str, cause: Cause, detail: str) -> None:
        """Report a rider who has been taken off a trip on the way."""
        self.displace(key, cause)
        answer = notices.refusal(self.ledger.requests[key], Unserved(key, "stranded", detail))
        self.reports.append(notices.drop(self.day, key, answer, aboard=True))


def alternatives(day: ServiceDay, request: Request) -> Iterator[Request]:
    """The request; or if its train is cancelled, those for the next ones, with a window that ends later."""
    trains = day.trains
    if trains.runs(request.train):
        yield request
        return
    own = trains.time_for(request)
    later = ((time, key) for time, key in trains.line_of(request) if time >= max(own, day.ledger.clock))
    for time, key in islice(later, tuning.NEXT_TRAINS):
        yield until(replace(request, train=key), request.window[1] + time - own)
