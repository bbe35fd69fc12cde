"""A train that is late, early or cancelled."""

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._live import log
from drt_engine._live.answers import Cause
from drt_engine._live.ledger import Bus, Seat
from drt_engine._live.planning.terms import draft, wished
from drt_engine._live.trouble.deviations import misses_train, on_the_road, run_late, take_off
from drt_engine._live.trouble.notices import later_trains
from drt_engine._live.trouble.repair import Repair
from drt_engine._live.trouble.vehicle_trouble import look_after
from drt_engine._live.view import can_end
from drt_engine._model.instance import Train, goes_home
from drt_engine._solver.arrays import connection_of


def change_train(repair: Repair, key: str, expected: Train | None) -> None:
    """Expect a train at other times, or (None) not at all. It may be one that the timetable lacks."""
    day, ledger, mark = repair.day, repair.ledger, repair.day.mark()
    if expected is None:
        ledger.cancelled_trains[key] = True
    else:
        ledger.cancelled_trains.drop(key)
        if expected == day.trains.timetable.get(key):
            ledger.trains.drop(key)
        else:
            ledger.trains[key] = expected
    if day.mark() == mark:
        return
    repair.news.append(log.train_changed(key, expected))
    before = day.trains.rows.get(key)
    sooner = expected is None or before is None or (expected.departure or 0) < (before.departure or 0)
    trains, bus_of = day.trains.note(key), day.schedule.bus_of
    riders = [one for one, promise in ledger.promises.items() if promise.train in trains and one in bus_of]
    departed = [rider for rider in riders if rider not in day.schedule.rows and rider not in ledger.cancelled]
    coming: dict[Bus, list[str]] = {}
    for rider in filter(day.schedule.rows.__contains__, riders):
        request, own = ledger.requests[rider], coming.setdefault(bus_of[rider], [])
        if request.train == key and (sooner or goes_home(request)):
            own.append(rider)
    for bus in sorted(coming):
        _coming_trips(repair, bus, coming[bus])
    for rider in departed:
        if ledger.requests[rider].train == key:
            _departed_trip(repair, rider)


def _cause(repair: Repair, key: str, seat: Seat) -> Cause | None:
    """Why a rider's seat no longer suits its train. A longer wait at the station is no reason."""
    request, trains = repair.ledger.requests[key], repair.day.trains
    if not trains.runs(request.train):
        return "cancelled_train"
    earliest, latest = connection_of(request, trains.calls)
    if goes_home(request):
        return "late_train" if seat.pickup < earliest else None
    return "early_train" if seat.arrival > latest else None


def _coming_trips(repair: Repair, bus: Bus, keys: list[str]) -> None:
    """The trips move if everybody else's promise allows, and else these riders leave them."""
    day, ledger = repair.day, repair.ledger
    causes = {key: cause for key in keys if (cause := _cause(repair, key, ledger.seat(bus, key)))}
    if not causes:
        day.schedule.load([bus])
        return
    for key, cause in causes.items():
        repair.displace(key, cause)
    cause, mark = next(iter(causes.values())), day.mark()
    if cause != "cancelled_train":
        for key in causes:
            wish, promise = wished(ledger, day.trains.calls, ledger.requests[key]), ledger.promises[key]
            if causes[key] == "late_train" and wish.earliest > promise.latest:
                ledger.promises[key] = draft(wish, promise.stop)
        early = (ledger.requests[key] for key in causes if causes[key] == "early_train")
        dues = {request.id: connection_of(request, day.trains.calls)[1] for request in early}
        drafts = (  # which leave the whole buffer
            replace(
                trip, arrival=min([trip.arrival, *(dues[key] for key in ledger.riders(trip) if key in dues)])
            )
            for trip in ledger.split(bus)[1]
        )
        if not day.rerun(bus, drafts=tuple(drafts)):
            return
        ledger.take_back(mark)  # the kernels follow in the next step
    repair.rerun(bus, cause, without=causes)
    for key, cause in causes.items():
        repair.displace(key, cause)  # which forgets a no-show


def _departed_trip(repair: Repair, key: str) -> None:
    day, ledger = repair.day, repair.ledger
    request, seat = ledger.requests[key], ledger.seat(day.schedule.bus_of[key], key)
    cause = _cause(repair, key, seat)
    if cause == "cancelled_train":
        at_station = seat.pickup if goes_home(request) else seat.arrival
        if max(at_station, day.trains.time_for(request)) < ledger.clock:
            return  # old news
        repair.displace(key, cause)
        if goes_home(request):
            take_off(day, key)
        elif train := next(later_trains(day, request, seat), None):
            ledger.requests[key] = replace(request, train=train)
            ledger.promises[key] = replace(ledger.promises[key], train=train)
    elif day.instance.rules.sync == "none":
        return
    elif not goes_home(request):
        look_after(repair, key, "early_train")
    elif (
        cause and connection_of(request, day.trains.calls)[0] > ledger.clock and not _waits(repair, key, seat)
    ):
        take_off(day, key)
        repair.displace(key, cause)


def _waits(repair: Repair, key: str, seat: Seat) -> bool:
    """Let a bus that is still at the station wait for a rider's train, unless others would pay for that."""
    day, ledger, bus, mark = repair.day, repair.ledger, seat.bus, repair.day.mark()
    if seat.pickup < ledger.clock or on_the_road(ledger, bus) != seat.order:
        return False
    train, riders = ledger.requests[key].train, ledger.riders(ledger.duties[bus][seat.order])
    own = [one for one in riders if ledger.requests[one].train == train and goes_home(ledger.requests[one])]
    run_late(day, bus, seat.order)
    harmed = (
        ledger.seat(bus, other).pickup > ledger.promises[other].latest
        or (
            other not in ledger.missing and misses_train(day, ledger.requests[other], ledger.seat(bus, other))
        )
        for other in riders
        if other not in own
    )
    as_run = [*ledger.duties[bus][: seat.order], ledger.as_run(bus, seat.order)]
    if any(harmed) or day.rerun(bus) or not can_end(day.underway.lookup, as_run):
        day.take_back(mark, bus)
        return False
    for one in own:
        repair.displace(one, "late_train")
        ready = max(connection_of(ledger.requests[one], day.trains.calls)[0], ledger.promises[one].earliest)
        ledger.promises[one] = replace(ledger.promises[one], earliest=ready, latest=HORIZON)
    return True
