"""From the kernels' `Solution` for a whole day to the timed trips and returns of a `Plan`."""

from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.routing import new_routing
from drt_engine._kernels.core.solution import Solution, cost_of, load, new_solution, save
from drt_engine._kernels.core.timetable import make_timetable, new_timetable
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Boarding, Return, Trip, Visit

KERNELS = (load, make_timetable, save)


def timed_plan(
    instance: Instance, problem: Problem, solution: Solution
) -> tuple[float, tuple[Trip, ...], tuple[Return, ...]]:
    """The cost, trips and returns. Within a kind, vehicles are numbered by their first departure."""
    routing, timetable, timed = (
        new_routing(problem),
        new_timetable(len(problem.requests)),
        new_solution(problem),
    )
    load(routing, solution)
    make_timetable(routing, timetable)
    save(routing, timed)
    entries, places, driving = (
        timed.entries.array[: timed.size],
        list(instance.places),
        instance.matrices()[0],
    )
    chosen = problem.candidates.array[entries["candidate"]]
    rows, stops = chosen["request"], chosen["stop"]
    ids, times = (
        tuple(instance.requests[row].id for row in rows.tolist()),
        timetable.times.array[rows].tolist(),
    )
    borders = np.flatnonzero(entries["opens_trip"] | (stops != np.roll(stops, 1))).tolist()
    visits = tuple(
        Visit(places[stop], times[first], ids[first:end])
        for stop, (first, end) in zip(stops[borders].tolist(), pairwise([*borders, len(rows)]), strict=True)
    )
    starts = np.flatnonzero(entries["opens_trip"])
    spans = pairwise([*np.searchsorted(borders, starts).tolist(), len(visits)])
    fields = ["vehicle", "origin", "departure", "boarding", "station", "arrival", "last_place"]
    runs = zip(
        routing.trips.array[routing.riders.array["trip"][rows[starts]]][fields].tolist(), spans, strict=True
    )
    kinds = routing.vehicles.array["kind"].tolist()
    duties = [(kinds[vehicle], list(duty)) for vehicle, duty in groupby(runs, lambda run: run[0][0])]
    duties.sort(key=lambda duty: (duty[0], duty[1][0][0][2]))

    def reaches(origin: int, target: int, departure: int) -> int:
        return departure + (0 if origin == target else int(driving[origin, target]))

    trips, returns = [], []
    for kind, fleet in groupby(duties, itemgetter(0)):
        name, depot = instance.vehicles[kind].id, instance.vehicles[kind].end_depot
        for number, (_, duty) in enumerate(fleet, 1):
            for (_, origin, departure, start, station, arrival, _), (first, end) in duty:
                boarding = (
                    None if start == NONE else Boarding(places[start], reaches(origin, start, departure))
                )
                goal = None if station == NONE else places[station]
                trips.append(
                    Trip(name, number, places[origin], departure, visits[first:end], goal, arrival, boarding)
                )
            if depot is not None:
                *_, arrival, last = duty[-1][0]
                back = reaches(last, instance.places[depot], arrival)
                returns.append(Return(name, number, places[last], arrival, depot, back))
    return cost_of(timed), tuple(trips), tuple(returns)
