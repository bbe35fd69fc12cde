"""What the top of the page says: the day, the figures, and what a reader should know about them."""

import datetime
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from drt_engine._base.text import counted, some_of
from drt_engine._check.verdict import Verdict
from drt_engine._model.instance import Instance, goes_home, travel_of
from drt_engine._model.plan import Plan
from drt_engine._model.travel import SpeedModel
from drt_engine._output.figures import SLOWER_PERCENTS, OperatorFigures
from drt_engine._output.geometry import Geometry
from drt_engine._output.report.rows import Entry
from drt_engine._output.text.summary import percent

NOTHING = "\N{EN DASH}"


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    note: str
    alarming: bool = False


def title(instance: Instance) -> str:
    if instance.name:
        return instance.name
    stations = list(dict.fromkeys(station.name for station in instance.stations if station.name))
    if not stations:
        return "Feeder bus plan"
    ways = {goes_home(request) for request in instance.requests}
    way = "to and from" if len(ways) == 2 else "from" if True in ways else "to"
    return f"Feeder buses {way} {' and '.join(stations) if len(stations) == 2 else some_of(stations, 3)}"


def day(instance: Instance) -> list[str]:
    parts = []
    if instance.date:
        date = datetime.date.fromisoformat(instance.date)
        parts.append(f"{date:%A} {date.day} {date:%B} {date.year}")
    if instance.timezone:
        parts.append(f"times in {instance.timezone}")
    return parts


def leading_figures(
    plan: Plan, asked: OperatorFigures, tables: Mapping[str, Sequence[Entry]]
) -> list[Figure]:
    """What an operator asks first."""
    requests = plan.instance.requests
    served = [rider for rider in tables["riders"] if rider["status"] == "served"]
    whom = f"{len(served):,} of {counted(len(requests), 'request')}"
    if any(map(goes_home, requests)):
        home = sum(rider["persons"] for rider in served if rider["goesHome"])
        whom = f"{asked.served - home:,} to the station, {home:,} from it"
    empty, hourly = asked.empty_share, asked.persons_per_vehicle_hour
    return [
        Figure("Persons served", f"{asked.served:,}", f"of {asked.persons:,}", whom),
        *(_missing(asked, slower) for slower in SLOWER_PERCENTS if asked.to_train),
        Figure(
            "Driven empty",
            NOTHING if empty is None else percent(empty),
            "",
            f"{asked.empty_km:,.1f} of {asked.km:,.1f} km",
        ),
        Figure(
            "Persons a vehicle-hour",
            NOTHING if hourly is None else f"{hourly:,.1f}",
            "",
            f"in {asked.vehicle_hours:,.1f} hours on duty",
        ),
    ]


def _missing(asked: OperatorFigures, slower: int) -> Figure:
    persons = asked.missing[slower]
    note = f"{percent(persons / asked.to_train)} of the persons to a train"
    if asked.missing_as_planned:
        note += f"; {asked.missing_as_planned:,} even as planned"
    return Figure(
        f"Miss their train if {slower}% slower",
        f"{persons:,}",
        f"of {asked.to_train:,}",
        note,
        asked.fragile_at is not None and slower >= asked.fragile_at,
    )


def fragility(instance: Instance, asked: OperatorFigures) -> str | None:
    if (slower := asked.fragile_at) is None:
        return None
    fix = "Set buffer_seconds and layover_seconds, or build with the operator preset."
    if instance.rules.buffer_seconds:
        fix = "Raise buffer_seconds or layover_seconds."
    if instance.rules.sync == "none":
        fix = 'It ignores the timetable: plan with sync "hard" or "soft", and a buffer.'
    return (
        f"This plan has little room for traffic. If driving takes {slower}% longer, "
        f"{asked.missing[slower]:,} of {counted(asked.to_train, 'person')} would miss their train. {fix}"
    )


def figures(plan: Plan, verdict: Verdict, tables: Mapping[str, Sequence[Entry]]) -> list[Figure]:
    instance, parts = plan.instance, verdict.parts
    served = [rider for rider in tables["riders"] if rider["status"] == "served"]
    carried = sum(rider["persons"] for rider in served)
    persons = sum(request.persons for request in instance.requests)
    moving = len({(trip.vehicle, trip.number) for trip in plan.trips})
    fleet = sum(vehicle.count for vehicle in instance.vehicles)

    left = counted(len(instance.requests) - len(served), "request")
    rejected = Figure("Bookings rejected", f"{len(instance.rejected):,}", "", "not in the other figures")
    load = f", {carried / len(plan.trips):.1f} persons a trip" if plan.trips else ""
    hours, minutes = divmod(max(0, round(parts.drive)), 60)
    driving = f"{hours:,} h {minutes} min" if hours else f"{minutes} min"
    return_km = sum(back["metres"] for back in tables["returns"]) / 1000
    returning = f"; returns {return_km:,.1f} km" if tables["returns"] else ""
    return [
        Figure("Persons not served", f"{persons - carried:,}", "", left),
        *([rejected] if instance.rejected else []),
        _journey(served, carried),
        Figure("Vehicles used", f"{moving:,}", f"of {fleet:,}", counted(len(plan.trips), "trip") + load),
        Figure("Distance driven", f"{parts.km:,.1f}", "km", f"in {driving}{returning}"),
        *([_holds(tables["trips"])] if instance.rules.max_hold_seconds else []),
        Figure("Cost score", f"{verdict.cost:,.1f}", "points", "not money; lower is better"),
    ]


def _holds(trips: Sequence[Entry]) -> Figure:
    holds = [visit["hold"] for trip in trips for visit in trip["visits"] if visit["hold"]]
    return Figure("Holds", f"{len(holds):,}", "", f"{sum(holds) / 60:,.1f} min in all")


def _journey(served: Sequence[Entry], persons: int) -> Figure:
    """By person, even where the cost counts a party's wait once."""
    if not persons:
        return Figure("Average journey", NOTHING, "", "nobody rides")
    minutes = {
        part: sum(rider["persons"] * (rider[part] or 0) for rider in served) / persons / 60
        for part in ("walk", "ride", "wait")
    }
    note = ", ".join(f"{part} {mean:.1f}" for part, mean in minutes.items())
    return Figure("Average journey", f"{sum(minutes.values()):.1f}", "min", note)


def notices(instance: Instance, geometry: Geometry) -> list[str]:
    found = []
    if isinstance(travel := travel_of(instance), SpeedModel):
        found.append(
            f"Driving times are an estimate, not measured on streets: the straight line, times "
            f"{travel.detour:g}, at {travel.speed_kmh:g} km/h."
        )
    undrawn = sum(route is None for route in geometry.routes)
    if 0 < undrawn < len(geometry.routes):
        found.append(f"Not on the map, for want of a place's position: {counted(undrawn, 'trip')}.")
    if undrawn < len(geometry.routes) and (lost := sum(route is None for route in geometry.returns)):
        found.append(f"Not on the map, for want of a place's position: {counted(lost, 'return')}.")
    return found + geometry.notes
