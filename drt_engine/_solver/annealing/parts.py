"""Splits a plan by vehicles, so that several workers can improve it at once, and joins it again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._kernels.core.problem import NO_ROAD, Problem
from drt_engine._kernels.core.rng import Rng, below
from drt_engine._kernels.core.solution import Entry, Solution
from drt_engine._kernels.jit import Array


class Part(NamedTuple):
    vehicles: NDArray[np.intp]  # the whole plan's numbers for them, ascending
    requests: NDArray[np.int32]  # those on their trips, and a share of the unserved
    solution: Solution  # numbers the vehicles by their place in `vehicles`


def split(
    problem: Problem, requests: NDArray[np.int32], solution: Solution, count: int, rng: Rng
) -> list[Part]:
    """Cut the plan into `count` bands across a random direction, each with about as many riders."""
    entries, fleet = solution.entries.array[: solution.size], int(problem.kinds.array["count"].sum())
    rider, vehicle = problem.candidates.array["request"][entries["candidate"]], entries["vehicle"]
    # There may be no coordinates, so a direction is how much nearer a stop is to one rider than to another.
    stops = problem.candidates.array["stop"][problem.requests.array["first_candidate"][requests]]
    one, other = (problem.seconds.array[stops[below(rng, len(stops))], stops] % NO_ROAD for _ in range(2))
    along = np.zeros(len(problem.requests))
    along[requests] = one - other

    riders = np.bincount(vehicle, minlength=fleet)
    centre = np.bincount(vehicle, along[rider], fleet) / np.maximum(riders, 1)
    used = np.flatnonzero(riders) if solution.size else np.arange(fleet)
    used = used[np.argsort(centre[used], kind="stable")]
    part_of_vehicle = (np.arange(fleet) + below(rng, count)) % count  # deals out the idle ones
    part_of_vehicle[used] = (np.cumsum(riders[used]) - riders[used]) * count // max(solution.size, 1)
    nearest = np.searchsorted(centre[used], along).clip(max=len(used) - 1)
    part_of_request = part_of_vehicle[used[nearest]]
    part_of_request[rider] = part_of_vehicle[vehicle]

    return [
        part_of(
            solution, np.flatnonzero(part_of_vehicle == part), requests[part_of_request[requests] == part]
        )
        for part in range(count)
    ]


def part_of(solution: Solution, vehicles: NDArray[np.intp], requests: NDArray[np.int32]) -> Part:
    entries = solution.entries.array[: solution.size]
    own = entries[np.isin(entries["vehicle"], vehicles)]
    own["vehicle"] = np.searchsorted(vehicles, own["vehicle"])
    return Part(vehicles, requests, Solution(entries=Array(Entry, len(own), own), size=len(own)))


def join(parts: list[Part], solutions: list[Solution]) -> Solution:
    """The whole plan, from a solution for each part."""
    pieces = []
    for part, solution in zip(parts, solutions, strict=True):
        pieces.append(solution.entries.array[: solution.size].copy())
        pieces[-1]["vehicle"] = part.vehicles[pieces[-1]["vehicle"]]
    entries = np.concatenate(pieces)
    return Solution(
        entries=Array(Entry, len(entries), entries[np.argsort(entries["vehicle"], kind="stable")]),
        size=len(entries),
        idle=sum(solution.idle for solution in solutions),
        served=sum(solution.served for solution in solutions),
        visits=sum(solution.visits for solution in solutions),
        running_cost=sum(solution.running_cost for solution in solutions),
        fixed_cost=sum(solution.fixed_cost for solution in solutions),
    )
