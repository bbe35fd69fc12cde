"""A replayed day as it really went. It goes by the trips' times, and takes no notice's word for it."""

from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import replace

from drt_engine._live.answers import Deviation
from drt_engine._live.ledger import at_times
from drt_engine._live.simulation.scenario import Scenario
from drt_engine._model.cost import measure, weigh
from drt_engine._model.instance import Instance, Request, goes_home, with_rows
from drt_engine._model.lookup import Lookup, duties, end_of, ride_seconds
from drt_engine._model.plan import Plan, Return, Trip, Unserved, Visit


def with_refused(instance: Instance, scenario: Scenario, plan: Plan, refused: Mapping[str, Unserved]) -> Plan:
    """A dispatcher's plan, with those whom it refused as unserved, unless they would have cancelled."""
    unserved = {key: entry for key, entry in refused.items() if key not in scenario.cancellations}
    unserved |= {entry.request: entry for entry in plan.unserved}
    if scenario.cancellations or scenario.delays:
        shown = {row.id: row for row in plan.instance.requests}
        rows = [shown.pop(row.id, row) for row in instance.requests if row.id in shown or row.id in unserved]
        instance = with_rows(plan.instance, [*rows, *shown.values()])
    in_order = tuple(unserved[row.id] for row in instance.requests if row.id in unserved)
    return Plan(instance, plan.cost, plan.trips, in_order, returns=plan.returns)


def riders(plan: Plan) -> Iterator[tuple[str, Trip, Visit]]:
    """Those who are carried: all on its trips but the no-shows."""
    for trip in plan.trips:
        for visit in trip.visits:
            yield from ((key, trip, visit) for key in visit.requests if key not in visit.no_shows)


def as_it_went(plan: Plan, deviations: Iterable[Deviation], truth: Instance) -> tuple[tuple[str, ...], float]:
    """Who was carried but missed the train, and the day's cost, by the trains of `truth`.

    A plan shows a departed trip as it was planned, and stand-in trains that cap the waits. So the rides and
    waits of those who were served are measured again. No-shows count as they do in the plan.
    """
    shown, real = Lookup(plan.instance), Lookup(truth)
    times = {(one.vehicle, one.number, one.departure): one.times for one in deviations}
    missed, ride, wait = [], 0, 0
    for key, trip, visit in riders(plan):
        request = real.requests[key]
        run = at_times(trip, times.get((trip.vehicle, trip.number, trip.departure)))
        waited = real.wait(request, run) or 0
        if waited + _reserve(truth, request) < 0:
            missed.append(key)
            continue
        ridden = ride_seconds(request, run, run.visits[trip.visits.index(visit)].time)
        ride += request.persons * (ridden - ride_seconds(request, trip, visit.time))
        waiting = 1 if truth.rules.wait_per_request else request.persons
        wait += waiting * (max(waited, 0) - (shown.wait(shown.requests[key], trip) or 0))
    parts = measure(shown, plan.trips, list(_returns(plan, real)))
    parts = replace(parts, ride=parts.ride + ride / 60, wait=parts.wait + wait / 60)
    return tuple(missed), weigh(parts, truth.weights)


def _reserve(instance: Instance, request: Request) -> int:
    return 0 if goes_home(request) else instance.rules.buffer_seconds


def _returns(plan: Plan, real: Lookup) -> Iterator[Return]:
    """For their cost alone. A bus drives back also where the plan cannot show that within the rules."""
    for (kind, number), duty in duties(plan.trips).items():
        if depot := real.vehicles[kind].end_depot:
            last = plan.trips[duty[-1]]
            yield Return(kind, number, end_of(last), last.arrival, depot, last.arrival)
