"""How lateness runs along a duty when driving takes longer than planned."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine._model.breaks import place_break
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Return, Trip

Event = Literal["departure", "boarding", "visit", "end", "break", "return"]


class Step(NamedTuple):
    """A planned moment of a duty, and what lies between it and the one before."""

    event: Event
    trip: int  # its position in the plan; for a break or a return, that of the trip before
    time: int
    drive: int  # seconds that traffic can lengthen
    spare: int  # seconds of holding, layover or standing, which a late bus gives up


class Journey(NamedTuple):
    """A served request, with the positions in its duty's steps at which it gets on and off."""

    request: Request
    gets_on: int
    gets_off: int
    margin: int | None  # how late it may get off and still catch its train; None if it has none to catch


class Course(NamedTuple):
    """One vehicle's day."""

    steps: list[Step]
    journeys: list[Journey]
    shift_end: int


def courses(lookup: Lookup, trips: Sequence[Trip], returns: Sequence[Return]) -> list[Course]:
    backs = {(back.vehicle, back.number): back for back in returns}
    return [_course(lookup, trips, duty, backs.get(vehicle)) for vehicle, duty in duties(trips).items()]


def lateness(steps: Sequence[Step], slower: float) -> list[int]:
    """Seconds late at each step, if every drive takes the share `slower` longer. No bus is ever early."""
    late, found = 0, []
    for step in steps:
        late = max(late + int(step.drive * slower + 0.5) - step.spare, 0)
        found.append(late)
    return found


def missing_train(days: Sequence[Course], slower: float) -> Iterator[Request]:
    for steps, journeys, _ in days:
        late = lateness(steps, slower)
        yield from (
            one.request for one in journeys if one.margin is not None and late[one.gets_off] > one.margin
        )


def _course(lookup: Lookup, trips: Sequence[Trip], duty: Sequence[int], back: Return | None) -> Course:
    steps: list[Step] = []
    journeys = []
    first = trips[duty[0]]
    here, free = first.origin, first.departure  # where the bus is, and from when it could go on

    def reach(event: Event, position: int, place: str, time: int, dwell: int = 0) -> int:
        nonlocal here, free
        leg = lookup.leg(here, place)
        drive = leg.seconds if leg else max(time - free, 0)  # a faulty plan is taken at its word
        steps.append(Step(event, position, time, drive, time - free - drive))
        here, free = place, time + dwell
        return len(steps) - 1

    runs: list[Trip | Return] = [*(trips[position] for position in duty), *([back] if back else [])]
    vehicle = lookup.vehicles.get(first.vehicle)
    rests = [place_break(rest, runs) for rest in (vehicle.breaks if vehicle else ()) if rest.seconds]
    for order, run in enumerate(runs):
        position, here = duty[min(order, len(duty) - 1)], run.origin
        for rest in rests:
            if order and rest is not None and rest.runs_before == order:  # taken in full, however late
                reach("break", duty[order - 1], here, rest.start, dwell=rest.end - rest.start)
        if isinstance(run, Return):
            reach("return", position, run.depot, run.arrival)
            continue
        boarding = reach("departure", position, here, run.departure)
        if run.boarding is not None:
            boarding = reach("boarding", position, run.boarding.station, run.boarding.time)
        visits = [reach("visit", position, at.stop, at.time, lookup.visit_dwell(at)) for at in run.visits]
        end = reach("end", position, run.station or here, run.arrival)
        for visit, step in zip(run.visits, visits, strict=True):
            for request in lookup.boarding([key for key in visit.requests if key not in visit.no_shows]):
                ends = (boarding, step) if goes_home(request) else (step, end)
                journeys.append(Journey(request, *ends, _margin(lookup, request, run)))
    return Course(steps, journeys, vehicle.shift[1] if vehicle else HORIZON)


def _margin(lookup: Lookup, request: Request, trip: Trip) -> int | None:
    """The buffer is part of it. It is negative where a plan under ``sync: none`` ignores the train."""
    if request.train is None or goes_home(request):
        return None
    departure = lookup.trains[request.train].departure
    assert departure is not None
    transfer = lookup.stations[request.station].transfer_seconds + request.boarding_seconds
    return departure - transfer - trip.arrival
