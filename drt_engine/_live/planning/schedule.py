"""The trips that have not departed, as the kernels hold them between calls.

A promise becomes a request with one candidate and narrow times, so no kernel can break it. The past becomes
the fleet. The kernels only propose duties: those count once they are in the ledger, and loaded from there.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.tuning import Tuning
from drt_engine._kernels.annealing.worker import Neighbours, new_worker
from drt_engine._kernels.core import problem as flat
from drt_engine._kernels.core.rng import new_rng
from drt_engine._kernels.core.solution import add_and_repair, load, new_solution, save, solution_from
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._kernels.live import clear_duty, hold_until, place, write_duty
from drt_engine._live import tuning
from drt_engine._live.answers import Promise
from drt_engine._live.ledger import Bus, Duty, Ledger
from drt_engine._live.planning.fleet import Fleet
from drt_engine._live.planning.rows import SheetReader, new_sheet, write_terms
from drt_engine._live.planning.terms import Terms, promised
from drt_engine._live.planning.trains import Trains
from drt_engine._model.instance import Instance, Request, goes_home
from drt_engine._model.plan import Trip
from drt_engine._model.trips import riders_of

KERNELS = (place, write_duty, clear_duty, hold_until, add_and_repair)

_NEWCOMER = 0


Basis = tuple[Request, Promise, int, bool, tuple[int, int] | None]
"""All that a rider's row depends on: what `promised` takes, and the calls that suit its train."""


class Option(NamedTuple):
    """A way to serve a request."""

    terms: Terms
    bus: Bus
    duties: Mapping[Bus, Duty]  # whole, of that bus and of any others that change
    cost: float = 0.0


class BrokenDutyError(RuntimeError):
    """The ledger holds trips that break a rule or a promise."""


class Schedule:
    """Row r has the candidate r. The newcomer has the first row, and candidates after all others."""

    def __init__(self, instance: Instance, roads: flat.Problem, ledger: Ledger, trains: Trains) -> None:
        self.instance, self.roads, self.ledger = instance, roads, ledger
        self._trains, self.calls = trains, trains.calls
        self.fleet, self.reader = Fleet(instance, roads, ledger), SheetReader(instance)
        self.bus_of: dict[str, Bus] = {}  # of everybody on a trip, departed or not
        self.rows: dict[str, int] = {}  # of those on a trip that has not departed
        self.ids, self._free = [""], list[int]()
        self._written: dict[int, Basis] = {}  # by row
        self._joinable: dict[Bus, tuple[int, Trip]] = {}  # the last departed trip and its order
        self._riders: dict[Bus, list[str]] = {}  # those in `bus_of`
        self._coming: dict[Bus, list[str]] = {}  # those in `rows`
        self.revisions = np.zeros(len(self.fleet.buses), np.int64)  # how often each vehicle has been loaded
        self._leaves = np.full_like(self.revisions, flat.NEVER)  # its next departure
        self._allocate(tuning.FIRST_ROWS)
        self.load({*ledger.duties, *ledger.withdrawn, *ledger.held})
        hold_until(self._routing, ledger.clock + 1)

    # Memory

    def _allocate(self, rows: int) -> None:
        requests: Array[flat.Request] = Array(flat.Request, rows)
        candidates: Array[flat.Candidate] = Array(flat.Candidate, rows + len(self.instance.stops))
        problem = self.fleet.with_vehicles(self.roads.replace(requests=requests, candidates=candidates))
        nobody = Neighbours(Matrix(Int32, np.zeros((0, 0))), Array(Int32, 0))
        worker = new_worker(
            problem.replace(limits_holds=False), np.zeros(0, np.int32), nobody, Tuning(), new_rng(0, 0)
        )
        self.problem, self._worker, self._routing = problem, worker, worker.routing
        self._solution, self._sheet = new_solution(problem), new_sheet(rows, problem.whole_day)
        self._free += range(rows - 1, len(self.ids) - 1, -1)
        self.ids += [""] * (rows - len(self.ids))

    def rebuild(self, roads: flat.Problem, rows: int = 0) -> None:
        """Go on with other switches, or with more rows."""
        save(self._routing, solution := self._solution)
        old, used, self.roads = self.problem, len(self.ids), roads
        self._allocate(max(rows, used))
        self.problem.requests.array[:used] = old.requests.array
        self.problem.candidates.array[:used] = old.candidates.array[:used]
        load(self._routing, solution)

    # From the ledger

    def load(self, buses: Iterable[Bus]) -> None:
        """Follow all that the ledger says of these buses and their riders."""
        ledger, buses = self.ledger, sorted(buses, key=self.fleet.indices.__getitem__)
        coming = {bus: ledger.split(bus)[1] for bus in buses}
        if self._fill(coming, excused=False):
            raise BrokenDutyError(f"the trips of one of {buses} cannot be run")
        for bus in buses:
            for key in self._riders.pop(bus, ()):
                del self.bus_of[key]
        for bus in buses:
            duty, index = ledger.duties.get(bus, ()), self.fleet.indices[bus]
            self._riders[bus] = riders_of(duty)
            self.bus_of.update(dict.fromkeys(self._riders[bus], bus))
            departed = len(duty) - len(coming[bus])
            self._leaves[index] = coming[bus][0].departure if coming[bus] else flat.NEVER
            late = ledger.deviations.get((*bus, departed - 1))
            if departed and bus not in ledger.withdrawn and not (late and late.times):
                self._joinable[bus] = departed - 1, duty[departed - 1]
            else:
                self._joinable.pop(bus, None)

    def _fill(self, duties: Mapping[Bus, Sequence[Trip]], *, excused: bool) -> int:
        """Give buses these coming trips, as far as they can be run. Returns how many riders are left out."""
        ledger, routing, riders = self.ledger, self._routing, {}
        keys = {bus: [riders_of([trip]) for trip in trips] for bus, trips in duties.items()}
        for bus, trips in duties.items():
            clear_duty(routing, self.fleet.indices[bus])
            self.revisions[self.fleet.indices[bus]] += 1
            for trip, own in zip(trips, keys[bus], strict=True):
                for key in own:
                    request = ledger.requests[key]
                    calls = self.calls.get((request.train, goes_home(request)))
                    riders[key] = request, ledger.promises[key], trip.arrival, excused, calls
        for key in (key for bus in duties for key in self._coming.pop(bus, ()) if key not in riders):
            self._free.append(self.rows.pop(key))
            del self._written[self._free[-1]]
        self._write(riders)
        runs, stints = [], []
        for bus, trips in duties.items():
            self._coming[bus] = [key for own in keys[bus] for key in own]
            runs += [(self.fleet.indices[bus], [self.rows[key] for key in own]) for own in keys[bus]]
            stints += self.fleet.stand(bus, ledger.split(bus)[0], trips)
        add_and_repair(self._routing, solution := solution_from(runs, stints))
        return int((self._routing.riders.array["trip"][solution.entries.array["candidate"]] < 0).sum())

    def _write(self, riders: Mapping[str, Basis]) -> None:
        new = [key for key in riders if key not in self.rows]
        if len(new) > len(self._free):
            self.rebuild(self.roads, 2 * (len(self.rows) + len(new) + 1))
        for key in new:
            self.rows[key] = row = self._free.pop()
            self.ids[row] = key
        rows_of, written = self.rows, self._written
        changed = {rows_of[key]: basis for key, basis in riders.items() if written.get(rows_of[key]) != basis}
        if changed:
            written.update(changed)
            rows = np.array(list(changed))
            requests, candidates = write_terms(self.instance, self.calls, list(map(self.terms_of, changed)))
            requests.array["first_candidate"], requests.array["end_candidate"] = rows, rows + 1
            candidates.array["request"] = rows
            self.problem.requests.array[rows], self.problem.candidates.array[rows] = (
                requests.array,
                candidates.array,
            )

    def follow_clock(self) -> list[Bus]:
        """Let go of the trips that have departed, and return their buses."""
        buses = [self.fleet.buses[index] for index in np.flatnonzero(self._leaves <= self.ledger.clock)]
        if buses:
            self.load(buses)
        hold_until(self._routing, self.ledger.clock + 1)
        return buses

    # What it holds

    def departure(self, buses: int) -> int:
        """When so many more buses will have left."""
        return int(np.partition(self._leaves, buses)[buses]) if buses < len(self._leaves) else flat.NEVER

    def under_way(self) -> list[tuple[int, Trip]]:
        """The trips on the road, each with its order. A bus that is late or withdrawn takes nobody new."""
        clock = self.ledger.clock
        return [last for last in self._joinable.values() if last[1].arrival >= clock]

    def entries(self) -> NDArray[Any]:
        """The riders of the coming trips, by vehicle and in driving order. The next call overwrites them."""
        save(self._routing, self._solution)
        return self._solution.entries.array[: self._solution.size]

    def terms_of(self, row: int) -> Terms:
        request, promise, arrival, excused, _ = self._written[row]
        return promised(self._trains, request, promise, arrival, excused=excused)

    @property
    def time_price(self) -> float:
        """Of a bus-second, in choosing a place."""
        party = self._routing.totals.served / len(self.rows) if self.rows else 1.0
        return tuning.TIME_PRICE * self.problem.ride * party

    # Proposals

    def best(self, terms: Terms) -> Option | None:
        """The cheapest insertion of a rider who is on no coming trip."""
        requests, candidates = write_terms(self.instance, self.calls, [terms])
        first, self.ids[_NEWCOMER] = len(self.ids), terms.request.id
        requests.array["first_candidate"], requests.array["end_candidate"] = first, first + len(candidates)
        self.problem.requests.array[_NEWCOMER] = requests.array[0]
        self.problem.candidates.array[first : first + len(candidates)] = candidates.array
        self._worker.time_price = self.time_price
        if (vehicle := place(self._worker, _NEWCOMER, self._sheet)) == flat.NONE:
            return None
        bus = self.fleet.buses[vehicle]
        duty = self.ledger.split(bus)[0] + self.reader.trips(self._sheet, bus, self.ids)
        return Option(terms, bus, {bus: duty}, self._worker.choice.cost)

    def retimed(self, bus: Bus, trips: Sequence[Trip]) -> Duty:
        """Coming trips timed afresh, without the riders whom they no longer suit. `load` the bus next."""
        if self._fill({bus: trips}, excused=False):
            self._fill({bus: trips}, excused=True)
        write_duty(self._routing, self._sheet, self.fleet.indices[bus])
        return self.reader.trips(self._sheet, bus, self.ids)
