"""Each bus's duty while a plan is mended. It takes over only what is better, in the order of `Worth`."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from math import inf
from typing import NamedTuple

from drt_engine._check.breaks import check_breaks
from drt_engine._check.fleet import check_fleet
from drt_engine._check.returns import check_returns
from drt_engine._check.trip import check_trip
from drt_engine._check.verdict import Violation
from drt_engine._model.cost import measure, weigh
from drt_engine._model.ids import UnknownId, unknown_ids
from drt_engine._model.instance import Instance
from drt_engine._model.lookup import Lookup
from drt_engine._solver.replanning.buses import Duty
from drt_engine._solver.replanning.promises import Bus, Promises, Seat, seats_of

_NOISE = 1e-9


class Worth(NamedTuple):
    """Of some duties, the weightiest first."""

    carried: int  # persons who had a seat in the old plan
    kept: int  # persons whose promise holds
    moving: int  # vehicles, if all have to
    persons: int
    same_stop: int  # requests
    same_bus: int
    saving: float


class Roster:
    def __init__(self, instance: Instance, promises: Promises, old: Mapping[Bus, Duty]) -> None:
        self.lookup, self.promises = Lookup(instance), promises
        self.duties: dict[Bus, Duty] = {}  # of every bus that may be needed, in the order of the fleet
        for kind in instance.vehicles:
            used = [number for name, number in old if name == kind.id and 1 <= number <= kind.count]
            for number in sorted({*used, *range(1, min(kind.count, len(instance.requests)) + 1)}):
                self.duties[kind.id, number] = Duty()
        self.seats: dict[str, Seat] = {}
        self.inherited = self._inherit(old)
        self.own_bus = {key: bus for bus, duty in self.inherited.items() for key in duty.seats}
        self.intact = self._intact()
        self.most_bus_changes: float = inf  # that a proposal may cause for each further person that it seats
        self.take(self.intact)

    def _inherit(self, old: Mapping[Bus, Duty]) -> dict[Bus, Duty]:
        """The old duties with those whose promise may hold. An idle bus stands in for one that has gone."""
        promises, left = self.promises, {}
        for bus, duty in old.items():
            stay = {key for key in duty.seats if key in promises.kept and promises.seats[key].bus == bus}
            if stay:
                left[bus] = duty.without(duty.seats.keys() - stay)
        duties = {bus: duty for bus, duty in left.items() if bus in self.duties}
        for gone in sorted(left.keys() - duties.keys(), key=lambda bus: (-len(left[bus].seats), bus)):
            idle = [bus for bus in self.duties if bus not in duties]
            if idle:
                bus = max(idle, key=lambda bus: (bus[0] == gone[0], self.lookup.vehicles[bus[0]].seats))
                duties[bus] = left[gone].on(bus)
        return duties

    def _intact(self) -> dict[Bus, Duty]:
        """The inherited duties that keep every rule and promise as they stand."""
        lookup, duties = self.lookup, self.inherited.values()
        trips = [trip for duty in duties for trip in duty.trips]
        returns = [run for duty in duties for run in duty.returns]
        findings: tuple[UnknownId | Violation, ...] = (
            *unknown_ids(lookup, trips, ()),
            *(found for position, trip in enumerate(trips) for found in check_trip(lookup, trip, position)),
            *check_fleet(lookup, trips),
            *check_returns(lookup, trips, returns),
            *check_breaks(lookup, trips, returns),
        )
        faulty = {
            (trips[k].vehicle, trips[k].number) for k in (found.trip for found in findings) if k is not None
        }
        listed = Counter(key for key, _ in seats_of(trips))
        faulty |= {
            seat.bus for key, seat in seats_of(trips) if listed[key] > 1 or not self.promises.keeps(key, seat)
        }
        return {bus: duty for bus, duty in self.inherited.items() if bus not in faulty}

    @property
    def busy(self) -> list[Bus]:
        return [bus for bus, duty in self.duties.items() if duty.trips]

    def idle(self, most: int) -> list[Bus]:
        """The first few of each kind."""
        found: dict[str, list[Bus]] = {}
        for bus, duty in self.duties.items():
            if not duty.trips:
                found.setdefault(bus[0], []).append(bus)
        return [bus for buses in found.values() for bus in islice(buses, most)]

    def is_promised(self, bus: Bus) -> bool:
        return any(self.promises.keeps(key, seat) for key, seat in self.duties[bus].seats.items())

    def take(self, duties: Mapping[Bus, Duty]) -> None:
        for key in (key for bus in duties for key in self.duties[bus].seats):
            del self.seats[key]
        for bus, duty in duties.items():
            intact = self.intact.get(bus)
            self.duties[bus] = intact if intact and intact.order == duty.order else duty
            self.seats |= self.duties[bus].seats

    def offer(self, duties: Mapping[Bus, Duty]) -> bool:
        """Take each part of a proposal that gains on its own. Cost alone is no reason to touch a promise."""
        taken = False
        for part in self._parts(self._renumbered(duties)):
            old, new = self.worth(self.duties[bus] for bus in part), self.worth(part.values())
            cheaper = old.persons > old.kept and new.saving - old.saving > _NOISE * (1 - old.saving)
            seated = max(new.persons - old.persons, new.kept - old.kept, 1)
            aboard = {key for duty in part.values() for key in duty.seats}
            lost = (key for bus in part for key in self.duties[bus].seats if key not in aboard)
            if any(key in self.promises.told for key in lost):
                continue
            if old.same_bus - new.same_bus > self.most_bus_changes * seated:
                continue
            if new[:-1] > old[:-1] or (new[:-1] == old[:-1] and cheaper):
                self.take(part)
                taken = True
        return taken

    def worth(self, duties: Iterable[Duty]) -> Worth:
        lookup, promises, moving = self.lookup, self.promises, [duty for duty in duties if duty.trips]
        seats = [(key, seat) for duty in moving for key, seat in duty.seats.items()]
        trips, returns = (
            [t for duty in moving for t in duty.trips],
            [r for duty in moving for r in duty.returns],
        )
        return Worth(
            carried=sum(lookup.requests[key].persons for key, _ in seats if key in promises.told),
            kept=sum(lookup.requests[key].persons for key, seat in seats if promises.keeps(key, seat)),
            moving=len(moving) * lookup.rules.use_all_vehicles,
            persons=sum(lookup.requests[key].persons for key, _ in seats),
            same_stop=sum(promises.keeps_stop(key, seat) for key, seat in seats),
            same_bus=sum(self.own_bus.get(key) == seat.bus for key, seat in seats),
            saving=-weigh(measure(lookup, trips, returns), lookup.instance.weights),
        )

    def _renumbered(self, duties: Mapping[Bus, Duty]) -> dict[Bus, Duty]:
        """To the search, buses of a kind are alike. Each duty goes to the one that its riders know."""
        claims = []
        for made_for, duty in duties.items():
            known = Counter(self.own_bus.get(key) for key in duty.seats)
            aboard = Counter(self.seats[key].bus for key in duty.seats if key in self.seats)
            alike = (bus for bus in duties if bus[0] == made_for[0] and duty.trips)
            claims += [(-known[bus], -aboard[bus], bus, made_for) for bus in alike]
        given: dict[Bus, Bus] = {}
        for *_, bus, made_for in sorted(claims):
            if bus not in given and made_for not in given.values():
                given[bus] = made_for
        return {bus: duties[given[bus]].on(bus) if bus in given else Duty() for bus in duties}

    def _parts(self, duties: Mapping[Bus, Duty]) -> Iterator[dict[Bus, Duty]]:
        """The changed duties, in groups between which no rider changes."""
        groups = {bus: {bus} for bus, duty in duties.items() if duty != self.duties[bus]}
        for bus in groups:
            for other in {self.seats[key].bus for key in duties[bus].seats if key in self.seats}:
                joined = groups[bus] | groups[other]
                groups.update(dict.fromkeys(joined, joined))
        for bus, group in groups.items():
            if bus == min(group):
                yield {member: duties[member] for member in sorted(group)}
