"""The order in which a plan is mended: promises, then riders who have to move, newcomers, and the cost."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from math import inf

from drt_engine._model.plan import Trip
from drt_engine._solver.replanning.attempts import Attempts
from drt_engine._solver.replanning.buses import Duty
from drt_engine._solver.replanning.promises import Bus, Terms, seats_of

# The shares of the budget by which each step has to end. What one leaves goes to the next.
_KEEPING, _MOVING, _SERVING, _TIDYING, _SAVING = 0.25, 0.55, 0.8, 0.88, 0.95
_SWEEPS = 30  # iterations a rider in a first search; each further round has as many more
# The buses in each try to make room: the fewer they are, the fewer riders change bus.
_FEW, _MANY = (1, 1, 1, 2, 2, 3, 4), (1, 2, 2, 3, 4, 8, 32)
_BUS_CHANGES = 5  # riders who may have to change bus, and so be rung, for each further person who gets a seat
_FEWEST_ROUNDS = 2  # of such tries, where no limit is given
_NEARBY = 12  # buses on which a rider is inserted again
_MOST_TOGETHER = 5  # others who are inserted again with that rider
_COMPANY = 30  # others who wait for a seat, and take part in a search for one
_PATIENCE = 10  # tries in vain for each rider who may be moved, before the cost counts as settled


class Steps:
    def __init__(self, attempts: Attempts) -> None:
        self.attempts, self.roster, self.promises = attempts, attempts.roster, attempts.roster.promises

    def run(self, *, still_valid: bool) -> None:
        """If the old plan is `still_valid`, its search has had its turn at the unserved."""
        attempts, roster, promises = self.attempts, self.roster, self.promises
        attempts.until, roster.most_bus_changes = _KEEPING, _BUS_CHANGES
        damaged = {bus: duty for bus, duty in roster.inherited.items() if bus not in roster.intact}
        for bus, duty in damaged.items():
            roster.take(attempts.propose({bus: duty}, [promises.kept[key] for key in duty.seats], _SWEEPS))
        self._seat(promises.kept, promises.kept.__getitem__, _FEW, rounds=1)
        roster.most_bus_changes = inf  # if nothing less keeps a promise, or saves a rider from being dropped
        self._seat(promises.kept, promises.kept.__getitem__, _MANY)
        attempts.until = _MOVING
        self._seat(promises.told, promises.same_stop, ())
        self._seat(promises.told, promises.wished, _FEW, rounds=1)
        self._shift_trips()
        self._seat(promises.told, promises.wished, _MANY)
        attempts.until, roster.most_bus_changes = _SERVING, _BUS_CHANGES
        self._restore_promises()
        attempts.report()
        self._seat(promises.requests, promises.wished, () if still_valid else _FEW)
        attempts.until = _TIDYING
        self._restore_promises()
        self._restore_buses()
        attempts.until, roster.most_bus_changes = _SAVING, inf
        self._use_all_vehicles()
        attempts.report()
        self._lower_cost()
        for bus in roster.busy:
            if roster.duties[bus] != roster.intact.get(bus):
                self._steady(bus)
        attempts.report()

    def _waiting(self, wishes: Iterable[Terms]) -> list[Terms]:
        return [terms for terms in wishes if terms.request.id not in self.roster.seats]

    def _seat(
        self, keys: Iterable[str], terms_of: Callable[[str], Terms], sizes: Sequence[int], rounds: float = inf
    ) -> None:
        """By insertion anywhere, or else by making room on more and more buses."""
        attempts, roster = self.attempts, self.roster
        wishes = [terms_of(key) for key in keys if key not in roster.seats]
        wishes.sort(key=lambda terms: -terms.request.persons)
        if not wishes:
            return
        attempts.make([*roster.busy, *roster.idle(len(wishes))], wishes)
        if not attempts.may_go_on or not (wishes := attempts.servable(self._waiting(wishes))):
            return
        self._plan_free_buses(wishes)
        for round_ in count(1):
            gained = False
            for size, terms in ((size, terms) for size in sizes for terms in self._waiting(wishes)):
                if attempts.may_go_on and terms.request.id not in roster.seats:
                    buses = attempts.around(terms, size) + (roster.idle(1) if size > 1 else [])
                    # Many at once fill a bus better. A search for one ends sooner, so fewer change bus.
                    company = 0 if size > 1 and round_ % 2 else _COMPANY
                    together = self._with_company(terms, self._waiting(wishes), company)
                    gained |= attempts.make(buses, together, _SWEEPS * round_)
            enough = attempts.budget.open_ended and round_ >= _FEWEST_ROUNDS and not gained
            if enough or round_ >= rounds or not (sizes and attempts.may_go_on and self._waiting(wishes)):
                return

    def _with_company(self, terms: Terms, others: Sequence[Terms], most: int) -> list[Terms]:
        """With some of the others who travel at about the same time."""
        others = [other for other in others if other.request.id != terms.request.id]
        others.sort(
            key=lambda other: (
                other.request.station != terms.request.station,
                abs(other.latest - terms.latest),
            )
        )
        return [terms, *others[: self.attempts.random.randint(0, most)]]

    def _plan_free_buses(self, waiting: Sequence[Terms]) -> bool:
        """Buses that carry no promise are planned as `solve` would."""
        attempts, roster = self.attempts, self.roster
        free = [bus for bus in roster.busy if not roster.is_promised(bus)]
        riders = sum(len(roster.duties[bus].seats) for bus in free) + len(waiting)
        start = {bus: roster.duties[bus] for bus in (*free, *roster.idle(riders))}
        until, attempts.until = attempts.until, (attempts.until + attempts.budget.fraction) / 2
        gained = bool(start) and roster.offer(
            attempts.propose(start, waiting, 10 * _SWEEPS, cheapest=not waiting)
        )
        attempts.until = until
        return gained

    def _shift_trips(self) -> None:
        """Before a rider is dropped, those of the same old trip may be moved too, as for an earlier train."""
        roster, promises = self.roster, self.promises
        trips = dict.fromkeys(promises.seats[key].trip for key in promises.told if key not in roster.seats)
        for trip in trips:
            keys = [key for key, _ in seats_of([trip]) if key in promises.told]
            bus = next(
                (roster.own_bus[key] for key in keys if key in roster.own_bus), (trip.vehicle, trip.number)
            )
            if bus in roster.duties:
                self.attempts.make([bus], [promises.same_stop(key) for key in keys], _SWEEPS)

    def _restore_promises(self) -> None:
        """A trip that has come about since may keep one after all."""
        attempts, roster, promises = self.attempts, self.roster, self.promises
        broken = [
            terms
            for key, terms in promises.kept.items()
            if key not in roster.seats or not terms.allow(roster.seats[key])
        ]
        for terms in attempts.servable(broken) if attempts.may_go_on else ():
            if attempts.may_go_on:
                attempts.make([*attempts.around(terms, _NEARBY), *roster.idle(1)], [terms])

    def _restore_buses(self) -> None:
        """Making room moves more riders than it has to."""
        attempts, roster, gained = self.attempts, self.roster, True
        while gained:
            gained, strays = False, defaultdict(list)
            for key, seat in roster.seats.items():
                if roster.own_bus.get(key, seat.bus) != seat.bus:
                    strays[seat.trip, roster.own_bus[key]].append(key)
            for trip, own in strays:
                gained |= attempts.may_go_on and self._swap_trips(trip, own)
            singles = [[key] for keys in strays.values() if len(keys) > 1 for key in keys]
            for keys in (*strays.values(), *singles):
                buses, own = {roster.seats[key].bus for key in keys}, roster.own_bus[keys[0]]
                if attempts.may_go_on and len(buses) == 1 and (bus := buses.pop()) != own:
                    wishes = [self.promises.held(key, roster.seats[key]) for key in keys]
                    back = attempts.propose({own: roster.duties[own]}, wishes)
                    rest = attempts.propose({bus: roster.duties[bus].without(back[own].seats)})
                    gained |= roster.offer(back | rest)

    def _swap_trips(self, trip: Trip, own: Bus) -> bool:
        """Let a trip's bus and its riders' own one exchange their trips from there on, or up to there."""
        roster, pair = self.roster, ((trip.vehicle, trip.number), own)
        if trip not in roster.duties[pair[0]].trips:
            return False
        for border in (trip.departure, trip.arrival):
            heads, tails = (
                [
                    tuple(
                        run
                        for run in roster.duties[bus].trips
                        if (run.departure + run.arrival < 2 * border) is early
                    )
                    for bus in pair
                ]
                for early in (True, False)
            )
            swapped = Duty(heads[0] + tails[1]), Duty(heads[1] + tails[0])
            buses = pair if border == trip.departure else pair[::-1]
            if roster.offer(self.attempts.propose(dict(zip(buses, swapped, strict=True)))):
                return True
        return False

    def _use_all_vehicles(self) -> None:
        attempts, roster = self.attempts, self.roster
        for size in _MANY if roster.lookup.rules.use_all_vehicles else ():
            for bus in roster.idle(len(roster.duties)):
                others = attempts.random.sample(roster.busy, min(size, len(roster.busy)))
                attempts.make([bus, *others], [], _SWEEPS)

    def _lower_cost(self) -> None:
        """Only for riders who will be rung anyway, a few at a time."""
        attempts, roster, promises = self.attempts, self.roster, self.promises
        loose = [key for key, seat in roster.seats.items() if not promises.keeps(key, seat)]
        if loose and attempts.may_go_on and self._plan_free_buses([]):
            attempts.report()
        in_vain = 0
        while in_vain < _PATIENCE * len(loose) and attempts.may_go_on:
            wishes = [promises.held(key, roster.seats[key]) for key in loose if key in roster.seats]
            together = self._with_company(attempts.random.choice(wishes), wishes, _MOST_TOGETHER)
            if in_vain % 2:
                gained = attempts.make([*attempts.around(together[0], _NEARBY), *roster.idle(1)], together)
            else:
                bus = roster.seats[together[0].request.id].bus
                gained = roster.offer(attempts.propose({bus: roster.duties[bus]}, (), _SWEEPS, cheapest=True))
            in_vain = 0 if gained else in_vain + 1
            if gained:
                attempts.report()

    def _steady(self, bus: Bus) -> None:
        """The search runs each trip at its cheapest time. Put it back to its old one, or its old minute."""
        roster, promises = self.roster, self.promises
        pinned: dict[str, Terms] = {}

        def pin(keys: Sequence[str], terms_of: Callable[[str], Terms]) -> bool:
            duty, wishes = roster.duties[bus], pinned | {key: terms_of(key) for key in keys}
            if not all(wishes[key].allow(roster.seats[key]) for key in keys):
                if any(
                    one.earliest > one.latest or one.request.window[0] > one.request.window[1]
                    for one in wishes.values()
                ):
                    return False
                timed = self.attempts.propose({bus: duty}, list(wishes.values()))
                if (
                    timed[bus].order != duty.order
                    or roster.worth(timed.values()).kept < roster.worth([duty]).kept
                ):
                    return False
                roster.take(timed)
            pinned.update(wishes)
            return True

        for trip in roster.duties[bus].trips:
            keys = [key for key, seat in seats_of([trip]) if promises.keeps(key, seat)]
            if not pin(keys, promises.same_second) and not pin(keys, promises.same_minute):
                # The one who is least late bounds how far the whole trip can come forward.
                keys.sort(key=lambda key: roster.seats[key].visit.time - promises.seats[key].visit.time)
                if not pin(keys[:1], promises.same_second):
                    pin(keys[:1], promises.same_minute)
