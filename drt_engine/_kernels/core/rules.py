"""The one home of each rule and price that a single request or leg is subject to.

Each is plain arithmetic, so `_solver.rules` can apply the same code to whole NumPy columns.
"""

from drt_engine._kernels.core.problem import (
    SPACE_BITS,
    SPACES,
    WHOLE_DAY,
    Candidate,
    Problem,
    Request,
    VehicleKind,
)
from drt_engine._kernels.jit import kernel


@kernel
def fits(seats: int, kind: VehicleKind) -> bool:
    """The load test."""
    return seats <= kind.seats


@kernel
def excess_seats(seats: int, kind: VehicleKind) -> int:
    """By how much a load fails the load test."""
    return max(seats - kind.seats, 0)


@kernel
def most_spaces(one: int, other: int) -> int:
    """The greater count of each space."""
    most, mask = 0, (1 << SPACE_BITS) - 1
    for shift in range(0, SPACES * SPACE_BITS, SPACE_BITS):
        most |= max(one >> shift & mask, other >> shift & mask) << shift
    return most


@kernel
def has_spaces(spaces: int, kind: VehicleKind) -> bool:
    """The load test beside the seats. Unlike seats, spaces are never in excess."""
    return spaces == 0 or most_spaces(spaces, kind.spaces) == kind.spaces


@kernel
def shifted_window(opens: int, closes: int, ride: int) -> tuple[int, int]:
    """A window at a stop, as the arrivals at the station that keep it with no hold on the way."""
    return opens + ride, closes + ride


@kernel
def suitable_arrivals(request: Request, candidate: Candidate, ride: int) -> tuple[int, int]:
    """The earliest and the latest arrival that suit both a request's window and its train."""
    opens, closes = shifted_window(candidate.opens, request.closes, ride)
    return max(opens, request.earliest), min(closes, request.latest)


@kernel
def waits_from(request: Request) -> int:
    """The call at its station at which a request would not wait at all."""
    return request.earliest if WHOLE_DAY and request.home else request.latest


@kernel
def riders_cost(problem: Problem, walked: int, ridden: int, waited: int) -> float:
    """The price of so many person-seconds."""
    return problem.walk * walked + problem.ride * ridden + problem.wait * waited


@kernel
def driving_cost(problem: Problem, seconds: int, metres: int) -> float:
    return problem.drive * seconds + problem.metre * metres


@kernel
def second_cost(problem: Problem, aboard: int) -> float:
    """The price of each second on the road: for those aboard, and for the bus."""
    return problem.ride * aboard + problem.drive
