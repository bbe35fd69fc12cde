"""Who has to be told what, now that the plan is mended."""

from collections.abc import Iterator, Mapping, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted, labelled, some_of
from drt_engine._model.instance import Request, goes_home
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Change, Told, Unserved
from drt_engine._model.told import minute_down, minute_up, told_of
from drt_engine._output.export.duties import vehicle_name
from drt_engine._solver.replanning.buses import Duty
from drt_engine._solver.replanning.promises import Bus, Seat
from drt_engine._solver.replanning.roster import Roster

_ORDER = ("dropped", "moved", "other_bus", "newly_served", "refused", "check_train")
_CANCELLED = "it is cancelled"  # how `build` begins the cause of a row that is marked so


def list_changes(
    roster: Roster,
    old: Mapping[Bus, Duty],
    was_unserved: Sequence[Unserved],
    unserved: Sequence[Unserved],
    *,
    check_trains: bool,
) -> tuple[Change, ...]:
    riders = [
        *_seated(roster, {entry.request for entry in was_unserved}),
        *_left_out(roster, {entry.request for entry in was_unserved}, unserved),
        *(_early(roster) if check_trains else ()),
    ]
    return (*sorted(riders, key=lambda change: _ORDER.index(change.how)), *_drivers(roster, old))


def _seated(roster: Roster, refused: set[str]) -> Iterator[Change]:
    promises = roster.promises
    for key, request in promises.requests.items():
        if (seat := roster.seats.get(key)) is None:
            continue
        if key not in promises.told:
            how, why = "newly_served", "it had no place before" if key in refused else "a new booking"
        elif not promises.keeps(key, seat):
            how, why = "moved", _why_moved(roster, key)
        elif seat.bus != promises.seats[key].bus:
            how, why = "other_bus", _bus_gone(roster, key) or "the stop and the time told still hold"
        else:
            continue
        told = promises.told[key] if how == "other_bus" else told_of(request, *seat)
        yield Change(how, key, *seat.bus, _was(roster, key), _ride(roster.lookup, request, seat, told), why)


def _left_out(roster: Roster, refused: set[str], unserved: Sequence[Unserved]) -> Iterator[Change]:
    promises = roster.promises
    for entry in unserved:
        if (key := entry.request) in promises.told:
            yield Change(
                "dropped",
                key,
                None,
                None,
                _was(roster, key),
                "",
                f"{_why_moved(roster, key)}; {entry.detail}",
            )
        elif key not in refused:
            yield Change("refused", key, None, None, "", "", entry.detail)
    # A slip in editing a row must not pass for a cancellation.
    for row in roster.lookup.instance.rejected:
        if (
            row.id in promises.seats
            and row.id not in promises.requests
            and not row.cause.startswith(_CANCELLED)
        ):
            yield Change(
                "dropped",
                row.id,
                None,
                None,
                _was(roster, row.id),
                "",
                f"its booking is rejected: {row.cause}",
            )


def _early(roster: Roster) -> Iterator[Change]:
    """A plan does not name the trains, so a rider who has changed to a later one may go unnoticed."""
    lookup, promises = roster.lookup, roster.promises
    for key, seat in roster.seats.items():
        request = promises.requests[key]
        if request.train is None or not promises.keeps(key, seat):
            continue
        wait, headway = lookup.wait(request, promises.seats[key].trip), lookup.headway(request)
        if wait is not None and headway is not None and wait >= headway:
            ride = _was(roster, key)
            why = "this bus suits another train too; if the rider has changed train, use a new id"
            yield Change("check_train", key, *seat.bus, ride, ride, why)


def _why_moved(roster: Roster, key: str) -> str:
    cause = roster.promises.void.get(key) or _bus_gone(roster, key)
    return cause or "no trip was found that keeps the time told"


def _bus_gone(roster: Roster, key: str) -> str | None:
    return None if roster.promises.seats[key].bus in roster.duties else "its bus is no longer in the fleet"


def _was(roster: Roster, key: str) -> str:
    promises = roster.promises
    if (seat := promises.seats.get(key)) is None:
        return ""
    return _ride(roster.lookup, promises.requests.get(key), seat, promises.told.get(key))


def _ride(lookup: Lookup, request: Request | None, seat: Seat, told: Told | None) -> str:
    stop, bus = _place(lookup, seat.visit.stop), vehicle_name(lookup, *seat.bus)
    if request is None or told is None:
        return f"{_clock(minute_down(seat.visit.time))} at {stop}, {bus}"
    if goes_home(request) and seat.trip.boarding is not None:
        station = _place(lookup, seat.trip.boarding.station)
        return f"{_clock(told.pickup)} from {station}, {_clock(told.arrival)} at {stop}, {bus}"
    return f"{_clock(told.pickup)} at {stop}, {bus}"


def _drivers(roster: Roster, old: Mapping[Bus, Duty]) -> Iterator[Change]:
    for bus in dict.fromkeys((*roster.duties, *old)):
        was, now = old.get(bus, Duty()), roster.duties.get(bus, Duty())
        if was == now:
            continue
        before, after = was.seats, now.seats
        shifted = [
            key
            for key, (_, visit) in after.items()
            if key in before and (visit.stop, visit.time) != (before[key].visit.stop, before[key].visit.time)
        ]
        groups = {
            "off": [key for key in before if key not in after],
            "on": [key for key in after if key not in before],
            "another stop or time": shifted,
        }
        why = "; ".join(f"{label}: {some_of(keys)}" for label, keys in groups.items() if keys)
        how = "changed_duty" if was.trips and now.trips else "new_duty" if now.trips else "no_duty"
        yield Change(how, None, *bus, _hours(was), _hours(now), why or "other drives between the same stops")


def _hours(duty: Duty) -> str:
    if not duty.trips:
        return ""
    start, end = duty.trips[0].departure, (duty.returns or duty.trips)[-1].arrival
    return f"{counted(len(duty.trips), 'trip')}, {_clock(minute_down(start))} to {_clock(minute_up(end))}"


def _place(lookup: Lookup, key: str) -> str:
    return labelled(key, lookup.place_name(key))


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)
