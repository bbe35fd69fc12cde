"""What really becomes of a departed trip. The plan keeps it as it was, and the ledger notes the rest."""

from itertools import count

from msgspec.structs import replace

from drt_engine._live.answers import Deviation
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Bus, Ledger, Seat, order_of
from drt_engine._model.instance import NO_SPACES, Request, goes_home
from drt_engine._model.plan import Trip
from drt_engine._solver.arrays import connection_of


def note(ledger: Ledger, bus: Bus, order: int, **fields: object) -> None:
    as_planned = Deviation(vehicle=bus[0], number=bus[1], departure=ledger.duties[bus][order].departure)
    deviation = replace(ledger.deviations.get((*bus, order), as_planned), **fields)
    if deviation == as_planned:
        ledger.deviations.drop((*bus, order))
    else:
        ledger.deviations[*bus, order] = deviation


def on_the_road(ledger: Ledger, bus: Bus) -> int | None:
    """The order of the trip that a bus is on."""
    if not (past := ledger.split(bus)[0]):
        return None
    order = len(past) - 1
    deviation = ledger.deviations.get((*bus, order))
    over = ledger.as_run(bus, order).arrival < ledger.clock or (deviation and deviation.ended_at is not None)
    return None if over else order


def take_off(day: ServiceDay, key: str) -> None:
    """A no-show that needs no room takes a rider's place on a departed trip, so that the trip stays valid."""
    ledger, bus = day.ledger, day.schedule.bus_of[key]
    names = (f"{key} (taken off{f' {number}' if number > 1 else ''})" for number in count(1))
    other = next(name for name in names if name not in ledger.requests and name not in ledger.cancelled)
    ledger.requests[other] = replace(ledger.requests[key], id=other, seats=0, spaces=NO_SPACES)
    ledger.promises[other], ledger.cancelled[other] = replace(ledger.promises[key], request=other), True
    duty, order = list(ledger.duties[bus]), order_of(ledger.duties[bus], key)
    visits = (
        replace(visit, requests=tuple(other if rider == key else rider for rider in visit.requests))
        for visit in duty[order].visits
    )
    duty[order], before = replace(duty[order], visits=tuple(visits)), ledger.deviations.get((*bus, order))
    note(ledger, bus, order, taken_off=(*(before.taken_off if before else ()), key))
    day.set_duties({bus: tuple(duty)})


def run_late(day: ServiceDay, bus: Bus, order: int, seconds: int | None = None) -> None:
    """Expect a trip `seconds` late at its next call, or else as late as now. `rerun` the bus next.

    It gives up its holds, and waits for the trains and for the start of each promised interval.
    """
    ledger, trip = day.ledger, day.ledger.duties[bus][order]
    planned, expected = _times(trip), _times(ledger.as_run(bus, order))
    holds = [0] * (trip.boarding is not None) + day.underway.lookup.drive(trip).holds + [0]
    floors = [ledger.clock] * len(planned)
    for position, visit in enumerate(trip.visits, trip.boarding is not None):
        for key in (key for key in visit.requests if key not in ledger.cancelled):
            request, call, ready = ledger.requests[key], position, ledger.promises[key].earliest
            if goes_home(request):
                call, ready = 0, max(ready, connection_of(request, day.trains.calls)[0])
            floors[call] = max(floors[call], ready)
    late = None
    for call in (call for call, time in enumerate(expected.copy()) if time >= ledger.clock):
        if late is None:
            late = expected[call] - planned[call] if seconds is None else seconds
        else:
            late -= holds[call]
        late = max(late, floors[call] - planned[call], 0)
        expected[call] = planned[call] + late
    times = () if expected == planned else tuple(expected)
    note(ledger, bus, order, times=times, late_seconds=expected[-1] - planned[-1])


def _times(trip: Trip) -> list[int]:
    boarding = [] if trip.boarding is None else [trip.boarding.time]
    return [*boarding, *(visit.time for visit in trip.visits), trip.arrival]


def last_moment(day: ServiceDay, request: Request) -> int:
    """At which a bus can bring a rider to the station for its train. The buffer is no part of that."""
    transfer = day.underway.lookup.stations[request.station].transfer_seconds
    return day.trains.time_for(request) - transfer - request.boarding_seconds


def misses_train(day: ServiceDay, request: Request, seat: Seat) -> bool:
    if request.train is None or goes_home(request):
        return False
    if not day.trains.runs(request.train):
        return True
    due, planned = last_moment(day, request), day.ledger.duties[seat.bus][seat.order].arrival
    # A plan that ignores the timetable is to blame only for what lateness adds.
    return seat.arrival > due and (day.instance.rules.sync != "none" or planned <= due)
