"""Everything that one thread of the improvement search reads and writes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.annealing.assignment import Assignment, new_assignment
from drt_engine._kernels.annealing.groups import Groups, new_groups
from drt_engine._kernels.annealing.moves import MOVES, Tally
from drt_engine._kernels.annealing.surroundings import Position, Surroundings, new_sketch
from drt_engine._kernels.annealing.tuning import Tuning
from drt_engine._kernels.core.common import Common, new_common
from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.rng import Rng
from drt_engine._kernels.core.routing import Routing, Trip, new_routing
from drt_engine._kernels.core.solution import Entry, Solution, new_solution
from drt_engine._kernels.core.timetable import Timetable, new_timetable
from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, kernel


class Choice(Struct):
    """The cheapest insertion seen so far."""

    cost: float
    stop: int  # NONE until one is found
    before: int  # the visit that it goes ahead of; NONE for a new trip
    vehicle: int  # of a new trip
    following: int  # the trip after a new trip


class Neighbours(NamedTuple):
    """The fields of `Worker` that tell which requests are near each other. Workers share them."""

    nearest: Matrix[Int32]
    alike: Array[Int32]


class Worker(Struct):
    routing: Routing
    best: Solution
    summit: Solution  # the totals of the best plan seen, which `best` may lag behind
    moves: Array[Tally]
    move: int  # the one that this iteration counts as
    usual: Array[float]  # by request: what its insertions have cost lately, beyond its direct ride
    common: Common
    known: int  # entries of the common log that its routing has had
    rng: Rng
    tuning: Tuning
    neighbours: Matrix[Int32]  # each request's nearest, itself first
    requests: Array[Int32]  # those that may be servable
    choice: Choice
    # The requests among them that are on no trip, and where each stands in that list.
    unserved: Array[Int32]
    unserved_place: Array[Int32]
    unserved_count: int
    unserved_penalty: float  # of one unit of urgency
    alike: Array[Int32]  # by request: the next in a ring of those with its best stop and its train
    # Scratch for one iteration.
    groups: Groups
    assignment: Assignment
    timetable: Timetable
    around: Surroundings
    sketch: Trip  # an empty one, which stands for a gap in a duty
    nearby: Array[Int32]  # trips worth scanning
    path: Array[Int32]  # the candidates of a whole trip that is being priced
    sharers: Array[Int32]  # requests that a shared trip may take
    seen: Array[int]  # the last `look` at each trip, shifted by one so that NONE has a row
    look: int
    taken_vehicles: Array[int]  # the last `look` at each, by an ejection chain and by a wide search
    scanned_vehicles: Array[int]
    pending_urgency: float  # of the pool's requests that have yet to be tried
    pending_cost: float  # the least that they will cost
    persistent: bool  # search widely for whoever finds no place nearby
    split_aversion: float  # from 0 to 1: how much dearer a place counts if it takes only part of a group
    favoured_kind: int  # whose idle vehicles count as free in choosing between insertions
    favoured_vehicles: int  # how many more of them do
    foresight: float  # the share of `usual` that counts before a request is inserted
    blink: float  # the chance of overlooking a better insertion
    time_price: float  # of a bus-second, in choosing between insertions only
    thorough: bool  # trust no bound that rests on the triangle inequality
    iterations: int
    keeps_best: bool  # false for a part of a plan, whose best is of no use
    # The iteration at which each costly step is next allowed, so that it stays a small share of the time.
    next_save: int
    next_assignment: int
    next_replacement: int
    next_ejection: int
    next_grouping: int
    failed_ejections: int  # in a row
    focus: int  # where in `requests` the ruins are centred for now
    excess_iterations: int  # those that ended with seats in excess

    @property
    def whole_day(self) -> bool:
        return self.routing.problem.whole_day

    @property
    def operator(self) -> bool:
        return self.routing.problem.operator


def new_worker(
    problem: Problem, requests: NDArray[np.integer], neighbours: Neighbours, tuning: Tuning, rng: Rng
) -> Worker:
    rows, routing = len(problem.requests), new_routing(problem)
    return Worker(
        routing=routing,
        best=new_solution(problem),
        summit=Solution(entries=Array(Entry, 0), idle=2**62),
        moves=Array(Tally, len(MOVES)),
        usual=Array(float, rows),
        common=new_common(routing),
        rng=rng,
        tuning=tuning,
        neighbours=neighbours.nearest,
        requests=Array(Int32, len(requests), requests),
        choice=Choice(),
        unserved=Array(Int32, rows),
        unserved_place=Array(Int32, rows, NONE),
        unserved_penalty=PROHIBITIVE,
        keeps_best=True,
        nearby=Array(Int32, rows + 1),
        path=Array(Int32, rows),
        sharers=Array(Int32, rows),
        seen=Array(int, rows + 1),
        taken_vehicles=Array(int, len(routing.vehicles)),
        scanned_vehicles=Array(int, len(routing.vehicles)),
        groups=new_groups(problem),
        assignment=new_assignment(routing),
        alike=neighbours.alike,
        around=Surroundings(positions=Array(Position, rows + 1)),
        timetable=new_timetable(rows * problem.limits_holds),
        sketch=new_sketch(routing),
    )


def neighbours_in(worker: Worker) -> Neighbours:
    return Neighbours(worker.neighbours, worker.alike)


PROHIBITIVE = 1e100
"""An `unserved_penalty` that no saving makes up for."""


@kernel
def update_unserved(worker: Worker, request: int) -> None:
    """Keep a request in the list of the unserved exactly while it is on no trip."""
    place = worker.unserved_place[request]
    if (worker.routing.riders[request].trip == NONE) == (place != NONE):
        return
    if place == NONE:
        worker.unserved[worker.unserved_count], worker.unserved_place[request] = (
            request,
            worker.unserved_count,
        )
        worker.unserved_count += 1
    else:
        worker.unserved_count -= 1
        last = worker.unserved[worker.unserved_count]
        worker.unserved[place], worker.unserved_place[last] = last, place
        worker.unserved_place[request] = NONE
