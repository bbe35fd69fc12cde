"""A bus that is late, or taken out of service."""

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._live import log
from drt_engine._live.answers import Cause
from drt_engine._live.day import ServiceDay
from drt_engine._live.ledger import Bus, Held
from drt_engine._live.planning import places
from drt_engine._live.planning.terms import draft, wished
from drt_engine._live.trouble.deviations import misses_train, note, on_the_road, run_late, take_off
from drt_engine._live.trouble.repair import Repair


def withdraw(repair: Repair, bus: Bus, *, at_once: bool) -> None:
    day, ledger = repair.day, repair.ledger
    repair.news.append(log.withdrawn(bus, at_once))
    ledger.withdrawn[bus] = True
    repair.rerun(bus, "withdrawal")
    if not at_once or (order := on_the_road(ledger, bus)) is None:
        return
    seats = {key: ledger.seat(bus, key) for key in ledger.riders(ledger.duties[bus][order])}
    for key, seat in seats.items():
        if seat.pickup >= ledger.clock:
            take_off(day, key)
            repair.displace(key, "withdrawal")
        elif seat.arrival > ledger.clock:
            take_off(day, key)
            stopped = f"it is aboard {bus[0]} {bus[1]}, which was withdrawn at {format_time(ledger.clock)}"
            repair.strand(key, "withdrawal", stopped)
    note(ledger, bus, order, ended_at=ledger.clock)


def delay(repair: Repair, bus: Bus, seconds: int) -> None:
    day, ledger = repair.day, repair.ledger
    repair.news.append(log.vehicle_late(bus, seconds))
    if (order := on_the_road(ledger, bus)) is None:
        ledger.held[bus] = Held(_due_to_leave(repair, bus), seconds)
    else:
        run_late(day, bus, order, seconds)
    for key in _later_trips(day, bus):
        repair.displace(key, "late_vehicle")
    for key in () if order is None else ledger.riders(ledger.duties[bus][order]):
        look_after(repair, key, "late_vehicle")


def _due_to_leave(repair: Repair, bus: Bus) -> int:
    """What a standing bus's delay counts from: now, or else the start of a day that it has yet to begin."""
    ledger = repair.ledger
    past, coming = ledger.split(bus)
    if past:
        return ledger.clock
    if bus in ledger.held and sum(ledger.held[bus]) >= ledger.clock:
        return ledger.held[bus].since  # a second report replaces the first
    shift = repair.day.underway.lookup.vehicles[bus[0]].shift
    return coming[0].departure if coming else max(ledger.clock, shift[0])


def _later_trips(day: ServiceDay, bus: Bus) -> list[str]:
    """Returns those whom a late bus's coming trips lose. The buffer is spent if no other bus can step in."""
    ledger, schedule, coming = day.ledger, day.schedule, day.ledger.split(bus)[1]
    lost = [
        key
        for key in day.rerun(bus)
        if key in ledger.cancelled or not places.keep(day, ledger.requests[key], ledger.promises[key])
    ]
    if not lost or not day.trains.buffer:
        return lost
    riders = (key for trip in coming for key in ledger.riders(trip) if key in schedule.bus_of)
    elsewhere = [key for key in riders if schedule.bus_of[key] != bus or key not in schedule.rows]
    free, pushed, mark = schedule.fleet.free_from(bus), [], day.mark()
    for trip in coming:
        late = max(free - trip.departure, 0)
        pushed.append(replace(trip, departure=trip.departure + late, arrival=trip.arrival + late))
        free = trip.arrival + late + day.instance.rules.layover_seconds
    if len(fewer := day.rerun(bus, elsewhere, tuple(pushed))) < len(lost):
        return fewer
    day.take_back(mark, bus)
    return lost


def look_after(repair: Repair, key: str, cause: Cause) -> None:
    """See to a rider on a departed trip, which may now be too late for the promise or for the train."""
    day, ledger, seat = repair.day, repair.ledger, repair.day.seat(key)
    if seat is None or seat.arrival < ledger.clock:
        return
    request, promise, waits = ledger.requests[key], ledger.promises[key], seat.pickup >= ledger.clock
    late, misses = waits and seat.pickup > promise.latest, misses_train(day, request, seat)
    if not misses:
        ledger.missing.drop(key)
    if not late and (not misses or key in ledger.missing):
        return
    repair.displace(key, cause)
    if waits:
        mark, told = day.mark(), ledger.told(key)
        take_off(day, key)
        if told.train == request.train and places.keep(day, request, told):
            ledger.displaced.drop(key)
            return
        option = places.find(day, wished(ledger, day.trains.calls, request, told))
        if option is not None and (misses or places.seat_of(option).pickup < seat.pickup):
            places.take(day, option, draft(option.terms, places.seat_of(option).stop))
            return
        day.take_back(mark, seat.bus)
    ledger.promises[key] = replace(promise, latest=HORIZON)
