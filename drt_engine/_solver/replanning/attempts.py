"""One try at a better roster: which buses take part, and how much of the budget it gets."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from time import perf_counter

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.solution import Entry, Solution
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import goes_home
from drt_engine._solver.budget import Budget
from drt_engine._solver.replanning.buses import Buses, Duty
from drt_engine._solver.replanning.promises import Bus, Terms
from drt_engine._solver.replanning.roster import Roster

_FEWEST_RIDERS = 10  # for which a search gets its iterations, however few take part
_SET_UP = 200  # iterations that a try counts as at least, which is about what it takes
_RIDE = 600  # seconds between the stop and the station, for a guess at when a rider travels
_NOISE = 2.0  # the factor by which chance may stretch a bus's distance, so that tries differ


class Attempts:
    def __init__(self, roster: Roster, budget: Budget, seed: int) -> None:
        self.roster, self.budget, self.random = roster, budget, Random(seed)
        self.buses = Buses(roster.lookup.instance, list(roster.duties), roster.promises.calls)
        self.until = 1.0  # the share of the budget at which the current step has to end
        self.cut_short = False  # whether any step has had to

    @property
    def may_go_on(self) -> bool:
        may = not self.budget.over and self.budget.fraction < self.until
        self.cut_short |= not may
        return may

    def make(self, buses: Iterable[Bus], wishes: Sequence[Terms], sweeps: int = 0) -> bool:
        """Seat riders afresh on these buses or their present ones, and tell whether that was a gain."""
        roster, keys = self.roster, [terms.request.id for terms in wishes]
        present = [roster.seats[key].bus for key in keys if key in roster.seats]
        start = {bus: roster.duties[bus].without(keys) for bus in (*buses, *present)}
        return roster.offer(self.propose(start, wishes, sweeps))

    def propose(
        self,
        start: Mapping[Bus, Duty],
        wishes: Sequence[Terms] = (),
        sweeps: int = 0,
        *,
        cheapest: bool = False,
    ) -> dict[Bus, Duty]:
        """Duties for those on `start` and for the `wishes`, whose terms replace any that they hold.

        With no `sweeps` (iterations a rider), it only repairs and inserts, so nobody changes bus. A search
        ends once it serves all, unless it is for the `cheapest`.
        """
        roster, budget = self.roster, self.budget
        riders = {
            key: roster.promises.held(key, seat)
            for duty in start.values()
            for key, seat in duty.seats.items()
        }
        riders |= {terms.request.id: terms for terms in wishes}
        iterations, deadline = sweeps * max(len(riders), _FEWEST_RIDERS) * self.may_go_on, None
        if budget.iterations is not None:
            iterations = max(min(iterations, int(self.until * budget.iterations) - budget.spent), 0)
        if budget.deadline is not None:
            deadline = budget.started + self.until * (budget.deadline - budget.started)
        own = Budget(
            started=perf_counter(),
            deadline=deadline,
            iterations=iterations,
            persons=sum(terms.request.persons for terms in riders.values()),
            on_progress=None
            if cheapest or roster.lookup.rules.use_all_vehicles
            else lambda found: not found.unserved_persons,
            on_tick=lambda _: self._tick(),
        )
        told = {key for duty in start.values() for key in duty.seats if key in roster.promises.told}
        # A search for one rider may unseat anybody on its way, as only a result that serves all will do.
        protected = told if len(wishes) != 1 else set()
        paid = [bus for bus, duty in start.items() if not told.isdisjoint(duty.seats)]
        duties = self.buses.plan(
            start, list(riders.values()), protected, paid, own, self.random.getrandbits(63)
        )
        spent = max(own.spent, _SET_UP)
        budget.spend(spent if budget.iterations is None else min(spent, budget.iterations - budget.spent))
        return duties

    def _tick(self) -> bool:
        self.budget.tick()
        return self.budget.over

    def report(self) -> None:
        roster = self.roster
        worth = roster.worth(roster.duties.values())
        idle = len(roster.duties) * roster.lookup.rules.use_all_vehicles - worth.moving
        self.budget.report(
            Solution(entries=Array(Entry, 0), idle=idle, served=worth.persons, running_cost=-worth.saving)
        )

    def servable(self, wishes: Sequence[Terms]) -> list[Terms]:
        """Without those for whom a search is proven to be in vain."""
        roster = self.roster
        riders = {key: roster.promises.held(key, seat) for key, seat in roster.seats.items()}
        riders |= {terms.request.id: terms for terms in wishes}
        keys = self.buses.servable(list(riders.values())) if wishes else set()
        return [terms for terms in wishes if terms.request.id in keys]

    def around(self, terms: Terms, count: int) -> list[Bus]:
        """The busy buses that pass nearest to a rider's stop and time, give or take some chance."""
        roster, (opens, closes) = self.roster, terms.request.window
        if goes_home(terms.request):
            moment = max(opens, terms.earliest + _RIDE)
        else:
            moment = min(closes, terms.latest - _RIDE)
        places, seconds = roster.lookup.instance.places, roster.lookup.instance.matrices()[0]
        drives = (
            seconds[places[min(terms.request.stops, key=terms.request.stops.__getitem__)]] % HORIZON
        ).tolist()

        def distance(bus: Bus) -> float:
            visits = (visit for trip in roster.duties[bus].trips for visit in trip.visits)
            nearest = min(drives[places[visit.stop]] + abs(visit.time - moment) for visit in visits)
            return float(_RIDE + nearest) * self.random.uniform(1, _NOISE)

        return sorted(roster.busy, key=distance)[:count]
