"""A ledger as an instance and a plan that is valid for it, whatever has become of the trains."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._live.ledger import Bus, Duty, Ledger
from drt_engine._live.planning.trains import expected_rows
from drt_engine._model.breaks import place_break, return_departure
from drt_engine._model.cost import measure, weigh
from drt_engine._model.instance import Instance, Request, Train, goes_home, time_of, times_of, with_rows
from drt_engine._model.lookup import Lookup, end_of, station_time
from drt_engine._model.plan import Plan, Return, Trip, Unserved
from drt_engine._model.trips import riders_of


def whole_day(instance: Instance, ledger: Ledger) -> Plan:
    plan = _plan(instance, ledger, ledger.duties, ledger.requests.values())
    seated = set(riders_of(plan.trips) if ledger.displaced else ())
    waiting = (key for key in ledger.displaced if key not in seated)
    unserved = (*ledger.unserved.values(), *(Unserved(key, "replanning", _REPLANNING) for key in waiting))
    return Plan(plan.instance, plan.cost, plan.trips, unserved, returns=plan.returns)


_REPLANNING = "it has lost its place, and another is being looked for"


def cost_of_duties(instance: Instance, ledger: Ledger, duties: Mapping[Bus, Duty]) -> float:
    keys = (key for duty in duties.values() for key in riders_of(duty))
    return _plan(instance, ledger, duties, [ledger.requests[key] for key in keys]).cost


def _plan(instance: Instance, ledger: Ledger, duties: Mapping[Bus, Duty], rows: Iterable[Request]) -> Plan:
    kinds = {kind.id: position for position, kind in enumerate(instance.vehicles)}
    buses = sorted((bus for bus in duties if duties[bus]), key=lambda bus: (kinds[bus[0]], bus[1]))
    trips = tuple(_marked(ledger, trip) for bus in buses for trip in duties[bus])
    lookup = _with_stand_ins(instance, ledger, rows, trips)
    backs = {bus: way_back(lookup, duties[bus]) for bus in buses if lookup.vehicles[bus[0]].end_depot}
    # A cancellation can leave a bus at a stop from which it cannot return as the rules ask.
    stuck = {kind for (kind, _), back in backs.items() if back is None}
    returns = tuple(back for back in backs.values() if back is not None and back.vehicle not in stuck)
    fleet = (replace(kind, end_depot=None) if kind.id in stuck else kind for kind in instance.vehicles)
    shown = with_rows(lookup.instance, lookup.instance.requests, vehicles=fleet)
    return Plan(shown, weigh(measure(lookup, trips, returns), instance.weights), trips, (), returns=returns)


def _marked(ledger: Ledger, trip: Trip) -> Trip:
    marks = [tuple(key for key in visit.requests if key in ledger.cancelled) for visit in trip.visits]
    visits = (replace(visit, no_shows=keys) for visit, keys in zip(trip.visits, marks, strict=True))
    return replace(trip, visits=tuple(visits)) if any(marks) else trip


def _with_stand_ins(instance: Instance, ledger: Ledger, rows: Iterable[Request], trips: Duty) -> Lookup:
    """A rider whose train is cancelled, or whose trip does not suit it, gets a copy that is suited."""
    expected = expected_rows(instance, ledger)
    running = [train for train in expected.values() if train.id not in ledger.cancelled_trains]
    lookup = Lookup(with_rows(instance, rows, trains=running))
    carried_by = {key: trip for trip in trips for visit in trip.visits for key in visit.requests}
    stand_ins: dict[str, Train] = {}
    requests = list(lookup.instance.requests)
    for position, request in enumerate(requests):
        call = station_time(request, carried_by[request.id]) if request.id in carried_by else None
        if request.train is None:
            continue
        if request.train in lookup.trains:
            earliest, latest, _ = lookup.connection(request)
            if call is None or earliest <= call <= latest:
                continue
        train = _stand_in(lookup, expected[request.train], request, call)
        stand_ins[train.id], requests[position] = train, replace(request, train=train.id)
    return (
        Lookup(with_rows(instance, requests, trains=(*running, *stand_ins.values()))) if stand_ins else lookup
    )


def _stand_in(lookup: Lookup, train: Train, request: Request, call: int | None) -> Train:
    """At the time nearest to the expected one that a call at the station suits."""
    rules, home = lookup.rules, goes_home(request)
    time = time_of(train, home) or 0
    state = f"expected at {format_time(time, short=True)}" if train.id in lookup.trains else "cancelled"
    if call is not None and rules.sync != "none":
        transfer = lookup.stations[train.station].transfer_seconds + request.boarding_seconds
        wait = HORIZON if rules.max_wait_seconds is None else rules.max_wait_seconds
        soonest = call - transfer - wait if home else call + transfer + rules.buffer_seconds
        time = min(max(time, soonest), soonest + wait)
    key = f"{train.id}@{format_time(time)}"
    while key in lookup.trains:
        key += "'"
    times = dict.fromkeys(times_of(train), time)
    # On a line of its own, it is nobody's previous or next train.
    line = key if rules.sync == "hard" else train.line
    return replace(train, id=key, name=f"{train.name or train.id}, {state}", line=line, **times)


def way_back(lookup: Lookup, duty: Sequence[Trip]) -> Return | None:
    """The return after a duty, if it has an `end_depot` and the roads, the shift and the breaks allow one."""
    last = duty[-1]
    vehicle, origin = lookup.vehicles[last.vehicle], end_of(last)
    if vehicle.end_depot is None or (leg := lookup.leg(origin, vehicle.end_depot)) is None:
        return None
    leaves = return_departure(vehicle, duty, leg.seconds)
    back = Return(last.vehicle, last.number, origin, leaves, vehicle.end_depot, leaves + leg.seconds)
    rested = all(place_break(rest, [*duty, back]) for rest in vehicle.breaks)
    return back if rested and back.arrival <= vehicle.shift[1] else None


def can_end(lookup: Lookup, duty: Sequence[Trip]) -> bool:
    """Whether a driver who runs these trips has the breaks, and is done within the shift."""
    vehicle = lookup.vehicles[duty[-1].vehicle]
    if vehicle.end_depot is not None:
        return way_back(lookup, duty) is not None
    return duty[-1].arrival <= vehicle.shift[1] and all(place_break(rest, duty) for rest in vehicle.breaks)
