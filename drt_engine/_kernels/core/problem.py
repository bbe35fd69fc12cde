"""An instance as the kernels read it. Places, requests and vehicles are row numbers.

The paper's symbols: q is `persons`, [l, e] is `opens` and `closes`, DT(p) - T_w is `due`, Q is `seats`,
t is `seconds`, d is `metres`, and T_max, D_min and D_max are the limits in `Problem`.
"""

import math

from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, Switch, kernel

WHOLE_DAY = Switch("whole_day")
"""Whether some ride home, hold, rest or return to a depot. If not, trips are rigid and end at a station."""

OPERATOR = Switch("operator")
"""Whether there are longest rides, spaces, boarding times or breaks."""

NONE = -1
IMPOSSIBLE = math.inf
"""The cost of whatever breaks a rule."""

NO_ROAD = 1_000_000
"""Driving seconds that no service day has room for, so a missing road needs no test of its own."""

HORIZON = 48 * 3600
"""The end of the service day."""

NEVER = 1_000_000_000
"""Later than any time, with room left in 32 bits to add a few legs."""


SPACES, SPACE_BITS = 4, 16
"""The counts of all spaces lie side by side in one integer, so that one addition adds them all."""


class Request(Struct):
    persons: Int32
    seats: Int32
    wait_weight: Int32  # how many times its wait counts: persons, 1 or 0
    station: Int32
    opens: Int32  # the window at its stop
    closes: Int32
    earliest: Int32  # the calls at its station that suit its train
    latest: Int32  # where a wait counts, it runs until this, or from `earliest` on the way home
    first_candidate: Int32
    end_candidate: Int32
    home: bool  # it rides from the station to its stop
    round_trip: int  # the fewest seconds from its station, by way of one of its stops, back there
    direct_cost: float  # of its best candidate
    boarding_seconds: Int32
    max_ride: Int32
    spaces: int


class Candidate(Struct):
    """A stop that a request can walk to. Each request's candidates are sorted by `direct_cost`."""

    request: Int32
    stop: Int32
    opens: Int32  # its request's, or later if the walk cannot be done by then
    walk_seconds: int  # times persons
    direct_cost: float  # the walk, and riding straight to or from the station


class Stint(Struct):
    """The part of a day between two breaks. A day without breaks is one stint."""

    opens: Int32  # when the break before it can be over
    closes: Int32  # when the break after it has to begin
    rest: Int32  # the seconds of that break


class VehicleKind(Struct):
    """A kind of vehicle. Its vehicles are numbered consecutively, and so are its rows of `depots`."""

    seats: Int32
    shift_start: Int32
    shift_end: Int32
    max_trips: Int32
    first_vehicle: Int32
    count: Int32
    first_depot: Int32
    end_depot: Int32
    depot_set: Int32  # its row of `best_depot`
    return_depot: Int32  # a place, or NONE
    fixed_cost: float
    spaces: int
    first_stint: Int32  # kinds with the same breaks share their rows
    breaks: Int32


class Problem(Struct):
    requests: Array[Request]
    candidates: Array[Candidate]
    kinds: Array[VehicleKind]
    stints: Array[Stint]
    depots: Array[Int32]
    best_depot: Matrix[Int32]  # [depot set, stop]: the cheapest approach, then the quickest
    seconds: Matrix[Int32]  # [from, to], with the dwell at `from`; zero within a stop
    seconds_to: Matrix[Int32]  # [to, from], so that both legs of an insertion read one stop's rows
    metres: Matrix[Int32]
    metres_to: Matrix[Int32]
    dwell: Array[Int32]  # by place
    # Weights, per person-second, vehicle-second and metre.
    walk: float
    ride: float
    wait: float
    drive: float
    metre: float
    layover: int
    max_hold: int
    max_trip_seconds: int
    min_trip_metres: int
    max_trip_metres: int
    use_all_vehicles: bool
    counts_metres: bool  # distance has a price or a limit
    limits_holds: bool  # a longest trip or ride may keep a bus from holding
    whole_day: bool  # the values of the two switches
    operator: bool


@kernel
def metres_between(problem: Problem, origin: int, target: int) -> int:
    """Zero where distance does not matter, which keeps a whole matrix out of the cache."""
    return problem.metres[origin, target] if problem.counts_metres else 0


@kernel
def empty_seconds(problem: Problem, origin: int, target: int) -> int:
    """The drive between two trips. The first may have ended at a stop, with its dwell."""
    if WHOLE_DAY and origin != target:
        return problem.seconds[origin, target] - problem.dwell[origin]
    return problem.seconds[origin, target]
