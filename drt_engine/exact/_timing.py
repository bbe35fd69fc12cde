"""From a model's choice of routes to timed trips, in whole seconds. No time is taken from the solver."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.breaks import return_departure
from drt_engine._model.instance import Break, Vehicle
from drt_engine._model.lookup import Lookup, duties, end_of
from drt_engine._model.plan import Boarding, Return, Trip, Visit
from drt_engine.exact._data import Duty, ModelData, Party, Route
from drt_engine.exact._differences import cheapest_times

MIDNIGHT = 0  # the event that all times count from
OUTRANKS = 1 << 64  # one unit of an aim is worth this many of the next, which is more than any can vary


class _Run(NamedTuple):
    """The events of a trip or a return. They are numbered in order, with no gaps."""

    departure: int
    end: int


class _Schedule:
    """A duty's events, the limits on the seconds between them, and who rides or waits from one to another."""

    def __init__(self) -> None:
        self.size = 1
        self.limits: dict[tuple[int, int], int] = {}
        # By event: the person-seconds that are added if it is a second later.
        self.rides: Counter[int] = Counter()
        self.waits: Counter[int] = Counter()

    def gap(self, sooner: int, later: int, least: int, most: int = HORIZON) -> None:
        for pair, limit in (((sooner, later), most), ((later, sooner), -least)):
            self.limits[pair] = min(limit, self.limits.get(pair, limit))

    def event(self, earliest: int = 0, latest: int = HORIZON) -> int:
        self.size += 1
        self.gap(MIDNIGHT, self.size - 1, earliest, latest)
        return self.size - 1

    def then(self, seconds: int, hold: int = 0) -> int:
        event = self.event()
        self.gap(event - 1, event, seconds, seconds + hold)
        return event


def time_duties(data: ModelData, chosen: Iterable[Duty]) -> tuple[Trip, ...]:
    """The cheapest timing of each duty that has any. A kind's vehicles are numbered by first departure."""
    timed = [(duty.kind, times, duty.routes) for duty in chosen if (times := _time_duty(data, duty))]
    timed.sort(key=lambda duty: (duty[0], duty[1][0][0]))
    return tuple(
        _trip(data, kind, number, *run)
        for kind, fleet in groupby(timed, itemgetter(0))
        for number, (_, times, routes) in enumerate(fleet, 1)
        for run in zip(routes, times, strict=True)
    )


def returns_after(lookup: Lookup, trips: Sequence[Trip]) -> Iterator[Return]:
    for (kind, number), positions in duties(trips).items():
        vehicle, made = lookup.vehicles[kind], [trips[position] for position in positions]
        origin, depot = end_of(made[-1]), vehicle.end_depot
        if depot is not None and (leg := lookup.leg(origin, depot)):
            leaves = return_departure(vehicle, made, leg.seconds)
            yield Return(kind, number, origin, leaves, depot, leaves + leg.seconds)


def _time_duty(data: ModelData, duty: Duty) -> list[list[int]] | None:
    """The times of each trip's events."""
    schedule, vehicle = _Schedule(), data.kinds[duty.kind]
    trips = [_add_trip(schedule, data, vehicle, route) for route in duty.routes]
    for run in trips[1:]:
        schedule.gap(run.departure - 1, run.departure, data.instance.rules.layover_seconds)
    runs = list(trips)
    if duty.kind in data.end_depots:
        last = _station(data, duty.routes[-1], home=False)
        origin = duty.routes[-1].boardings[-1][0] if last is None else last
        runs.append(_Run(schedule.event(), schedule.then(_drive(data, origin, data.end_depots[duty.kind]))))
        schedule.gap(trips[-1].end, runs[-1].departure, 0)
    schedule.gap(MIDNIGHT, runs[-1].end, *vehicle.shift)
    for rest, runs_before in zip(vehicle.breaks, duty.runs_before, strict=False):
        _add_break(schedule, rest, runs[:runs_before], runs[runs_before:])

    prices = [0] * schedule.size
    riders = [[data.parties[row] for _, row in route.boardings] for route in duty.routes]
    for aim in (_cost(schedule, data), schedule.rides, *_leanings(vehicle, trips, riders)):
        prices = [OUTRANKS * price + aim.get(event, 0) for event, price in enumerate(prices)]
    times = cheapest_times(prices, schedule.limits)
    return None if times is None else [times[run.departure : run.end + 1] for run in trips]


def _station(data: ModelData, route: Route, *, home: bool) -> int | None:
    """Where the trip's riders home get on, or where its other riders get off."""
    parties = (data.parties[row] for _, row in route.boardings)
    return next((party.station for party in parties if party.home == home), None)


def _drive(data: ModelData, origin: int, target: int) -> int:
    road = data.road(origin, target)
    assert road is not None, "the models drive only on roads"
    return road.seconds


def _add_trip(schedule: _Schedule, data: ModelData, vehicle: Vehicle, route: Route) -> _Run:
    rules = data.instance.rules
    departure, here, dwell, hold = schedule.event(*vehicle.shift), route.origin, 0, 0
    if (station := _station(data, route, home=True)) is not None:
        schedule.then(_drive(data, here, station))
        here, hold = station, rules.max_hold_seconds
    visits = []
    for stop, group in groupby(route.boardings, itemgetter(0)):
        visit = schedule.then(dwell + _drive(data, here, stop), hold)
        parties = [data.parties[row] for _, row in group]
        visits += [(visit, party) for party in parties]
        here, hold = stop, rules.max_hold_seconds
        dwell = data.dwell[stop] + sum(party.boarding_seconds for party in parties)
    station = _station(data, route, home=False)
    end = schedule.then(dwell + _drive(data, here, here if station is None else station))
    schedule.gap(departure, end, 0, data.longest)
    for visit, party in visits:
        call, (on, off) = (departure + 1, (departure + 1, visit)) if party.home else (end, (visit, end))
        schedule.gap(MIDNIGHT, visit, party.opens, party.closes)
        schedule.gap(MIDNIGHT, call, party.earliest, party.latest)
        schedule.gap(on, off, 0, HORIZON if party.longest_ride is None else party.longest_ride)
        schedule.rides.update({on: -party.persons, off: party.persons})
        if party.due is not None:
            schedule.waits[call] += (1 if party.home else -1) * (
                1 if rules.wait_per_request else party.persons
            )
    return _Run(departure, end)


def _add_break(schedule: _Schedule, rest: Break, before: Sequence[_Run], after: Sequence[_Run]) -> None:
    opens, closes = rest.window
    start = schedule.event(opens, closes - rest.seconds)
    if before:
        schedule.gap(before[-1].end, start, 0)
    if after:
        schedule.gap(start, after[0].departure, rest.seconds)


def _cost(schedule: _Schedule, data: ModelData) -> dict[int, int]:
    """What a second's delay of each event costs, scaled to whole numbers."""
    ride, wait = Fraction(data.instance.weights.ride), Fraction(data.instance.weights.wait)
    scale = math.lcm(ride.denominator, wait.denominator)
    return {
        event: int(scale * (ride * schedule.rides[event] + wait * schedule.waits[event]))
        for event in range(schedule.size)
    }


def _leanings(vehicle: Vehicle, trips: Sequence[_Run], riders: Sequence[list[Party]]) -> list[dict[int, int]]:
    """Three aims that choose among equally cheap timings, the first of which ranks highest.

    Trips to a train run late and trips home early, if a train, a window or the shift bounds them on that
    side. The others then run late; but the last ones, if only the day's end bounds them, run early.
    """
    bounded: dict[int, int] = {}
    others: dict[int, int] = {}
    last: dict[int, int] = {}
    start, end = vehicle.shift
    for trip, parties in reversed(list(zip(trips, riders, strict=True))):
        events = range(trip.departure, trip.end + 1)
        if any(not p.home and (p.due is not None or min(p.closes, end) < HORIZON) for p in parties):
            bounded |= dict.fromkeys(events, -1)
        elif any(p.home and (p.due is not None or max(p.opens, start) > 0) for p in parties):
            bounded |= dict.fromkeys(events, 1)
        elif bounded or others or any(min(p.closes, end) < HORIZON for p in parties):
            others |= dict.fromkeys(events, -1)
        else:
            last |= dict.fromkeys(events, 1)
    return [bounded, others, last]


def _trip(data: ModelData, kind: int, number: int, route: Route, times: Sequence[int]) -> Trip:
    places, requests = list(data.instance.places), data.instance.requests
    start, end = (_station(data, route, home=home) for home in (True, False))
    boarding = None if start is None else Boarding(places[start], times[1])
    calls = zip(groupby(route.boardings, itemgetter(0)), times[2 if boarding else 1 : -1], strict=True)
    visits = tuple(
        Visit(places[stop], time, tuple(requests[row].id for _, row in sorted(group)))
        for (stop, group), time in calls
    )
    station = None if end is None else places[end]
    return Trip(
        data.kinds[kind].id, number, places[route.origin], times[0], visits, station, times[-1], boarding
    )
