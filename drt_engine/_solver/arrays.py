"""From an `Instance` to the kernels' `Problem`. Rows keep the instance's order."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._kernels.core.matrices import fold_dwell, transpose
from drt_engine._kernels.core.problem import NO_ROAD, Candidate, Problem, Request, VehicleKind
from drt_engine._kernels.jit import Array, Int32, Matrix
from drt_engine._model.instance import Instance
from drt_engine._model.instance import Request as Row

KERNELS = (fold_dwell, transpose)

Arrivals = dict[str | None, tuple[int, int]]

ANY_TIME = 0, HORIZON
_NO_LIMIT = 2**60


def build_problem(instance: Instance, most_requests: int | None = None) -> Problem:
    """The fleet is cut down to what its own requests could use, or `most_requests`."""
    rules, weights = instance.rules, instance.weights
    seconds, metres = _matrices(instance)
    walk, ride, drive, metre = weights.walk / 60, weights.ride / 60, weights.drive / 60, weights.km / 1000
    requests, candidates = _demand(instance, instance.requests, arrivals_by_train(instance))
    most = most_requests or len(requests)
    kinds, depots, best_depot = _fleet(instance, most, seconds.array, metres.array, drive, metre)
    problem = Problem(
        requests=requests,
        candidates=candidates,
        kinds=kinds,
        depots=depots,
        best_depot=best_depot,
        seconds=seconds,
        seconds_to=_transposed(seconds),
        metres=metres,
        # Only the price of a detour reads it, so it is not worth its memory where distance is free.
        metres_to=_transposed(metres) if metre else Matrix(Int32, np.zeros((0, 0))),
        walk=walk,
        ride=ride,
        wait=weights.wait / 60,
        drive=drive,
        metre=metre,
        layover=min(rules.layover_seconds, NO_ROAD),
        max_trip_seconds=HORIZON if rules.max_trip_seconds is None else min(rules.max_trip_seconds, HORIZON),
        min_trip_metres=rules.min_trip_metres or 0,
        max_trip_metres=_NO_LIMIT if rules.max_trip_metres is None else rules.max_trip_metres,
        use_all_vehicles=rules.use_all_vehicles,
        counts_metres=bool(metre or rules.min_trip_metres or rules.max_trip_metres is not None),
    )
    price_direct_rides(problem)
    return problem


def _matrices(instance: Instance) -> tuple[Matrix[Int32], Matrix[Int32]]:
    driving, metres = instance.matrices()
    dwell: Array[Int32] = Array(Int32, len(driving))
    for stop in instance.stops:
        own = stop.dwell_seconds
        dwell.array[instance.places[stop.id]] = instance.rules.dwell_seconds if own is None else own
    seconds: Matrix[Int32] = Matrix(Int32, driving.copy())
    fold_dwell(seconds, dwell)
    if metres.diagonal().any():  # riders who share a visit are no distance apart
        metres = metres.copy()
        np.fill_diagonal(metres, 0)
    return seconds, Matrix(Int32, metres)


def _transposed(matrix: Matrix[Int32]) -> Matrix[Int32]:
    result: Matrix[Int32] = Matrix(Int32, np.empty_like(matrix.array))
    transpose(matrix, result)
    return result


def arrivals_by_train(instance: Instance) -> Arrivals:
    """The earliest and latest arrival for each train; the latest is its due time."""
    rules = instance.rules
    if rules.sync == "none":
        return {}
    transfer = {station.id: station.transfer_seconds for station in instance.stations}
    lines = defaultdict(list)
    for train in sorted(instance.trains, key=lambda train: train.departure):
        lines[train.station, train.line].append(train.departure)
    arrivals: Arrivals = {}
    for train in instance.trains:
        due, line = train.departure - transfer[train.station], lines[train.station, train.line]
        earlier = bisect_left(line, train.departure) if rules.sync == "hard" else 0
        earliest = line[earlier - 1] - transfer[train.station] if earlier else 0
        if rules.max_wait_seconds is not None:
            earliest = max(earliest, due - rules.max_wait_seconds)
        arrivals[train.id] = max(earliest, 0), due
    return arrivals


def with_requests(problem: Problem, instance: Instance, rows: Sequence[Row], arrivals: Arrivals) -> Problem:
    """The same roads and fleet, for other requests."""
    requests, candidates = _demand(instance, rows, arrivals)
    changed = problem.replace(requests=requests, candidates=candidates)
    price_direct_rides(changed)
    return changed


def _demand(
    instance: Instance, rows: Sequence[Row], arrivals: Arrivals
) -> tuple[Array[Request], Array[Candidate]]:
    requests = _requests(instance, rows, arrivals)
    return requests, _candidates(instance, rows, requests.array)


def _requests(instance: Instance, rows: Sequence[Row], arrivals: Arrivals) -> Array[Request]:
    places = instance.places
    columns = [
        (
            row.persons,
            row.seats,
            places[row.station],
            len(row.stops),
            row.train in arrivals,
            *row.window,
            *arrivals.get(row.train, ANY_TIME),
        )
        for row in rows
    ]
    table = np.fromiter(chain.from_iterable(columns), np.int64).reshape(len(rows), 9)
    persons, seats, station, stops, waits, opens, closes, earliest, latest = table.T
    end = np.cumsum(stops)
    return Array.of(
        Request,
        len(rows),
        persons=persons,
        seats=seats,
        wait_weight=waits if instance.rules.wait_per_request else waits * persons,
        station=station,
        opens=opens,
        closes=closes,
        earliest=earliest,
        latest=latest,
        first_candidate=end - stops,
        end_candidate=end,
    )


def _candidates(instance: Instance, rows: Sequence[Row], requests: NDArray[Any]) -> Array[Candidate]:
    places = instance.places
    request = np.repeat(np.arange(len(rows)), requests["end_candidate"] - requests["first_candidate"])
    stop = np.array([places[stop] for row in rows for stop in row.stops], np.int64)
    seconds = np.fromiter(chain.from_iterable(row.stops.values() for row in rows), np.int64)
    walked = requests["persons"][request] * seconds
    return Array.of(Candidate, len(stop), request=request, stop=stop, walk_seconds=walked)


def price_direct_rides(problem: Problem) -> NDArray[np.intp]:
    """Fill in the `direct_cost`s, and sort each request's candidates by them. Returns their old rows."""
    requests, candidates = problem.requests.array, problem.candidates.array
    request = candidates["request"]
    direct = problem.seconds.array[candidates["stop"], requests["station"][request]].astype(np.int64)
    # With no direct road the ride is unknown, and zero is the only safe bound.
    ridden = requests["persons"][request] * np.where(direct < NO_ROAD, direct, 0)
    candidates["direct_cost"] = problem.walk * candidates["walk_seconds"] + problem.ride * ridden
    order = np.lexsort((direct, candidates["direct_cost"], request))
    candidates[:] = candidates[order]
    some = requests["first_candidate"] < requests["end_candidate"]
    out_and_back = direct[order] + problem.seconds.array[requests["station"][request], candidates["stop"]]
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
    everywhere = tuple(depot.id for depot in instance.depots)
    sets: dict[tuple[str, ...], tuple[int, int, int]] = {}  # kinds with the same depots share their rows
    depots: list[int] = []
    best_depot = []
    kinds: Array[VehicleKind] = Array(VehicleKind, len(instance.vehicles))
    first_vehicle = 0
    for index, vehicle in enumerate(instance.vehicles):
        ids = everywhere if vehicle.depots is None else vehicle.depots
        if ids not in sets:
            rows = np.array([instance.places[depot] for depot in ids], np.int64)
            sets[ids] = len(depots), len(depots) + len(rows), len(sets)
            depots += rows.tolist()
            best_depot.append(_best_depots(rows, seconds, metres, drive, metre))
        # More vehicles than requests cannot all move.
        count = min(vehicle.count, requests) if ids else 0
        trips = min(vehicle.max_trips or requests, requests)
        kinds.array[index] = (
            vehicle.seats,
            *vehicle.shift,
            trips,
            first_vehicle,
            count,
            *sets[ids],
            vehicle.fixed_cost,
        )
        first_vehicle += count
    best = np.reshape(best_depot, (len(sets), len(seconds)))
    return kinds, Array(Int32, len(depots), depots), Matrix(Int32, best)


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
