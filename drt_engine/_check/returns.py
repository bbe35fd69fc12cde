"""The rules of the drive back to the depot."""

from collections.abc import Iterator, Sequence

from drt_engine._base.clock import format_time
from drt_engine._base.quote import escape, quote
from drt_engine._check.trip import Finding, trip_violation
from drt_engine._check.verdict import Violation
from drt_engine._model.instance import Vehicle
from drt_engine._model.lookup import Lookup, duties, end_of
from drt_engine._model.plan import Return, Trip


def check_returns(lookup: Lookup, trips: Sequence[Trip], returns: Sequence[Return]) -> Iterator[Violation]:
    """Each violation points to the last trip of the vehicle, if it has one."""
    last_trips = {bus: duty[-1] for bus, duty in duties(trips).items()}
    returned = set()
    for row, run in enumerate(returns, 1):
        bus, vehicle = (run.vehicle, run.number), lookup.vehicles.get(run.vehicle)
        last = last_trips.get(bus)
        findings: list[Finding]
        if vehicle is None:  # reported as unknown
            continue
        if last is None:
            findings = [("wrong_return", "the vehicle makes no trip")]
        elif bus in returned:
            findings = [("wrong_return", "the vehicle has returned in an earlier row")]
        else:
            findings = [*_route(vehicle, trips[last], run), *_times(lookup, vehicle, trips[last], run)]
        returned.add(bus)
        where = f"returns, row {row} ({escape(run.vehicle)} {run.number} at {format_time(run.departure)})"
        yield from (Violation(rule, f"{where}: {text}", last) for rule, text in findings)
    for bus, last in last_trips.items():
        vehicle = lookup.vehicles.get(bus[0])
        if vehicle is not None and vehicle.end_depot is not None and bus not in returned:
            text = f"it is the vehicle's last trip, but no return to {quote(vehicle.end_depot)} follows"
            yield trip_violation(("missing_return", text), trips[last], last)


def _route(vehicle: Vehicle, last: Trip, run: Return) -> Iterator[Finding]:
    if vehicle.end_depot is None:
        yield "wrong_return", "the vehicle has no end_depot"
    elif run.depot != vehicle.end_depot:
        yield (
            "wrong_return",
            f"it ends at {quote(run.depot)}, but the end_depot is {quote(vehicle.end_depot)}",
        )
    if run.origin != end_of(last):
        yield "wrong_origin", f"it leaves {quote(run.origin)}, but the vehicle is at {quote(end_of(last))}"


def _times(lookup: Lookup, vehicle: Vehicle, last: Trip, run: Return) -> Iterator[Finding]:
    leg, arrival = lookup.leg(run.origin, run.depot), format_time(run.arrival)
    if leg is None:
        if run.origin in lookup.instance.places and run.depot in lookup.instance.places:
            yield "no_road", f"no road leads from {quote(run.origin)} to {quote(run.depot)}"
    elif run.departure + leg.seconds != run.arrival:
        reached = format_time(run.departure + leg.seconds)
        yield "wrong_time", f"it reaches {quote(run.depot)} at {reached}, not at {arrival}"
    if run.departure < last.arrival:
        yield "overlap", f"the vehicle is not free until {format_time(last.arrival)}"
    if run.arrival > vehicle.shift[1]:
        yield "shift", f"it runs until {arrival}, but the shift ends at {format_time(vehicle.shift[1])}"
