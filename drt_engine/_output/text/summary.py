"""The headline figures of a plan, an instance and a verdict, as rows of a label and a text."""

from collections import Counter

from drt_engine._base.text import counted, printable, some_of
from drt_engine._check.verdict import Verdict
from drt_engine._model.instance import Instance, Rules, goes_home, travel_of
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import CostParts, Plan, Statistics
from drt_engine._model.travel import SpeedModel
from drt_engine._output.calls import holds_of, persons_of, return_metres
from drt_engine._output.figures import OperatorFigures, operator_figures

_ENDINGS = {
    "iterations": "",
    "time_limit": ", to the time limit",
    "on_progress": ", stopped by on_progress",
    "interrupt": ", interrupted",
    "converged": ", until it had converged",
}


def summarise(plan: Plan) -> str:
    return aligned(plan_rows(plan))


def plan_rows(plan: Plan, *, brief: bool = False) -> list[tuple[str, str]]:
    """With `brief`, only what can be counted without driving the trips."""
    instance = plan.instance
    carried = {key for trip in plan.trips for visit in trip.visits for key in visit.requests}
    persons = persons_of(instance.requests)
    served = persons_of(one for one in instance.requests if one.id in carried)
    moving = len({(trip.vehicle, trip.number) for trip in plan.trips})
    fleet = sum(vehicle.count for vehicle in instance.vehicles)

    requests = f"{len(carried):,} of {counted(len(instance.requests), 'request')}"
    rows = [("Instance", instance.name)] if instance.name else []
    rows.append(("Served", f"{served:,} of {counted(persons, 'person')}, {requests}"))
    if not brief:
        rows += _operator_rows(operator_figures(plan), instance.rules)
    if any(map(goes_home, instance.requests)):
        home = persons_of(one for one in instance.requests if one.id in carried and goes_home(one))
        rows.append(("Carried", f"{counted(served - home, 'person')} to the station, {home:,} from it"))
    if plan.unserved:
        reasons = Counter(entry.reason or "without a reason" for entry in plan.unserved)
        why = ", ".join(f"{number:,} {reason}" for reason, number in reasons.most_common())
        rows.append(("Unserved", f"{counted(len(plan.unserved), 'request')}: {why}"))
    rows += _input_rows(instance)
    rows.append(("Fleet", f"{moving:,} of {counted(fleet, 'vehicle')}, {counted(len(plan.trips), 'trip')}"))
    if not brief:
        rows += _holds_and_returns(plan)
        rows += parts_rows(plan.parts, instance.rules, _buffer_minutes(plan))
    rows.append(cost_row(plan.cost))
    if plan.statistics is not None:
        rows.append(("Search", _search(plan.statistics)))
    return rows


def instance_rows(instance: Instance) -> list[tuple[str, str]]:
    persons = sum(request.persons for request in instance.requests)
    stations = some_of([station.name or station.id for station in instance.stations]) or "no station"
    fleet = sum(vehicle.count for vehicle in instance.vehicles)
    home = sum(map(goes_home, instance.requests))
    arrivals = sum(train.departure is None for train in instance.trains)
    requests = f"{len(instance.requests):,}, for {counted(persons, 'person')}"
    trains = f"{len(instance.trains) - arrivals:,} from {stations}"
    zone = f" ({instance.timezone})" if instance.timezone else ""
    rows = [("Date", instance.date + zone)] if instance.date else []
    rows += [
        ("Requests", f"{requests}; {home:,} from the station" if home else requests),
        ("Trains", f"{trains}; {counted(arrivals, 'arrival')}" if arrivals else trains),
        ("Stops", f"{len(instance.stops):,}"),
        ("Fleet", f"{counted(fleet, 'vehicle')} at {counted(len(instance.depots), 'depot')}"),
    ]
    return rows + _input_rows(instance)


def verdict_rows(verdict: Verdict) -> list[tuple[str, str]]:
    return [validity_row(verdict), ("Unserved", counted(verdict.unserved_persons, "person"))]


def validity_row(verdict: Verdict) -> tuple[str, str]:
    return "Plan", "valid" if verdict else f"not valid, {counted(len(verdict.violations), 'violation')}"


def _input_rows(instance: Instance) -> list[tuple[str, str]]:
    """What was left out of the instance or guessed, which whoever runs the plan must know."""
    rows = []
    if rejected := [booking.id for booking in instance.rejected]:
        rows.append(("Rejected", f"{counted(len(rejected), 'booking')}, not planned: {some_of(rejected)}"))
    # On a real day, not in a study.
    if isinstance(travel := travel_of(instance), SpeedModel) and instance.date is not None:
        rows.append(("Driving", f"an estimate from straight lines at {travel.speed_kmh:g} km/h"))
    return rows


def parts_rows(parts: CostParts, rules: Rules, buffer_minutes: float = 0) -> list[tuple[str, str]]:
    """The cost's wait leaves out the buffer. Given its minutes, the riders' whole wait comes first."""
    wait = f"{parts.wait:,.1f} min"
    if rules.buffer_seconds and rules.sync != "none":
        wait += " beyond the buffer"
    if buffer_minutes:
        wait = f"{parts.wait + buffer_minutes:,.1f} min ({wait})"
    fixed = f", fixed costs {parts.fixed:,.2f}" if parts.fixed else ""
    return [
        ("Riders", f"walk {parts.walk:,.1f} min, ride {parts.ride:,.1f} min, wait {wait}"),
        ("Vehicles", f"drive {parts.drive:,.1f} min, {parts.km:,.1f} km{fixed}"),
    ]


def cost_row(cost: float) -> tuple[str, str]:
    return "Cost", f"{cost:,.2f} points: a weighted score, not money; lower is better"


def aligned(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<10}{printable(text)}" for label, text in rows)


def percent(share: float) -> str:
    """In whole percent, but never rounded to none or all."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def _buffer_minutes(plan: Plan) -> float:
    """Counted like the cost's wait."""
    rules = plan.instance.rules
    if not rules.buffer_seconds or rules.sync == "none":
        return 0
    carried = {key for trip in plan.trips for visit in trip.visits for key in visit.requests}
    waiting = [
        request
        for request in plan.instance.requests
        if request.id in carried and request.train is not None and not goes_home(request)
    ]
    return (len(waiting) if rules.wait_per_request else persons_of(waiting)) * rules.buffer_seconds / 60


def _operator_rows(figures: OperatorFigures, rules: Rules) -> list[tuple[str, str]]:
    rows = []
    if figures.to_train:
        (first, missing), *others = figures.missing.items()
        share = (
            f"{missing:,} of {counted(figures.to_train, 'person')} ({percent(missing / figures.to_train)})"
        )
        more = "".join(f", {persons:,} at {slower}%" for slower, persons in others)
        rows.append(("Trains", f"missed by {share} if driving is {first}% slower{more}"))
    if figures.missing_as_planned:
        rows.append(("", f"by {figures.missing_as_planned:,} even as planned"))
    if advice := _advice(figures, rules):
        rows.append(("Advice", advice))
    if figures.empty_share is not None:
        rows.append(("Empty", f"{percent(figures.empty_share)} of {figures.km:,.1f} km"))
    if (rate := figures.persons_per_vehicle_hour) is not None:
        rows.append(("Usage", f"{rate:,.1f} persons a vehicle-hour, in {figures.vehicle_hours:,.1f} hours"))
    return rows


def _advice(figures: OperatorFigures, rules: Rules) -> str | None:
    if rules.sync == "none":  # which ignores the buffer too
        ignored = figures.fragile or figures.missing_as_planned
        return "set sync to hard or soft, so that the buses meet the trains" if ignored else None
    if not figures.fragile:
        return None
    if rules.buffer_seconds:
        buffer, layover = rules.buffer_seconds, rules.layover_seconds
        return f"raise buffer_seconds (now {buffer:,}) or layover_seconds (now {layover:,})"
    return "leave room for traffic: set buffer_seconds, or build with --preset operator"


def _holds_and_returns(plan: Plan) -> list[tuple[str, str]]:
    lookup, rows = Lookup(plan.instance), []
    if holds := [hold for trip in plan.trips for hold in holds_of(lookup, trip) if hold]:
        lengths = f"{sum(holds) / 60:,.1f} min in all, the longest {max(holds) / 60:,.1f} min"
        rows.append(("Holds", f"{counted(len(holds), 'hold')}, {lengths}"))
    if plan.returns:
        km = sum(return_metres(lookup, back) for back in plan.returns) / 1000
        rows.append(("Returns", f"{counted(len(plan.returns), 'vehicle')} back to a depot, {km:,.1f} km"))
    return rows


def _search(statistics: Statistics) -> str:
    return (
        f"{statistics.method}, seed {statistics.seed}, {counted(statistics.workers, 'worker')}: "
        f"{counted(statistics.iterations, 'iteration')} in {statistics.seconds:.2f} s"
        f"{_ENDINGS[statistics.stopped_by]}"
    )
