"""From the kernels' `Solution` for a whole day to the timed trips and returns of a `Plan`."""

from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from drt_engine._kernels.core.breaks import place_breaks
from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.routing import Routing, new_routing
from drt_engine._kernels.core.solution import TIE, Solution, cost_of, load, new_solution, save
from drt_engine._kernels.core.timetable import Timetable, make_timetable, new_timetable
from drt_engine._model.breaks import return_departure
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Boarding, Return, Trip, Visit

KERNELS = (load, place_breaks, make_timetable, save)


def _time(problem: Problem, solution: Solution, *, move_breaks: bool) -> tuple[Routing, Timetable, Solution]:
    routing, timetable, timed = (
        new_routing(problem),
        new_timetable(len(problem.requests)),
        new_solution(problem),
    )
    load(routing, solution)
    if move_breaks:
        place_breaks(routing, TIE * (1 + solution.running_cost))
    make_timetable(routing, timetable)
    save(routing, timed)
    return routing, timetable, timed


def timed_plan(
    instance: Instance, problem: Problem, solution: Solution
) -> tuple[Solution, tuple[Trip, ...], tuple[Return, ...]]:
    """The timed solution, its trips and returns. A kind's vehicles are numbered by their first departure."""
    routing, timetable, timed = _time(problem, solution, move_breaks=False)
    if problem.kinds.array["breaks"].any():
        other = _time(problem, solution, move_breaks=True)
        if cost_of(other[2]) < cost_of(timed) * (1 - TIE):  # the curves that chose them can be too hopeful
            routing, timetable, timed = other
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
                seconds = reaches(last, instance.places[depot], 0)
                leaves = return_departure(instance.vehicles[kind], trips[-len(duty) :], seconds)
                returns.append(Return(name, number, places[last], leaves, depot, leaves + seconds))
    return timed, tuple(trips), tuple(returns)
