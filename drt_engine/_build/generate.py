"""Random but plausible towns, for tests, benchmarks and first steps."""

import math
from typing import Any, Literal

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_PLACES, MAX_REQUESTS, MAX_VEHICLES
from drt_engine._build.random_rules import (
    MAX_BREAK_SECONDS,
    SPACES_PER_VEHICLE,
    add_spaces,
    limit_rides,
    spread_breaks,
)
from drt_engine._build.random_town import (
    DWELL_SECONDS,
    PEAK_HOURS,
    STOP_SPACING,
    TOWN_RADIUS,
    Demand,
    add_town,
    draw_travel,
)
from drt_engine._formats import values
from drt_engine._formats.fields import FORMAT, RULES
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import check_options, optional
from drt_engine._model.instance import Instance

MAX_STATIONS = 1000
USUAL_STATIONS = 200  # by default no more, so that each town keeps enough stops
USUAL_PLACES = 10_000
REQUESTS_PER_STATION = 400
REQUESTS_PER_VEHICLE = 30
REQUESTS_PER_TRIP = 6
MAX_HOURS = 24
# Beyond a morning peak, riders use their stops twice, and thin or opposed demand fills fewer seats.
DAY_REQUESTS_PER_STOP = 4
DAY_VEHICLES_PER_STATION = 4

_ARGUMENTS = {
    "requests": values.whole(0, MAX_REQUESTS),
    "seed": values.whole(0, 2**64 - 1),
    "stations": optional(values.whole(1, MAX_STATIONS)),
    "stops": optional(values.whole(1, MAX_PLACES)),
    "vehicles": optional(values.whole(1, MAX_VEHICLES)),
    "seats": values.whole(1, MAX_AMOUNT),
    "max_trips": optional(values.whole(1, MAX_AMOUNT)),
    "sync": RULES["sync"],
    "home_share": values.real(0, 1),
    "hours": values.whole(PEAK_HOURS, MAX_HOURS),
    "max_hold_seconds": RULES["max_hold_seconds"],
    "return_to_depot": values.FLAG,
    "wheelchair_share": values.real(0, 1),
    "bike_share": values.real(0, 1),
    "max_ride_factor": optional(values.real(1, 100)),
    "buffer_seconds": RULES["buffer_seconds"],
    "break_seconds": values.whole(0, MAX_BREAK_SECONDS),
}


def generate(
    requests: int,
    *,
    seed: int = 0,
    stations: int | None = None,
    stops: int | None = None,
    vehicles: int | None = None,
    seats: int = 16,
    max_trips: int | None = None,
    sync: Literal["hard", "soft", "none"] = "hard",
    home_share: float = 0.0,
    hours: int = 2,
    max_hold_seconds: int = 0,
    return_to_depot: bool = False,
    wheelchair_share: float = 0.0,
    bike_share: float = 0.0,
    max_ride_factor: float | None = None,
    buffer_seconds: int = 0,
    break_seconds: int = 0,
) -> Instance:
    """Make a random peak or day: a town around each station, with a train every 15 minutes from 6:30.

    Homes cluster in neighbourhoods. Each party has 1 to 4 persons, 1 to 6 stops within a 7-minute walk,
    and a window that fits its train. The same arguments give the same instance, within one version of this
    package and of NumPy. The fleet and the rules leave the map and the demand alone.

    Parameters
    ----------
    requests
        From 0 to 200,000.
    seed
        Chooses the map and the demand.
    stations
        By default one for 400 requests. Each comes with a depot.
    stops
        In all. By default about one for two requests in a morning peak and else one for four, up to
        10,000 places.
    vehicles
        By default enough to serve nearly everybody: about one for 30 requests of the peak, more if
        `seats` or `max_trips` are low.
    seats, max_trips
        Of each vehicle.
    sync
        How buses meet trains.
    home_share
        The share of the requests that ride home from a train, from 0 to 1.
    hours
        How long trains run, from 2 to 24. Rides to the station peak in the first two hours, and rides home
        from 17:00, or in the last two hours of a shorter day.
    max_hold_seconds
        The longest that a bus may stand before a visit.
    return_to_depot
        Whether each bus ends its day at the depot where it starts. Each depot then has its own kind.
    wheelchair_share, bike_share
        The share of the parties that bring one, from 0 to 1. A wheelchair takes its space instead of a seat
        and 120 s to get on or off, and a bike 40 s. Each bus then has two such spaces.
    max_ride_factor
        Limits each ride to the direct one from its nearest stop, with the drive this many times as long,
        plus 5 minutes. From 1 to 100.
    buffer_seconds
        The reserve before each train.
    break_seconds
        The length of each driver's breaks, up to 90 minutes. There is one for every five full `hours`, and
        at least one, each in a window 90 minutes longer than itself.

    Raises
    ------
    InputError
        If an argument is out of range.
    """
    given = locals()
    settings = _settle({name: given[name] for name in _ARGUMENTS})
    rng = np.random.default_rng(settings["seed"])
    towns, demand = settings["stations"], Demand(settings["hours"], settings["home_share"])
    # The lattice must have room to spare, or the stops could not cluster.
    radius = max(TOWN_RADIUS, STOP_SPACING * math.sqrt(2 * math.ceil(settings["stops"] / towns) / math.pi))
    tables: dict[str, Any] = {table: [] for table in ("depots", "stops", "stations", "trains", "requests")}
    for town in range(towns):
        row, column = divmod(town, math.ceil(math.sqrt(towns)))
        centre = complex(2 * column + 1, 2 * row + 1) * radius
        shares = (len(range(town, settings[total], towns)) for total in ("stops", "requests"))
        add_town(tables, rng, demand, centre, radius, *shares)
    # Bookings come in no order.
    bookings = [tables["requests"][k] for k in rng.permutation(settings["requests"]).tolist()]
    for number, booking in enumerate(bookings, 1):
        booking["id"] = f"R{number}"
    travel = draw_travel(rng, tables["depots"] + tables["stops"] + tables["stations"])
    # Drawn last, so that the town is the same with and without them.
    add_spaces(rng, bookings, _space_shares(settings))
    if "max_ride_factor" in settings:
        limit_rides(tables, travel, settings["max_ride_factor"])
    rules = {rule: settings[rule] for rule in ("sync", "max_hold_seconds", "buffer_seconds")}
    rules |= {"dwell_seconds": DWELL_SECONDS, "layover_seconds": 60}
    return read_instance(
        {
            "format": FORMAT,
            "name": f"generated-{settings['requests']}-seed-{settings['seed']}",
            "rules": rules | {"max_trip_seconds": round(2400 * radius / TOWN_RADIUS)},
            **tables,
            "requests": bookings,
            "vehicles": _fleet(settings, tables["depots"]),
            "travel": travel,
        }
    )


def _settle(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, checked, with the defaults worked out."""
    checked = check_options(given, _ARGUMENTS, place='generate, "{}"')
    settings = {name: value for name, value in checked.items() if value is not None}
    requests, demand = settings["requests"], Demand(settings["hours"], settings["home_share"])
    morning = demand == Demand(PEAK_HOURS, 0)
    usual = min(round(requests / REQUESTS_PER_STATION), USUAL_STATIONS, settings.get("stops", MAX_PLACES))
    towns = settings.setdefault("stations", max(1, usual))
    per_stop = 2 if morning else DAY_REQUESTS_PER_STOP
    stops = settings.setdefault("stops", min(requests // per_stop + 12 * towns, USUAL_PLACES - 2 * towns))
    if not towns <= stops <= MAX_PLACES - 2 * towns:
        message = f"{stops:,} do not suit {towns:,} stations; give {towns:,} to {MAX_PLACES - 2 * towns:,}"
        raise InputError(f'generate, "stops": {message}')

    load = requests * max(1, 8 / settings["seats"])  # from 8 seats on, time limits a trip more than room does
    fleet = math.ceil(load * demand.peak_share() / REQUESTS_PER_VEHICLE)
    fleet += towns * (1 if morning else DAY_VEHICLES_PER_STATION)
    if "max_trips" in settings:
        directions = 2 if 0 < demand.home_share < 1 else 1
        trains = directions * np.count_nonzero(demand.train_shares(home=False))
        trips = load / REQUESTS_PER_TRIP + towns * trains
        fleet = max(fleet, math.ceil(trips / settings["max_trips"]))
    settings.setdefault("vehicles", max(1, min(fleet, requests)))
    return settings


def _space_shares(settings: dict[str, Any]) -> dict[str, float]:
    return {name: settings[f"{name}_share"] for name in ("wheelchair", "bike")}


def _fleet(settings: dict[str, Any], depots: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A kind of vehicle has one `end_depot`, so buses that return need a kind for each depot."""
    count = settings["vehicles"]
    bus = {"id": "bus", "count": count, "seats": settings["seats"], "max_trips": settings.get("max_trips")}
    bus["spaces"] = {name: SPACES_PER_VEHICLE for name, share in _space_shares(settings).items() if share}
    bus["breaks"] = spread_breaks(settings["hours"], settings["break_seconds"])
    if not settings["return_to_depot"]:
        return [bus]
    return [
        bus
        | {
            "id": f"bus-{depot['id']}" if len(depots) > 1 else "bus",
            "count": len(range(k, count, len(depots))),
            "depots": [depot["id"]],
            "end_depot": depot["id"],
        }
        for k, depot in enumerate(depots[:count])
    ]
