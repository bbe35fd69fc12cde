"""What a plan means for riders' trains, also when it was made with no regard for them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drt_engine._model.breaks import place_break
from drt_engine._model.instance import goes_home
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Return, Trip
from drt_engine._model.slack import own_slack, spare_for_return


class Transfers(NamedTuple):
    missed_persons: int  # too late for their train, or not yet off it when their bus leaves
    wait_minutes: float  # person-minutes of the others


class _Transfer(NamedTuple):
    """A party's change between bus and train."""

    ideal: int  # the end of the trip at which the party would not wait at all
    sign: int  # 1 if a later trip makes it wait longer, else -1
    persons: int


def transfers(lookup: Lookup, trips: Sequence[Trip], arrivals: Sequence[int]) -> Transfers:
    """Hold the trips, moved to end at `arrivals`, against the booked trains, whatever `sync` says."""
    outcomes = [
        _outcome(list(_transfers(lookup, trip)), arrival)
        for trip, arrival in zip(trips, arrivals, strict=True)
    ]
    return Transfers(sum(missed for missed, _ in outcomes), sum(wait for _, wait in outcomes) / 60)


def bookings(lookup: Lookup, trip: Trip) -> Iterator[tuple[int, int]]:
    """When each party bound for a train is due at the station, and its persons."""
    return ((due, persons) for due, sign, persons in _transfers(lookup, trip) if sign < 0)


def _transfers(lookup: Lookup, trip: Trip) -> Iterator[_Transfer]:
    for visit in trip.visits:
        for request in lookup.boarding(visit.requests):
            if request.train is None:
                continue
            train = lookup.trains[request.train]
            walk = lookup.stations[request.station].transfer_seconds + request.boarding_seconds
            if not goes_home(request) and train.departure is not None:
                yield _Transfer(train.departure - walk, -1, request.persons)
            elif train.arrival is not None and trip.boarding is not None:
                yield _Transfer(train.arrival + walk + trip.arrival - trip.boarding.time, 1, request.persons)


def _outcome(parties: Sequence[_Transfer], arrival: int) -> tuple[int, int]:
    """The persons who miss their connection, and the person-seconds that the others wait."""
    missed = waited = 0
    for ideal, sign, persons in parties:
        wait = sign * (arrival - ideal)
        if wait < 0:
            missed += persons
        else:
            waited += persons * wait
    return missed, waited


def retimed_arrivals(lookup: Lookup, trips: Sequence[Trip], returns: Sequence[Return] = ()) -> list[int]:
    """The timing of a valid plan at which fewest miss their connection and, given that, the rest wait least.

    Each trip moves as one piece, with its holds, and each break stays between the same two runs.
    """
    arrivals = [0] * len(trips)
    backs = {(back.vehicle, back.number): [back] for back in returns}
    for vehicle, duty in duties(trips).items():
        retimed = _retime(lookup, [trips[k] for k in duty], backs.get(vehicle, []))
        for position, arrival in zip(duty, retimed, strict=True):
            arrivals[position] = arrival
    return arrivals


def _limits(lookup: Lookup, duty: Sequence[Trip], backs: Sequence[Return]) -> Iterator[tuple[int, int, int]]:
    """For each trip: the least pause before it, and how much earlier and later it may run."""
    runs: list[Trip | Return] = [*duty, *backs]
    vehicle = lookup.vehicles[duty[0].vehicle]
    before = defaultdict(list)  # the breaks, by the runs that precede them
    for rest in vehicle.breaks:
        if taken := place_break(rest, runs):
            before[taken.runs_before].append(rest)
    for order, trip in enumerate(duty):
        earlier, later = own_slack(lookup, trip)
        for rest in before[order]:
            earlier = min(earlier, trip.departure - rest.window[0] - rest.seconds)
        for rest in before[order + 1]:
            later = min(later, rest.window[1] - rest.seconds - trip.arrival)
        if trip is duty[-1]:
            later = min(later, spare_for_return(lookup, trip))
            for back in backs:
                home = min([vehicle.shift[1], *(rest.window[1] - rest.seconds for rest in before[len(runs)])])
                resting = max((rest.seconds for rest in before[len(duty)]), default=0)
                later = min(later, home - (back.arrival - back.departure) - resting - trip.arrival)
        yield max([lookup.rules.layover_seconds, *(rest.seconds for rest in before[order])]), earlier, later


def _retime(lookup: Lookup, duty: Sequence[Trip], backs: Sequence[Return]) -> list[int]:
    """A dynamic program over each trip's *idle* time: its end, less all the duty's work and pauses so far.

    The trips fit together if that never falls. In a best timing, each run of trips with equal idle time has
    one at a limit or exactly on time for a party, so only those values are tried.
    """
    parties = [list(_transfers(lookup, trip)) for trip in duty]
    worked, bounds, work = [], [], 0
    for trip, (pause, earlier, later) in zip(duty, _limits(lookup, duty, backs), strict=True):
        work += pause + trip.arrival - trip.departure
        worked.append(work)
        bounds.append((trip.arrival - earlier - work, trip.arrival + later - work))
    on_time = {party.ideal - work for own, work in zip(parties, worked, strict=True) for party in own}
    idles = sorted(on_time.union(*bounds))

    # For each idle time: the best outcome of the trips so far with at most that much, and their ends.
    best: list[tuple[tuple[int, int], tuple[int, ...]] | None] = [((0, 0), ())] * len(idles)
    for own, work, (least, most) in zip(parties, worked, bounds, strict=True):
        leader = None
        for k, idle in enumerate(idles):
            if least <= idle <= most and (before := best[k]) is not None:
                missed, waited = _outcome(own, idle + work)
                outcome = before[0][0] + missed, before[0][1] + waited
                if leader is None or outcome <= leader[0]:
                    leader = outcome, (*before[1], idle + work)
            best[k] = leader
    return [trip.arrival for trip in duty] if best[-1] is None else list(best[-1][1])
