"""From an `Instance` to the kernels' `Problem`. Rows keep the instance's order."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import itemgetter, or_

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.matrices import fold_dwell, transpose
from drt_engine._kernels.core.problem import (
    NEVER,
    NO_ROAD,
    NONE,
    SPACE_BITS,
    SPACES,
    Candidate,
    Problem,
    Request,
    Stint,
    VehicleKind,
)
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._model.instance import (
    Break,
    Instance,
    Vehicle,
    goes_home,
    longest_ride,
    operator_fields,
    time_of,
    whole_day_fields,
)
from drt_engine._model.instance import Request as Row
from drt_engine._solver.rules import riders_cost

KERNELS = (fold_dwell, transpose)

Connections = dict[tuple[str | None, bool], tuple[int, int]]
"""By a train's id, and whether its riders go home."""

ANY_TIME = 0, HORIZON
_NO_LIMIT = 2**60


def switches_of(instance: Instance) -> dict[str, bool]:
    """Which variant of the kernels it needs, by the name of each switch."""
    rules = operator_fields(instance)
    return {"whole_day": bool(whole_day_fields(instance)) or "breaks" in rules, "operator": bool(rules)}


def build_problem(instance: Instance, most_requests: int | None = None) -> Problem:
    """The fleet is cut down to what its own requests could use, or `most_requests`."""
    rules, weights = instance.rules, instance.weights
    seconds, metres, dwell = _matrices(instance)
    walk, ride, drive, metre = weights.walk / 60, weights.ride / 60, weights.drive / 60, weights.km / 1000
    requests, candidates = demand(instance, instance.requests, connections(instance))
    most = most_requests or len(requests)
    kinds, depots, best_depot = _fleet(instance, most, seconds.array, metres.array, drive, metre)
    stints = _stints(instance, kinds)
    limited = rules.max_trip_seconds is not None or bool((requests.array["max_ride"] < NEVER).any())
    problem = Problem(
        requests=requests,
        candidates=candidates,
        kinds=kinds,
        stints=stints,
        depots=depots,
        best_depot=best_depot,
        seconds=seconds,
        seconds_to=_transposed(seconds),
        metres=metres,
        # Only the price of a detour reads it, so it is not worth its memory where distance is free.
        metres_to=_transposed(metres) if metre else Matrix(Int32, np.zeros((0, 0))),
        dwell=dwell,
        walk=walk,
        ride=ride,
        wait=weights.wait / 60,
        drive=drive,
        metre=metre,
        layover=min(rules.layover_seconds, NO_ROAD),
        max_hold=min(rules.max_hold_seconds, HORIZON),
        max_trip_seconds=HORIZON if rules.max_trip_seconds is None else min(rules.max_trip_seconds, HORIZON),
        min_trip_metres=rules.min_trip_metres or 0,
        max_trip_metres=_NO_LIMIT if rules.max_trip_metres is None else rules.max_trip_metres,
        use_all_vehicles=rules.use_all_vehicles,
        counts_metres=bool(metre or rules.min_trip_metres or rules.max_trip_metres is not None),
        limits_holds=limited and rules.max_hold_seconds > 0,
        **switches_of(instance),
    )
    price_direct_rides(problem)
    return problem


def _matrices(instance: Instance) -> tuple[Matrix[Int32], Matrix[Int32], Array[Int32]]:
    driving, metres = instance.matrices()
    dwell: Array[Int32] = Array(Int32, len(driving))
    for stop in instance.stops:
        own = stop.dwell_seconds
        dwell.array[instance.places[stop.id]] = min(
            instance.rules.dwell_seconds if own is None else own, 2 * HORIZON
        )
    seconds: Matrix[Int32] = Matrix(Int32, driving.copy())
    fold_dwell(seconds, dwell)
    if metres.diagonal().any():  # riders who share a visit are no distance apart
        metres = metres.copy()
        np.fill_diagonal(metres, 0)
    return seconds, Matrix(Int32, metres), dwell


def _transposed(matrix: Matrix[Int32]) -> Matrix[Int32]:
    result: Matrix[Int32] = Matrix(Int32, np.empty_like(matrix.array))
    transpose(matrix, result)
    return result


def connections(instance: Instance) -> Connections:
    """The earliest and the latest call at the station that suit each train, for each way of using it."""
    rules = instance.rules
    found: Connections = {}
    transfer = {station.id: station.transfer_seconds for station in instance.stations}
    for home in () if rules.sync == "none" else (False, True):
        # The way home is the way to the station with time running backwards.
        times = ((train, time_of(train, home)) for train in instance.trains)
        dues = [
            (train, (-at if home else at - rules.buffer_seconds) - transfer[train.station])
            for train, at in times
            if at is not None
        ]
        lines = defaultdict(list)
        for train, due in sorted(dues, key=itemgetter(1)):
            lines[train.station, train.line].append(due)
        for train, due in dues:
            line = lines[train.station, train.line]
            earlier = bisect_left(line, due) if rules.sync == "hard" else 0
            earliest = max(line[earlier - 1] if earlier else -HORIZON, -HORIZON if home else 0)
            if rules.max_wait_seconds is not None:
                earliest = max(earliest, due - rules.max_wait_seconds)
            found[train.id, home] = (-due, -earliest) if home else (earliest, due)
    return found


def with_requests(problem: Problem, instance: Instance, rows: Sequence[Row], calls: Connections) -> Problem:
    """The same roads and fleet, for other requests."""
    requests, candidates = demand(instance, rows, calls)
    changed = problem.replace(requests=requests, candidates=candidates)
    price_direct_rides(changed)
    return changed


def connection_of(row: Row, calls: Connections) -> tuple[int, int]:
    """The calls at its station that suit a request, which needs its boarding time there too."""
    found = calls.get((row.train, goes_home(row)))
    if found is None:
        return ANY_TIME
    (earliest, latest), seconds = found, row.boarding_seconds
    if goes_home(row):
        return min(earliest + seconds, NEVER), min(latest + seconds, HORIZON)
    return max(earliest - seconds, 0), max(latest - seconds, -NEVER)


def _packed(instance: Instance, rows: Sequence[Row | Vehicle]) -> list[int] | int:
    """Each row's spaces as one integer. Names that no vehicle has share the last, free place."""
    if not any(row.spaces for row in rows):
        return 0
    names = sorted({name for vehicle in instance.vehicles for name in vehicle.spaces})
    places = {name: place for place, name in enumerate(names)}
    return [
        reduce(
            or_, (count << SPACE_BITS * places.get(name, SPACES - 1) for name, count in row.spaces.items()), 0
        )
        for row in rows
    ]


def wait_weight(instance: Instance, row: Row, calls: Connections) -> int:
    """How many times a request's wait for its train counts."""
    return ((row.train, goes_home(row)) in calls) * (1 if instance.rules.wait_per_request else row.persons)


def demand(
    instance: Instance, rows: Sequence[Row], calls: Connections
) -> tuple[Array[Request], Array[Candidate]]:
    """Requests and their candidates as the kernels read them."""
    places = instance.places
    borders = list(accumulate((len(row.stops) for row in rows), initial=0))
    requests: Array[Request] = Array(Request, len(rows))
    candidates: Array[Candidate] = Array(Candidate, borders[-1])
    own, walks, trains = requests.array, candidates.array, [connection_of(row, calls) for row in rows]
    own["persons"] = [row.persons for row in rows]
    own["home"] = [goes_home(row) for row in rows]
    own["seats"] = [row.seats for row in rows]
    own["wait_weight"] = [wait_weight(instance, row, calls) for row in rows]
    own["station"] = [places[row.station] for row in rows]
    own["opens"], own["closes"] = [row.window[0] for row in rows], [row.window[1] for row in rows]
    own["earliest"], own["latest"] = [train[0] for train in trains], [train[1] for train in trains]
    own["boarding_seconds"] = [min(row.boarding_seconds, 2 * HORIZON) for row in rows]
    own["max_ride"] = [NEVER if (most := longest_ride(instance.rules, row)) is None else most for row in rows]
    own["spaces"] = _packed(instance, rows)
    own["first_candidate"], own["end_candidate"] = borders[:-1], borders[1:]
    walks["request"] = [number for number, row in enumerate(rows) for _ in row.stops]
    walks["stop"] = [places[stop] for row in rows for stop in row.stops]
    walks["opens"] = [row.window[0] for row in rows for _ in row.stops]
    walks["walk_seconds"] = [row.persons * seconds for row in rows for seconds in row.stops.values()]
    return requests, candidates


def price_direct_rides(problem: Problem) -> NDArray[np.intp]:
    """Fill in the `direct_cost`s, and sort each request's candidates by them. Returns their old rows."""
    requests, candidates = problem.requests.array, problem.candidates.array
    request = candidates["request"]
    stop, station = candidates["stop"], requests["station"][request]
    inward, outward = problem.seconds.array[stop, station], problem.seconds.array[station, stop]
    boarding = requests["boarding_seconds"][request]
    direct = np.where(requests["home"][request], outward, inward + boarding).astype(np.int64)
    # With no direct road the ride is unknown, and zero is the only safe bound.
    ridden = requests["persons"][request] * np.where(direct < NO_ROAD, direct, 0)
    candidates["direct_cost"] = riders_cost(problem, candidates["walk_seconds"], ridden, 0)
    order = np.lexsort((direct, candidates["direct_cost"], request))
    candidates[:] = candidates[order]
    some = requests["first_candidate"] < requests["end_candidate"]
    out_and_back = (inward + outward)[order]
    requests["round_trip"][some] = np.minimum.reduceat(out_and_back, requests["first_candidate"][some])
    requests["direct_cost"][some] = candidates["direct_cost"][requests["first_candidate"][some]]
    return order


def _fleet(
    instance: Instance,
    requests: int,
    seconds: NDArray[np.int32],
    metres: NDArray[np.int32],
    drive: float,
    metre: float,
) -> tuple[Array[VehicleKind], Array[Int32], Matrix[Int32]]:
    everywhere, vehicles = tuple(depot.id for depot in instance.depots), instance.vehicles
    allowed = [everywhere if vehicle.depots is None else vehicle.depots for vehicle in vehicles]
    # Kinds with the same depots share their rows.
    numbers = {ids: number for number, ids in enumerate(dict.fromkeys(allowed))}
    sets = [np.array([instance.places[depot] for depot in ids], np.int64) for ids in numbers]
    depot_set, borders = np.array([numbers[ids] for ids in allowed], np.intp), np.cumsum([0, *map(len, sets)])
    # More vehicles than requests cannot all move.
    count = [min(kind.count, requests) if ids else 0 for kind, ids in zip(vehicles, allowed, strict=True)]
    kinds = Array.of(
        VehicleKind,
        len(vehicles),
        seats=[vehicle.seats for vehicle in vehicles],
        shift_start=[vehicle.shift[0] for vehicle in vehicles],
        shift_end=[vehicle.shift[1] for vehicle in vehicles],
        max_trips=[min(vehicle.max_trips or requests, requests) for vehicle in vehicles],
        first_vehicle=np.cumsum(count) - count,
        count=count,
        first_depot=borders[depot_set],
        end_depot=borders[depot_set + 1],
        depot_set=depot_set,
        return_depot=[instance.places.get(vehicle.end_depot or "", NONE) for vehicle in vehicles],
        fixed_cost=[vehicle.fixed_cost for vehicle in vehicles],
        spaces=_packed(instance, vehicles),
    )
    depots = [depot for rows in sets for depot in rows]
    best = [_best_depots(rows, seconds, metres, drive, metre) for rows in sets]
    return (
        kinds,
        Array(Int32, len(depots), depots),
        Matrix(Int32, np.reshape(best, (len(sets), len(seconds)))),
    )


def _stints(instance: Instance, kinds: Array[VehicleKind]) -> Array[Stint]:
    """The stints of each set of breaks. Tells the `kinds` where theirs are."""
    firsts: dict[tuple[Break, ...], int] = {}
    rows: list[tuple[int, int, int]] = []
    for breaks in dict.fromkeys(vehicle.breaks for vehicle in instance.vehicles):
        firsts[breaks] = len(rows)
        opens = [0, *(rest.window[0] + rest.seconds for rest in breaks)]
        closes = [*(rest.window[1] - rest.seconds for rest in breaks), HORIZON]
        rows += zip(opens, closes, [*(rest.seconds for rest in breaks), 0], strict=True)
    kinds.array["first_stint"] = [firsts[vehicle.breaks] for vehicle in instance.vehicles]
    kinds.array["breaks"] = [len(vehicle.breaks) for vehicle in instance.vehicles]
    return Array(Stint, len(rows), rows)


def _best_depots(
    depots: NDArray[np.int64],
    seconds: NDArray[np.int32],
    metres: NDArray[np.int32],
    drive: float,
    metre: float,
) -> NDArray[np.int64]:
    if not len(depots):
        return np.zeros(len(seconds), np.int64)
    quickest = seconds[depots]
    cost = np.where(quickest < NO_ROAD, drive * quickest + metre * metres[depots], np.inf)
    best: NDArray[np.int64] = depots[np.where(cost == cost.min(axis=0), quickest, NO_ROAD + 1).argmin(axis=0)]
    return best
