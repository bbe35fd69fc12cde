"""What a vehicle can reach: trips with one party aboard, and shortest chains of roads."""

from drt_engine._kernels.core.problem import NO_ROAD, NONE, Candidate, Problem, Request, VehicleKind
from drt_engine._kernels.core.rules import fits, has_spaces, shifted_window, suitable_arrivals
from drt_engine._kernels.core.stints import first_departure, last_arrival, stint_of
from drt_engine._kernels.jit import Array, Int32, Matrix, Struct, kernel

# The first rule that a trip with one party breaks. The higher, the nearer it came.
ROADLESS, LATE, EARLY, OFF_SHIFT, TOO_SLOW, TOO_FAR, TOO_SHORT, FITS = range(8)

FAR = 2**50
"""The length of a chain that does not exist. Longer than any that does, and safe to add up."""


class Attempt(Struct):
    """The nearest that a request has come to a trip of its own."""

    request: Int32
    outcome: Int32
    stop: Int32
    origin: Int32


class Waypoint(Struct):
    """A place during a search for shortest chains."""

    length: int  # of the shortest chain so far
    onward_length: int  # for driving on from here; FAR forbids it
    gate: bool  # a station that may follow any place
    wanted: bool
    settled: bool


@kernel
def _times_alone(problem: Problem, request: Request, candidate: Candidate, ride: int) -> tuple[int, int]:
    """The earliest and the latest that a party can get off a direct ride. Only a ride home can hold."""
    if not request.home:
        return suitable_arrivals(request, candidate, ride)
    hold = min(problem.max_hold, max(request.max_ride - ride, 0))
    earliest, latest = shifted_window(request.earliest, request.latest + hold, ride)
    return max(earliest, candidate.opens), min(latest, request.closes)


@kernel
def _on_shift(
    problem: Problem, kind: VehicleKind, leaves_by: int, busy: int, earliest: int, latest: int, back: int
) -> bool:
    """Whether some stint has room for a trip that takes at least `busy` and ends from `earliest` to `latest`.

    `back` is the length of its return, or NONE.
    """
    for number in range(kind.breaks + 1):
        if back == NONE:
            last = min(latest, kind.shift_end, stint_of(problem, kind, number).closes)
        else:
            last = min(latest, last_arrival(problem, kind, number, back))
        if last >= earliest and min(leaves_by, last - busy) >= first_departure(problem, kind, number):
            return True
    return False


@kernel
def try_alone(
    problem: Problem,
    attempts: Array[Attempt],
    first_kind: int,
    end_kind: int,
    origins: Array[Int32],
    only_trip: bool,
    wanted: int,
) -> int:
    """Raise the attempts' outcomes until `wanted` more fit, and return how many are still wanted.

    Trips start at a depot or, for kinds that make several, at one of `origins`. Those kinds may also leave
    the return to a later trip, unless this is to be their `only_trip`.
    """
    lucky, kinds = 0, end_kind - first_kind  # the kind that suited one request tends to suit the next
    for row in range(len(attempts)):
        attempt = attempts[row]
        if attempt.outcome == FITS:
            continue
        request = problem.requests[attempt.request]
        home, station = request.home, request.station
        on_by, off_by = (request.latest, request.closes) if home else (request.closes, request.latest)
        for candidate in range(request.first_candidate, request.end_candidate):
            stop = problem.candidates[candidate].stop
            on, off = (station, stop) if home else (stop, station)
            ride = problem.seconds[station, stop] if home else problem.seconds_to[station, stop]
            ride += 0 if home else request.boarding_seconds
            dwell = problem.dwell[off] + (request.boarding_seconds if home else 0)
            earliest, latest = _times_alone(problem, request, problem.candidates[candidate], ride)
            hope = LATE if earliest > off_by else EARLY if earliest > latest else FITS
            # From getting on to the trip's end, with the least hold.
            rest = max(ride, earliest - on_by) + dwell
            turn = 0 if problem.seconds[on, off] < NO_ROAD else kinds
            while turn < kinds and attempt.outcome < hope:
                index = (lucky + turn) % kinds
                kind = problem.kinds[first_kind + index]
                turn += 1
                if not (fits(request.seats, kind) and has_spaces(request.spaces, kind)) or kind.count == 0:
                    continue
                returns = kind.return_depot != NONE and (only_trip or kind.max_trips == 1)
                if returns and problem.seconds[off, kind.return_depot] >= NO_ROAD:
                    continue
                back = problem.seconds[off, kind.return_depot] - problem.dwell[off] if returns else NONE
                for at in range(kind.first_depot, kind.end_depot + len(origins) * (kind.max_trips > 1)):
                    origin = problem.depots[at] if at < kind.end_depot else origins[at - kind.end_depot]
                    approach = problem.seconds[origin, on]
                    metres = problem.metres[origin, on] + problem.metres[on, off]
                    if origin != on and approach < NO_ROAD:
                        approach -= problem.dwell[origin]  # it belongs to the trip that ended there
                    if approach >= NO_ROAD:
                        outcome = ROADLESS
                    elif hope != FITS:
                        outcome = hope
                    elif not _on_shift(
                        problem,
                        kind,
                        on_by - approach,
                        approach + ride + dwell,
                        earliest + dwell,
                        latest + dwell,
                        back,
                    ):
                        outcome = OFF_SHIFT
                    elif approach + rest > problem.max_trip_seconds or ride > request.max_ride:
                        outcome = TOO_SLOW
                    elif metres > problem.max_trip_metres:
                        outcome = TOO_FAR
                    else:
                        outcome = TOO_SHORT if metres < problem.min_trip_metres else FITS
                    if outcome > attempt.outcome:
                        attempt.outcome, attempt.stop, attempt.origin = outcome, stop, origin
                    if outcome == hope:
                        lucky = index
                        break
            if attempt.outcome == FITS:
                wanted -= 1
                break
        if wanted == 0:
            break
    return wanted


@kernel
def shorten_chains(
    places: Array[Waypoint],
    seconds: Matrix[Int32],
    lengths: Matrix[Int32],
    flipped: bool,
    first_stop: int,
    end_stop: int,
    wanted: int,
) -> None:
    """Dijkstra's algorithm from every place that has a length, until `wanted` wanted places are settled.

    `seconds` tells which roads exist and `lengths` measures them, read as [to, from] if `flipped`.
    """
    while wanted > 0:
        nearest, length = NONE, FAR
        for index in range(len(places)):
            if places[index].length < length and not places[index].settled:
                nearest, length = index, places[index].length
        if nearest == NONE:
            return
        place = places[nearest]
        place.settled = True
        wanted -= place.wanted
        length += place.onward_length
        from_stop = first_stop <= nearest < end_stop
        for index in range(first_stop, len(places)):
            nearer = length < places[index].length and seconds[nearest, index] < NO_ROAD
            # No trip is empty, so an arrival follows a stop. A boarding need not.
            if nearer and (from_stop or index < end_stop or places[index].gate):
                leg = lengths[index, nearest] if flipped else lengths[nearest, index]
                places[index].length = min(places[index].length, length + leg)
