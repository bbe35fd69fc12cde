"""A trip call by call: who gets off and on, who is aboard afterwards, and which trains it meets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from operator import or_
from typing import Literal, NamedTuple

from drt_engine._model.instance import Request, Train, goes_home
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan, Return, Trip


class Call(NamedTuple):
    kind: Literal["boarding", "visit", "arrival"]
    place: str
    time: int
    off: list[Request]
    on: list[Request]
    persons: int  # aboard afterwards
    seats: int  # taken afterwards
    spaces: Counter[str]  # likewise
    hold: int = 0  # seconds that the bus stands there before `time`
    no_shows: tuple[str, ...] = ()
    dwell: int = 0  # seconds that it stands there from `time` on


class TrainMet(NamedTuple):
    train: Train
    time: int  # its arrival at a boarding, else its departure
    persons: int


def calls_of(lookup: Lookup, trip: Trip) -> Iterator[Call]:
    riders = [request for visit in trip.visits for request in lookup.boarding(visit.requests)]
    homeward, outward = _by_direction(riders)
    persons, seats, spaces = persons_of(homeward), seats_of(homeward), spaces_of(homeward)
    if trip.boarding is not None:
        yield Call(
            "boarding", trip.boarding.station, trip.boarding.time, [], homeward, persons, seats, spaces
        )
    for visit, hold in zip(trip.visits, holds_of(lookup, trip), strict=True):
        off, on = _by_direction(lookup.boarding(visit.requests))
        persons += persons_of(on) - persons_of(off)
        seats += seats_of(on) - seats_of(off)
        spaces = spaces + spaces_of(on) - spaces_of(off)
        load, dwell = (persons, seats, spaces), lookup.visit_dwell(visit)
        yield Call("visit", visit.stop, visit.time, off, on, *load, hold, visit.no_shows, dwell)
    if trip.station is not None:
        yield Call("arrival", trip.station, trip.arrival, outward, [], 0, 0, Counter())


def visits_of(lookup: Lookup, trip: Trip) -> Iterator[Call]:
    return (call for call in calls_of(lookup, trip) if call.kind == "visit")


def holds_of(lookup: Lookup, trip: Trip) -> list[int]:
    """Seconds before each visit. Where no bus may hold, this spares building the matrices."""
    return lookup.drive(trip).holds if lookup.rules.max_hold_seconds else [0] * len(trip.visits)


def starts_with_boarding(trip: Trip) -> bool:
    """Whether the bus stands at the station already, and so leaves only once its riders are on."""
    return trip.boarding is not None and trip.boarding.station == trip.origin


def trains_met(lookup: Lookup, call: Call) -> list[TrainMet]:
    """The trains of those who get on or off at a station, in order of time."""
    persons = Counter[str]()
    for request in (*call.off, *call.on):
        if request.train is not None:
            persons[request.train] += request.persons
    met = [
        TrainMet(train, time, persons[train.id])
        for train in (lookup.trains[key] for key in persons)
        if (time := train.arrival if call.kind == "boarding" else train.departure) is not None
    ]
    return sorted(met, key=lambda one: one.time)


def returns_of(plan: Plan) -> dict[tuple[str, int], Return]:
    """By vehicle, like `duties`."""
    return {(back.vehicle, back.number): back for back in plan.returns}


def return_metres(lookup: Lookup, back: Return) -> int:
    leg = lookup.leg(back.origin, back.depot)
    return 0 if leg is None else leg.metres


def persons_of(requests: Iterable[Request]) -> int:
    return sum(request.persons for request in requests)


def seats_of(requests: Iterable[Request]) -> int:
    return sum(request.seats for request in requests)


def spaces_of(requests: Iterable[Request]) -> Counter[str]:
    return sum((Counter(request.spaces) for request in requests if request.spaces), Counter())


def most_spaces(calls: Iterable[Call]) -> Counter[str]:
    """Of each name, the most that are taken at once."""
    return reduce(or_, (call.spaces for call in calls), Counter())


def space_columns(names: Iterable[str], spaces: Mapping[str, int]) -> dict[str, int]:
    """Named as in an instance's DataFrames."""
    return {f"spaces.{name}": spaces.get(name, 0) for name in names}


def station_wait(lookup: Lookup, request: Request, trip: Trip) -> int | None:
    """Seconds that a rider really waits at the station. The cost's wait leaves out the buffer."""
    wait = lookup.wait(request, trip)
    return wait if wait is None or goes_home(request) else wait + lookup.rules.buffer_seconds


def _by_direction(requests: list[Request]) -> tuple[list[Request], list[Request]]:
    """Those from a train, and those to one."""
    return [one for one in requests if goes_home(one)], [one for one in requests if not goes_home(one)]
